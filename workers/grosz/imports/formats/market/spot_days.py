"""Gathers spot prices, which come in any order, into one `spot.prices` event for each index and day."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from grosz.imports.cells.numbers import written
from grosz.imports.drafts import Draft, Outcome, Place, Problem
from grosz.imports.formats.common import is_blank
from grosz.imports.formats.stamps import Location, Locator, start_of
from grosz.imports.message import BadRowError
from grosz.imports.remarks import Remarks
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import TableRow

SpotIndexName = Literal["fixing_1", "sdac", "rce"]


def price_column(headings: str) -> Column:
    return Column(headings, units="zł/MWh|PLN/MWh")


def price_or_gap(row: TableRow, field: str) -> Decimal | None:
    return None if is_blank(row.cell(field)) else row.signed_number(field)


@dataclass(slots=True)
class _DayPrices:
    """Each row is known by the quarter-hour next to its stamp."""

    place: Place
    prices: dict[int, Decimal | None] = field(default_factory=dict)
    minutes: dict[int, int | None] = field(default_factory=dict)

    def add(self, quarter: int, *, price: Decimal | None, minutes: int | None) -> None:
        lengths_differ = any(self.minutes.get(other, minutes) != minutes for other in _hour_of(quarter))
        if lengths_differ or self.prices.setdefault(quarter, price) != price:
            raise BadRowError("an earlier row gives another price for this interval. That one was sent; keep one")
        self.minutes[quarter] = minutes

    def by_interval(self, minutes: int) -> dict[int, Decimal | None]:
        """Among quarter-hours, an hour's price serves its four."""
        return {
            covered * 15 // minutes: price
            for quarter, price in self.prices.items()
            for covered in (_hour_of(quarter) if self.minutes[quarter] == 60 else [quarter])
        }


def _hour_of(quarter: int) -> range:
    return range(quarter - quarter % 4, quarter - quarter % 4 + 4)


class SpotDays:
    def __init__(self, *, stamps_are_ends: bool, remarks: Remarks) -> None:
        self.locator = Locator(stamps_are_ends=stamps_are_ends)
        self._remarks = remarks
        self._days: dict[tuple[SpotIndexName, date], _DayPrices] = {}

    def add(
        self, index: SpotIndexName, location: Location, *, price: Decimal | None, minutes: int | None, place: Place
    ) -> None:
        day, quarter = location
        if minutes == 60 and not self.locator.is_on_the_hour(quarter):
            raise BadRowError("an hour's price must start on the hour. Mend the time or the length")
        if price is None:
            self._remarks.leave_out("intervals with no price")
        self._days.setdefault((index, day), _DayPrices(place)).add(quarter, price=price, minutes=minutes)

    def outcomes(self) -> Iterator[Outcome]:
        for (index, day), rows in sorted(self._days.items(), key=lambda item: item[0]):
            if any(price is not None for price in rows.prices.values()):
                yield self._outcome(index, day, rows)

    def _outcome(self, index: SpotIndexName, day: date, rows: _DayPrices) -> Outcome:
        evident = 60 if all(map(self.locator.is_on_the_hour, rows.prices)) else 15
        if evident == 60 and list(rows.minutes.values()) == [None]:
            return Problem(rows.place, f"the only price for {day} does not show its length. Add a column 'minutes'")
        minutes = min(stated or evident for stated in rows.minutes.values())
        slots = rows.by_interval(minutes)
        prices = (slots.get(slot) for slot in range(min(slots), max(slots) + 1))
        data = {
            "start": start_of(day, minutes_in=min(slots) * minutes),
            "minutes": minutes,
            "prices": [None if price is None else written(price) for price in prices],
        }
        return Draft(rows.place, "spot.prices", index, day, data, about=f"prices of {day}")
