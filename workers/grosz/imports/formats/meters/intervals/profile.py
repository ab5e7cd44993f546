"""Gathers intervals, which come in any order, into one event for each point and day."""

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from grosz.dates import WARSAW
from grosz.imports.cells.dates import day_start
from grosz.imports.drafts import LATE, Draft, Outcome, Place, Problem
from grosz.imports.message import BadRowError, BadValueError

_QUARTER = timedelta(minutes=15)
_MOST_KWH = 10**7
GAP = -1


def milliwatt_hours(kwh: Decimal) -> int:
    if kwh > _MOST_KWH:
        raise BadValueError("it is too large for one interval. Check the unit")
    return round(kwh * 1_000_000)


def day_draft(
    place: Place, *, point: str, day: date, minutes: int, values: Sequence[int], skip: int = 0, at: time = LATE
) -> Draft:
    """A day's milliwatt-hours, starting `skip` intervals after midnight."""
    start = (day_start(day) + timedelta(minutes=minutes * skip)).astimezone(WARSAW)
    data = {"start": start.isoformat(), "minutes": minutes, "wh": list(_watt_hours(values))}
    version = f", version {at.microsecond + 1}" if at.microsecond else ""
    return Draft(place, "meter.intervals", point, day, data, about=f"use on {day}{version}", at=at)


def _watt_hours(values: Sequence[int]) -> Iterator[int | None]:
    """Rounds the running total, not each value, so that the day's sum is kept."""
    total = given = 0
    for value in values:
        total += max(value, 0)
        rounded = (total + 500) // 1000
        yield None if value == GAP else rounded - given
        given = rounded


@dataclass(slots=True)
class _Day:
    """Packed, as a file may hold millions of intervals."""

    line: int
    minutes: int | None
    quarters: bytearray = field(default_factory=bytearray)
    values: "array[int]" = field(default_factory=lambda: array("q"))


class Profile:
    """An interval is placed by the quarter-hour next to its stamp. Its length is settled once the day is whole."""

    def __init__(self, *, stamps_are_ends: bool, usual_minutes: int | None) -> None:
        self._ends = stamps_are_ends
        self._usual_minutes = usual_minutes
        self._days: dict[tuple[str, date], _Day] = {}
        self._repeats: Counter[tuple[str, datetime]] = Counter()

    def locate(self, point: str, stamp: datetime) -> tuple[date, int]:
        """The day and its quarter-hour. In the hour that autumn repeats, the first row is summer time."""
        first, second = _locations(stamp, stamp.tzinfo is None, self._ends)
        if first == second:
            return first
        self._repeats[point, stamp] += 1
        return first if self._repeats[point, stamp] % 2 else second

    def add(self, point: str, location: tuple[date, int], *, value: int, minutes: int | None, line: int) -> None:
        date_, quarter = location
        if minutes == 60 and not self._is_on_the_hour(quarter):
            raise BadRowError("an hour's interval must start on the hour. Mend the time or the length")
        day = self._days.get((point, date_)) or self._days.setdefault((point, date_), _Day(line, minutes))
        if minutes != day.minutes:
            raise BadRowError(f"its length differs from that of row {day.line}, on the same day. Use one length a day")
        if quarter not in day.quarters:
            day.quarters.append(quarter)
            day.values.append(value)
        elif day.values[day.quarters.index(quarter)] != value:
            raise BadRowError("an earlier row gives another value for this interval. That one was sent; keep one")

    def outcomes(self) -> Iterator[Outcome]:
        lengths: dict[str, set[int]] = {}
        for (point, _), day in self._days.items():
            if minutes := self._evident_minutes(day):
                lengths.setdefault(point, set()).add(minutes)
        for (point, date_), day in sorted(self._days.items(), key=lambda item: item[0]):
            yield self._outcome(point, date_, day, other_days=lengths.get(point, set()))

    def _outcome(self, point: str, date_: date, day: _Day, *, other_days: set[int]) -> Outcome:
        place = Place(day.line, f"{point} {date_}")
        minutes = self._evident_minutes(day) or (min(other_days) if len(other_days) == 1 else self._usual_minutes)
        if minutes is None:
            return Problem(place, f"the only row for {date_} does not show its length. Add a column 'minutes'")
        if day.minutes is None and minutes == 15 and len(day.quarters) > 2 and len({q % 2 for q in day.quarters}) == 1:
            return Problem(place, f"the rows for {date_} are half an hour apart. Give 15 or 60 minutes a row")
        slots = {quarter * 15 // minutes: value for quarter, value in zip(day.quarters, day.values, strict=True)}
        values = [slots.get(slot, GAP) for slot in range(min(slots), max(slots) + 1)]
        return day_draft(place, point=point, day=date_, minutes=minutes, values=values, skip=min(slots))

    def _evident_minutes(self, day: _Day) -> int | None:
        if day.minutes:
            return day.minutes
        if not all(map(self._is_on_the_hour, day.quarters)):
            return 15
        return 60 if len(day.quarters) > 1 else None

    def _is_on_the_hour(self, quarter: int) -> bool:
        return quarter % 4 == (3 if self._ends else 0)


@lru_cache(maxsize=1 << 16)
def _locations(stamp: datetime, is_local: bool, is_end: bool) -> tuple[tuple[date, int], tuple[date, int]]:
    start = stamp - _QUARTER if is_end else stamp
    if not is_local:
        return _location(start), _location(start)
    first, second = (start.replace(tzinfo=WARSAW, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second:
        raise BadValueError("clocks skipped that hour in spring. If the meter keeps winter time, add +01:00 to times")
    return _location(first), _location(second)


def _location(start: datetime) -> tuple[date, int]:
    day = start.astimezone(WARSAW).date()
    quarter, rest = divmod(start - day_start(day), _QUARTER)
    if rest:
        raise BadValueError("it is not on a quarter of an hour. Give 15 or 60 minutes a row")
    return day, quarter
