"""A contract, as its events have left it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, NamedTuple, TypeVar

from grosz.billing.contracts.terms import Terms, Timeline
from grosz.billing.exchange.price_lists import ListChange
from grosz.billing.reasons import Reason
from grosz.dates import ALWAYS, NEVER, Month, Period, local_day, stretches
from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ConsentChanged, ContractSigned, ContractTerminated, Signing
from grosz.events.envelope import Event
from grosz.events.output import Buyer

E = TypeVar("E", bound=Event)
T = TypeVar("T")
ALL_DAYS = Period(ALWAYS, NEVER)


class Answer(NamedTuple):
    request: Event
    verdict: date | Reason
    """When it takes effect, or why it is refused."""
    detail: str | None = None


@dataclass(slots=True, eq=False)
class Contract:
    """Built by `history.contract_from`, and not changed afterwards, so answers about it may be remembered."""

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
    is_withdrawn: bool = False
    """Within the 14 days, so the seller's monthly fees are not due."""
    is_void: bool = False
    """Every signing has been voided."""
    amendments: list[ContractAmended] = field(default_factory=list)
    """Those accepted, in the order in which they apply."""
    voided: list[Event] = field(default_factory=list)
    left_for_standard_in: Month | None = None
    package_last_day: date = NEVER
    """By the last resignation."""
    answers: list[Answer] = field(default_factory=list)
    list_changes: tuple[ListChange, ...] = ()
    """The changes of its offers' prices that bind it."""
    digest: str | None = None
    """Tells one state of a contract with several points from the next."""
    on: Callable[[date], Terms] = field(init=False, repr=False)
    """The terms on a day."""
    start: date = field(init=False)
    commodity: Literal["electricity", "gas"] = field(init=False)
    taken_over_on: date = field(init=False)
    """Before this day another system answered for it."""
    is_only_signed: bool = field(init=False)
    """It has one event, so whatever looks for a request or a report can be spared."""

    def __post_init__(self) -> None:
        self.on = self.timeline.on
        self.is_only_signed = len(self.events) == 1 and type(self.events[0]) is ContractSigned
        self.start, self.commodity = self.signing.start, self.on(ALWAYS).offer.commodity
        self.taken_over_on = takeover.on if (takeover := self.signing.takeover) else ALWAYS

    def each(self, kind: type[E]) -> list[E]:
        if self.is_only_signed and kind is not ContractSigned:
            return []
        return [event for event in self.events if type(event) is kind]

    @property
    def supply(self) -> Period | None:
        return self.supply_in(ALL_DAYS)

    def supply_in(self, period: Period) -> Period | None:
        return None if self.refusal or self.is_void else period.between(self.start, self.last_day)

    def stretches(self, of: Callable[[Terms], T | None], period: Period = ALL_DAYS) -> list[tuple[Period, T]]:
        """The days of supply, in runs over which this part of the terms stays the same. None is left out."""
        if not (supply := self.supply_in(period)):
            return []
        if steady := self.timeline.unchanged or self.timeline.throughout(supply):
            return [] if (value := of(steady)) is None else [(supply, value)]
        terms = dict(self.timeline.during(supply))
        return stretches(terms, lambda days: of(terms[days]))

    @property
    def offer_ids(self) -> list[str]:
        """Each that it has had or will have."""
        if not self.amendments:
            return [self.on(ALWAYS).offer_id]
        return list({terms.offer_id: None for _, terms in self.timeline.during(ALL_DAYS)})

    def first_terms_of(self, offer_id: str) -> Terms:
        return next(terms for _, terms in self.timeline.during(ALL_DAYS) if terms.offer_id == offer_id)

    @property
    def point_ids(self) -> list[str]:
        return list({id: None for _, terms in self.timeline.during(ALL_DAYS) for id in terms.points})

    def names(self, point: str) -> bool:
        if not self.amendments:
            return point in self.on(ALWAYS).points
        return any(point in terms.points for _, terms in self.timeline.during(ALL_DAYS))

    def term_end(self, known_at: datetime | None = None) -> date:
        """The last day of a fixed term."""
        if not self.amendments:
            return self.signing.last_day or NEVER
        made = (event.data for event in self.amendments if known_at is None or event.time <= known_at)
        return [self.signing.last_day, *(said.last_day for said in made if "last_day" in said.given)][-1] or NEVER

    def had_buyer(self, buyer: Buyer, day: date) -> bool:
        """Whether an invoice of that day could name this buyer. An amendment may since have been backdated."""
        numbers = {terms.customer.tax_number for _, terms in self.timeline.during(Period(ALWAYS, day))}
        return buyer.id == self.signing.customer.id and buyer.tax_number in numbers

    @property
    def restated_at(self) -> datetime:
        """When it was last signed or terminated, or either was voided."""
        said = (event for event in self.events if isinstance(event, ContractSigned | ContractTerminated) or event.voids)
        return max(event.restated_at for event in said)

    def was_restated_since(self, day: date) -> bool:
        return any(local_day(event.restated_at) >= day for event in self.each(ContractSigned)[1:])

    def delivery_on(self, day: date) -> Literal["email", "paper"]:
        return "email" if self.on(day).e_invoice and self.takes_email_on(day) else "paper"

    def takes_email_on(self, day: date) -> bool:
        if self.on(day).customer.email is None:
            return False
        said = [] if self.is_only_signed else [event.type for event in self.each(ConsentChanged) if event.day <= day]
        return not said or said[-1] != "email_consent.withdrawn"
