"""One point under one contract: its days of supply, and what is said of it on each."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import TypeVar

from grosz.billing.contracts.contract import ALL_DAYS, Contract
from grosz.dates import Month, Period
from grosz.events.contracts import ChargePassedThrough, GasPoint, Point, PowerPoint

T = TypeVar("T")


class SuppliedPoint:
    def __init__(self, contract: Contract, id: str) -> None:
        self.contract = contract
        self.id = id
        self.supply = [days for days, _ in contract.stretches(lambda terms: id in terms.points or None)]
        """Empty if the contract turns out never to supply it. Several, if it left and came back."""

    @property
    def first_day(self) -> date:
        return self.supply[0].first if self.supply else self.contract.start

    @property
    def last_day(self) -> date:
        return self.supply[-1].last if self.supply else self.contract.last_day

    def supply_in(self, period: Period) -> Period | None:
        """From its first day of supply in the period to its last."""
        shared = [days for each in self.supply if (days := each.overlap(period))]
        return Period(shared[0].first, shared[-1].last) if shared else None

    def is_supplied_on(self, day: date) -> bool:
        return self.id in self.contract.on(day).points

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

    def months_charged(self, period: Period) -> Iterator[Period]:
        """A month's fee goes on the one invoice that holds its first day of supply. Yields its days of supply."""
        for month in period.months():
            if (days := self.supply_in(month.period)) and period.holds(days.first):
                yield days

    def carries_contract_fees_on(self, day: date) -> bool:
        """They go on the first point that the contract supplies on its first day of supply in the month."""
        is_first_day = day == max(Month.of(day).first, self.contract.start)
        return is_first_day and next(iter(self.contract.on(day).points)) == self.id

    @property
    def charges(self) -> list[ChargePassedThrough]:
        return [charge for charge in self.contract.each(ChargePassedThrough) if charge.data.point == self.id]
