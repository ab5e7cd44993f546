"""One point under one contract: its days of supply, and what is said of it on each."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from grosz.billing.contracts.contract import ALL_DAYS, Contract
from grosz.dates import ALWAYS, DAY, NEVER, Month, Period
from grosz.events.contracts import GasPoint, Point, PowerPoint, SingleCharge
from grosz.events.envelope import Data
from grosz.events.invoices import Agreement
from grosz.events.output import stable_id
from grosz.events.unchecked import unchecked
from grosz.money import whole

T = TypeVar("T")
_PRICED_BY = {"offer", "start", "prices", "trade_fee", "e_invoice", "package", "cap_eligible", "comprehensive"}
_new_agreement = unchecked(Agreement)


class SuppliedPoint:
    def __init__(self, contract: Contract, id: str) -> None:
        self.contract = contract
        self.id = id
        self.supply = _days_of_supply(contract, id)
        """Empty if the contract turns out never to supply it. Several, if it left and came back."""
        self.billed_to = ALWAYS
        """Up to this day another system billed it."""
        for days in self.supply:
            if billed_to := self.on(days.first).billed_to:
                self.billed_to = max(self.billed_to, billed_to)
        self.first_day = self.supply[0].first if self.supply else contract.start
        self.last_day = self.supply[-1].last if self.supply else contract.last_day
        self._as_signed: Agreement | None = None

    def supply_in(self, period: Period) -> Period | None:
        """From its first day of supply in the period to its last."""
        if len(self.supply) == 1:
            return period.between(self.first_day, self.last_day)
        shared = [days for each in self.supply if (days := each.overlap(period))]
        return Period(shared[0].first, shared[-1].last) if shared else None

    def billable_in(self, period: Period) -> Period | None:
        ours = period.between(self.billed_to + DAY, NEVER)
        return ours and self.supply_in(ours)

    def is_supplied_on(self, day: date) -> bool:
        is_within = self.first_day <= day <= self.last_day
        return is_within and (len(self.supply) == 1 or any(days.holds(day) for days in self.supply))

    def on(self, day: date) -> Point:
        """On a day when it is off the contract, as it was last, or will first be."""
        if point := self.contract.on(day).points.get(self.id):
            return point
        return self.on(max((days.last for days in self.supply if days.last < day), default=self.supply[0].first))

    def power(self, day: date) -> PowerPoint:
        point = self.on(day)
        assert isinstance(point, PowerPoint)
        return point

    def gas(self, day: date) -> GasPoint:
        point = self.on(day)
        assert isinstance(point, GasPoint)
        return point

    def stretches(self, of: Callable[[Point], T], period: Period = ALL_DAYS) -> list[tuple[Period, T]]:
        """Its days of supply, in runs over which this much of it stays the same."""
        return self.contract.stretches(lambda terms: of(p) if (p := terms.points.get(self.id)) else None, period)

    def months_charged(self, period: Period) -> list[Period]:
        """A month's fee goes on the one invoice that holds its first day of supply. Gives its days of supply."""
        return [
            days for month in period.months() if (days := self.supply_in(month.period)) and period.holds(days.first)
        ]

    def carries_contract_fees_on(self, day: date) -> bool:
        """They go on the first point that the contract supplies on its first day of supply in the month."""
        is_first_day = day == self.contract.start or (day.day == 1 and day > self.contract.start)
        return is_first_day and next(iter(self.contract.on(day).points)) == self.id

    @property
    def charges(self) -> list[SingleCharge]:
        """Less those that the other system knew of and has billed."""
        if self.contract.is_only_signed:
            return []
        return [
            event
            for event in self.contract.events
            if isinstance(event, SingleCharge) and event.data.point == self.id and not self.contract.is_void
            if event.data.date > self.billed_to or event.day >= self.contract.taken_over_on
        ]

    @property
    def past_use(self) -> list[tuple[Period, int]]:
        """The kWh that the other system billed, in date order."""
        if not (self.supply and (said := self.on(self.first_day).past_use)):
            return []
        periods = sorted((Period(use.first, use.last), whole(Fraction(use.kwh))) for use in said)
        return [(days, kwh) for days, kwh in periods if days.last <= max(self.billed_to, self.first_day - DAY)]

    def agreement(self, period: Period) -> Agreement:
        signed = self._as_signed = self._as_signed or _new_agreement(signing=self._digest())
        contract = self.contract
        if contract.is_only_signed and contract.last_day == NEVER:
            return signed
        month_end = Month.of(period.last).last
        term_end = contract.signing.last_day if (contract.signing.last_day or NEVER) <= month_end else None
        if not (term_end or contract.termination or contract.is_withdrawn or contract.amendments):
            return signed
        return Agreement(
            signing=f"{signed.signing}/{term_end}" if term_end else signed.signing,
            terminated=contract.last_day if contract.termination and contract.last_day <= month_end else None,
            withdrawn=contract.is_withdrawn or None,
            amendments=tuple(each.key for each in contract.amendments if each.data.start <= period.last) or None,
        )

    def _digest(self) -> str:
        """Of all that the signing says and that can bear on this point's amounts."""
        signing, terms = self.contract.signing, self.contract.on(ALWAYS)
        point = terms.points.get(self.id)
        own = point and _as_json(point, exclude={"address"})
        shared = _as_json(signing, include=_PRICED_BY)
        return stable_id(shared, own, signing.points[0].id == self.id, terms.is_household, self.contract.is_void)[:8]


def _as_json(said: Data, *, include: set[str] | None = None, exclude: set[str] | None = None) -> str:
    """As `model_dump_json`, which spends as long again on passing its options."""
    return said.__pydantic_serializer__.to_json(said, include=include, exclude=exclude, exclude_defaults=True).decode()


def _days_of_supply(contract: Contract, id: str) -> list[Period]:
    if terms := contract.timeline.unchanged:
        return [days] if id in terms.points and (days := contract.supply_in(ALL_DAYS)) else []
    return [days for days, _ in contract.stretches(lambda terms: id in terms.points or None)]


@lru_cache(16)
def supplied_point(contract: Contract, id: str) -> SuppliedPoint:
    """For those who ask one after another, as the steps of a review do."""
    return SuppliedPoint(contract, id)
