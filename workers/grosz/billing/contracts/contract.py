"""A contract, as its events have left it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple, TypeVar

from grosz.billing.contracts.terms import Terms, Timeline
from grosz.billing.exchange.price_lists import ListChange
from grosz.billing.reasons import Reason
from grosz.dates import ALWAYS, NEVER, Month, Period, stretches
from grosz.events.contracts import ConsentChanged, ContractTerminated, Signing
from grosz.events.envelope import Event

E = TypeVar("E", bound=Event)
T = TypeVar("T")
ALL_DAYS = Period(ALWAYS, NEVER)


class Answer(NamedTuple):
    request: Event
    verdict: date | Reason
    """When it takes effect, or why it is refused."""
    detail: str | None = None


@dataclass(slots=True)
class Contract:
    """Built by `history.contract_from`, and not changed afterwards."""

    id: str
    signing: Signing
    """The one that stands. For what may change from a day, ask `on`."""
    signed_on: date
    events: list[Event]
    """In the order of their `time`."""
    timeline: Timeline
    refusal: Reason | None = None
    found_ineligible: Reason | None = None
    last_day: date = NEVER
    termination: ContractTerminated | None = None
    left_for_standard_in: Month | None = None
    package_last_day: date = NEVER
    """By the last resignation."""
    answers: list[Answer] = field(default_factory=list)
    list_changes: tuple[ListChange, ...] = ()
    """The changes of its offers' prices that bind it."""
    digest: str | None = None
    """Tells one state of a contract with several points from the next."""

    def on(self, day: date) -> Terms:
        return self.timeline.on(day)

    def each(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if type(event) is kind]

    @property
    def start(self) -> date:
        return self.signing.start

    @property
    def commodity(self) -> Literal["electricity", "gas"]:
        return self.on(ALWAYS).offer.commodity

    @property
    def supply(self) -> Period | None:
        return None if self.refusal or self.last_day < self.start else Period(self.start, self.last_day)

    def supply_in(self, period: Period) -> Period | None:
        supply = self.supply
        return supply and supply.overlap(period)

    def stretches(self, of: Callable[[Terms], T | None], period: Period = ALL_DAYS) -> list[tuple[Period, T]]:
        """The days of supply, in runs over which this part of the terms stays the same. None is left out."""
        supply = self.supply_in(period)
        terms = dict(self.timeline.during(supply)) if supply else {}
        return stretches(terms, lambda days: of(terms[days]))

    @property
    def offer_ids(self) -> list[str]:
        """Each that it has had or will have."""
        return list(dict.fromkeys(terms.offer_id for _, terms in self.timeline.during(ALL_DAYS)))

    def first_terms_of(self, offer_id: str) -> Terms:
        return next(terms for _, terms in self.timeline.during(ALL_DAYS) if terms.offer_id == offer_id)

    @property
    def point_ids(self) -> list[str]:
        return list({id: None for _, terms in self.timeline.during(ALL_DAYS) for id in terms.points})

    def names(self, point: str) -> bool:
        return any(point in terms.points for _, terms in self.timeline.during(ALL_DAYS))

    def delivery_on(self, day: date) -> Literal["email", "paper"]:
        return "email" if self.on(day).e_invoice and self.takes_email_on(day) else "paper"

    def takes_email_on(self, day: date) -> bool:
        said = [event.type for event in self.events if type(event) is ConsentChanged and event.day <= day]
        return self.on(day).customer.email is not None and said[-1:] != ["email_consent.withdrawn"]
