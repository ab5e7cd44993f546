"""A contract's state on any day, as its events have left it."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple, TypeVar

from grosz.dates import NEVER, Month, Period
from grosz.events.contracts import (
    Capacity,
    ConsentChanged,
    ContractTerminated,
    GasPoint,
    Point,
    Signing,
)
from grosz.events.envelope import Event
from grosz.tariffs.offers import Offer

E = TypeVar("E", bound=Event)
PricingModel = Literal["market", "standard", "indexed", "fixed", "gas"]


class Reason(NamedTuple):
    """Said to staff in English, and to customers in Polish."""

    en: str
    pl: str


class Answer(NamedTuple):
    request: Event
    verdict: date | Reason
    """When it takes effect, or why it is refused."""
    detail: str | None = None


@dataclass(slots=True)
class Contract:
    """Built by `life.contract_from`, and not changed afterwards."""

    id: str
    terms: Signing
    offer: Offer
    signed_at: datetime
    signed_on: date
    events: list[Event]
    """In the order of their `time`."""
    points: dict[str, Point]
    refusal: Reason | None = None
    found_ineligible: Reason | None = None
    last_day: date = NEVER
    termination: ContractTerminated | None = None
    switches: list[tuple[Month, PricingModel]] = field(default_factory=list)
    package_resigned_in: Month | None = None
    e_invoice_resigned_in: Month | None = None
    capacities: list[Capacity] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    changes: tuple[int, ...] = ()
    """The offer's changes that bind it, as positions in `Market.changes`."""
    digest: str | None = None
    """Tells one state of a contract with several points from the next."""

    def each(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if type(event) is kind]

    @property
    def supply(self) -> Period | None:
        return None if self.refusal or self.last_day < self.terms.start else Period(self.terms.start, self.last_day)

    def supply_in(self, period: Period) -> Period | None:
        supply = self.supply
        return supply and supply.overlap(period)

    @property
    def is_household(self) -> bool:
        return self.terms.customer.nip is None

    @property
    def is_cap_eligible(self) -> bool:
        return self.is_household if self.terms.cap_eligible is None else self.terms.cap_eligible

    @property
    def signed_with_package(self) -> bool:
        return self.offer.has_package if self.terms.package is None else self.terms.package

    def is_comprehensive(self, point: Point) -> bool:
        if isinstance(point, GasPoint):
            return point.distribution_group is not None and self.terms.comprehensive is not False
        return self.offer.comprehensive if self.terms.comprehensive is None else self.terms.comprehensive

    def model_in(self, month: Month) -> PricingModel:
        for start, model in reversed(self.switches):
            if start <= month:
                return model
        return self.offer.model

    @property
    def package_last_day(self) -> date:
        resigned = self.package_resigned_in
        return (resigned + self.offer.deadlines.package_ends_months).last if resigned else NEVER

    def has_package_on(self, day: date) -> bool:
        return self.signed_with_package and day <= self.package_last_day

    def has_k_discount_in(self, month: Month) -> bool:
        """K rises in the third month after the customer resigns from the package."""
        resigned = self.package_resigned_in
        return self.signed_with_package and (not resigned or month < resigned + self.offer.deadlines.k_rises_months)

    def is_spared_trade_fee_in(self, month: Month) -> bool:
        """On Market Price and its Standard list, e-invoices waive the trade fee until the month after resigning."""
        return self.offer.model == "market" and self._has_e_invoice(month, self.offer.deadlines.trade_fee_months)

    def delivery_on(self, day: date) -> Literal["email", "paper"]:
        by_email = self._has_e_invoice(Month.of(day), self.offer.deadlines.paper_months) and self.takes_email_on(day)
        return "email" if by_email else "paper"

    def _has_e_invoice(self, month: Month, months_of_grace: int) -> bool:
        resigned = self.e_invoice_resigned_in
        return self.terms.e_invoice and (not resigned or month < resigned + months_of_grace)

    def takes_email_on(self, day: date) -> bool:
        said = [event.type for event in self.events if type(event) is ConsentChanged and event.day <= day]
        return self.terms.customer.email is not None and said[-1:] != ["email_consent.withdrawn"]

    def capacity_on(self, point: GasPoint, day: date) -> Decimal:
        changes = self._capacity_changes(point, day)
        return changes[-1].capacity if changes else point.capacity

    def network_group_on(self, point: GasPoint, day: date) -> str | None:
        groups = [change.distribution_group for change in self._capacity_changes(point, day)]
        return next(filter(None, reversed(groups)), point.distribution_group)

    def _capacity_changes(self, point: GasPoint, day: date) -> list[Capacity]:
        in_effect = (change for change in self.capacities if change.point == point.id and change.start <= day)
        return sorted(in_effect, key=lambda change: change.start)

    def last_day_to_object(self, *, effective: date, told_on: date) -> date:
        days = self.offer.deadlines.objection_days
        return effective - timedelta(days=1) if days == "until_effective" else told_on + timedelta(days=days)


def polish(day: date) -> str:
    return f"{day:%d.%m.%Y}"
