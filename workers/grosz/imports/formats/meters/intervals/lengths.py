"""How long each of a day's intervals is, where only the stamps show it."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby
from operator import itemgetter

from grosz.dates import DAY
from grosz.imports.cells.dates import hours_in
from grosz.imports.formats.meters.intervals.energy import GAP
from grosz.imports.formats.meters.intervals.runs import Stretch
from grosz.imports.formats.stamps import Locator
from grosz.imports.message import BadRowError
from grosz.imports.remarks import Remarks


class DailyTotalError(Exception):
    """A day's only row is its total."""


@dataclass(slots=True)
class DayRows:
    """One point's use, or its export, on a day. Packed, as a file may hold millions of intervals."""

    line: int
    quarters: bytearray = field(default_factory=bytearray)
    """The quarter-hour next to each row's stamp."""
    values: "array[int]" = field(default_factory=lambda: array("q"))
    stated: bytearray = field(default_factory=bytearray)
    """Each row's minutes, if the table gives them."""

    def stretches(self, lengths: Sequence[int]) -> list[Stretch]:
        minutes, first, count = lengths[0], self.quarters[0], len(lengths)
        step = minutes // 15
        if lengths.count(minutes) == count and self.quarters == _unbroken(first, count, step):
            return [Stretch(minutes, first // step, self.values)]
        rows = sorted(zip(self.quarters, lengths, self.values, strict=True))
        return [_stretch(minutes, run) for minutes, run in groupby(rows, key=itemgetter(1))]


@lru_cache(1024)
def _unbroken(first: int, count: int, step: int) -> bytes:
    """A day has 100 quarter-hours at most."""
    return bytes(range(first, min(first + count * step, 100), step))


def _stretch(minutes: int, rows: Iterator[tuple[int, int, int]]) -> Stretch:
    slots = {quarter * 15 // minutes: value for quarter, _, value in rows}
    return Stretch(minutes, min(slots), [slots.get(slot, GAP) for slot in range(min(slots), max(slots) + 1)])


class Lengths:
    """Reads lengths off one series of days. A row is an hour if it and a row next to it each have an hour alone."""

    def __init__(self, days: Mapping[date, DayRows], *, locator: Locator, usual: int | None, remarks: Remarks) -> None:
        self._days = days
        self._locator = locator
        self._usual = usual
        self._remarks = remarks

    def of(self, day: date) -> Sequence[int]:
        """The minutes of each of the day's rows."""
        rows = self._days[day]
        if rows.stated:
            return rows.stated
        if self._are_on_the_hour(rows):
            return [60] * len(rows.quarters) if len(rows.quarters) > 1 else [self._of_only_row(day)]
        if len(rows.quarters) > 2 and len({quarter % 2 for quarter in rows.quarters}) == 1:
            raise BadRowError(f"the rows for {day} are half an hour apart. Give 15 or 60 minutes a row")
        hourly = set(self._hourly_quarters(day))
        return [60 if quarter in hourly else 15 for quarter in rows.quarters]

    def _are_on_the_hour(self, rows: DayRows) -> bool:
        return all(map(self._locator.is_on_the_hour, rows.quarters))

    def _hourly_quarters(self, day: date) -> Iterator[int]:
        """A meter that is replaced or set anew goes from hours to quarter-hours, or back, at any hour."""
        quarters = sorted(self._days[day].quarters)
        alone = self._alone_in_their_hour(day)
        for are_alone, group in groupby(quarters, key=alone.__contains__):
            run = list(group)
            if are_alone and (len(run) > 1 or self._adjoins_an_hour(day, run[0])):
                yield from run
            elif are_alone:
                self._remarks.note(
                    "among quarter-hours, a row that is alone in its hour is taken for a quarter-hour, and the rest "
                    "of that hour for a gap. If it is the whole hour, give the lengths in a column 'minutes'"
                )

    def _alone_in_their_hour(self, day: date) -> set[int]:
        quarters = self._days[day].quarters
        in_hour = Counter(quarter // 4 for quarter in quarters)
        return {quarter for quarter in filter(self._locator.is_on_the_hour, quarters) if in_hour[quarter // 4] == 1}

    def _adjoins_an_hour(self, day: date, quarter: int) -> bool:
        return any(across in self._alone_in_their_hour(other) for other, across in self._across_midnight(day, quarter))

    def _across_midnight(self, day: date, quarter: int) -> Iterator[tuple[date, int]]:
        """The rows of the hour that adjoins this one from another day."""
        if quarter < 4 and day - DAY in self._days:
            last_hour = hours_in(day - DAY) - 1
            yield from ((day - DAY, other) for other in self._days[day - DAY].quarters if other // 4 == last_hour)
        if quarter // 4 == hours_in(day) - 1 and day + DAY in self._days:
            yield from ((day + DAY, other) for other in self._days[day + DAY].quarters if other < 4)

    def _of_only_row(self, day: date) -> int:
        if self._is_a_total(day):
            raise DailyTotalError
        minutes = min(self._evident) if len(self._evident) == 1 else self._usual
        if minutes is None:
            raise BadRowError(f"the only row for {day} does not show its length. Add a column 'minutes'")
        return minutes

    def _is_a_total(self, day: date) -> bool:
        """The day before or after has one row too, at the same time; or it is at midnight, and nothing adjoins it."""
        (quarter,) = self._days[day].quarters
        midnight = hours_in(day) * 4 - 1 if self._locator.stamps_are_ends else 0
        neighbours = (self._days[other].quarters for other in (day - DAY, day + DAY) if other in self._days)
        if any(len(others) == 1 and abs(others[0] - quarter) <= 4 for others in neighbours):
            return True
        return quarter == midnight and not any(self._across_midnight(day, quarter))

    @cached_property
    def _evident(self) -> set[int]:
        days = [(self._are_on_the_hour(rows), len(rows.quarters)) for rows in self._days.values()]
        return {60 if on_the_hour else 15 for on_the_hour, count in days if count > 1 or not on_the_hour}
