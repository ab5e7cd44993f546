"""Where in a day a table's row lies, for any series by the hour or quarter-hour."""

import re
from collections import Counter
from collections.abc import Hashable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from grosz.dates import DAY, WARSAW
from grosz.imports.cells import dates
from grosz.imports.cells.numbers import whole_number
from grosz.imports.message import BadValueError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import TableRow

Location = tuple[date, int]
"""A day in Warsaw, and one of its quarter-hours, from 0."""

COLUMNS = {
    "date": Column("date|data|dzień"),
    "start": Column("start|początek|from|od|interval start|start time|czas od|godzina od|data od"),
    "end": Column("end|koniec|to|do|interval end|end time|czas do|godzina do|data do"),
    "minutes": Column("minutes|minuty|minut"),
}

_QUARTER = timedelta(minutes=15)
_TIME_ONLY = re.compile(r"\d\d?:\d\d(:\d\d)?")


class Locator:
    """Places a row by the quarter-hour next to its stamp, which needs no knowledge of its length."""

    def __init__(self, *, stamps_are_ends: bool) -> None:
        self.stamps_are_ends = stamps_are_ends
        self._repeats: Counter[tuple[Hashable, datetime]] = Counter()

    def locate(self, series: Hashable, stamp: datetime) -> Location:
        """In the hour that autumn repeats, a series' first row is summer time."""
        first, second = self.candidates(stamp)
        if first == second:
            return first
        self._repeats[series, stamp] += 1
        return first if self._repeats[series, stamp] % 2 else second

    def candidates(self, stamp: datetime) -> tuple[Location, Location]:
        """Where the stamp lies in summer time and in winter time. They differ in one hour of the year."""
        return _locations(stamp, stamp.tzinfo is None, self.stamps_are_ends)

    def is_on_the_hour(self, quarter: int) -> bool:
        return quarter % 4 == (3 if self.stamps_are_ends else 0)


def plain_stamp(row: TableRow, field: str) -> datetime:
    """A date and time, or a time beside the row's date."""
    if row.table.has("date") and _TIME_ONLY.fullmatch(row.cell(field)):
        day = row.day("date")
        stamp = row.get(field, lambda cell: dates.stamp(f"{day} {cell}", order="unknown"))
        return stamp + DAY if field == "end" and stamp == datetime.combine(day, time()) else stamp
    return row.stamp(field)


def stated_minutes(row: TableRow) -> int | None:
    """The row's length, if the table gives lengths or both ends."""
    if row.table.has("minutes"):
        field, minutes = "minutes", row.get("minutes", whole_number)
    elif row.table.has("start") and row.table.has("end"):
        field, minutes = "end", _minutes_between(plain_stamp(row, "start"), plain_stamp(row, "end"))
    else:
        return None
    if minutes not in (15, 60):
        raise row.error(field, f"it makes the interval {minutes} minutes long. Give 15 or 60 minutes a row")
    return minutes


@lru_cache(maxsize=1 << 12)
def start_of(day: date, *, minutes_in: int) -> str:
    """An instant of the day, as events spell it."""
    return (dates.day_start(day) + timedelta(minutes=minutes_in)).astimezone(WARSAW).isoformat()


def location_of(start: datetime) -> Location:
    day = start.astimezone(WARSAW).date()
    quarter, rest = divmod(start - dates.day_start(day), _QUARTER)
    if rest:
        raise BadValueError("it is not on a quarter of an hour. Give 15 or 60 minutes a row")
    return day, quarter


def _minutes_between(start: datetime, end: datetime) -> int:
    """A local end may be an hour off across a clock change, or a day off where it is a bare 00:00."""
    if start.tzinfo and end.tzinfo:
        return (end - start) // timedelta(minutes=1)
    minutes = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) // timedelta(minutes=1)
    if minutes < 0 and end.time() == time():
        return minutes + 24 * 60
    shift = (dates.hours_in(start.date()) - 24) * 60
    return minutes + shift if start.hour in (1, 2) and minutes not in (15, 60) else minutes


@lru_cache(maxsize=1 << 16)
def _locations(stamp: datetime, is_local: bool, is_end: bool) -> tuple[Location, Location]:
    start = stamp - _QUARTER if is_end else stamp
    if not is_local:
        return location_of(start), location_of(start)
    first, second = (start.replace(tzinfo=WARSAW, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second:
        raise BadValueError("clocks skipped that hour in spring. If the meter keeps winter time, add +01:00 to times")
    return location_of(first), location_of(second)
