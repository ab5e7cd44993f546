"""The day whose end a reading is, where its cell also has a time."""

from contextlib import suppress
from datetime import date, datetime, time

from grosz.dates import DAY, WARSAW
from grosz.imports.cells import dates
from grosz.imports.message import BadValueError
from grosz.imports.tables.table import InputTable, TableRow

_MIDNIGHT = "a reading stamped at midnight is taken as the end of the day before: 00:00 on the 1st closes the month"
_PADDED = (
    "its times are all 00:00, on a month's last day too, so they are taken for plain dates, except on the 1st: "
    "a reading is the end of its day"
)
_DURING = "a reading with a time of day other than midnight is taken as the end of that day"


class ReadingDays:
    """Reads one column of a table."""

    def __init__(self, table: InputTable, field: str) -> None:
        self._field = field
        self._are_padded = _are_padded_dates(table, field)

    def of(self, row: TableRow) -> date:
        cell, day, remarks = row.cell(self._field), row.day(self._field), row.table.remarks
        if dates.is_plain_date(cell):
            return day
        begun = _day_begun_at(row.stamp(self._field))
        if begun is None:
            remarks.note(_DURING)
            return day
        if self._are_padded and begun.day != 1:
            remarks.note(_PADDED)
            return day
        remarks.note(_MIDNIGHT)
        return begun - DAY


def _day_begun_at(stamp: datetime) -> date | None:
    """Midnight in Warsaw, or by the stamp's own clock, as from a meter that keeps winter time."""
    clocks = (stamp.astimezone(WARSAW), stamp) if stamp.tzinfo else (stamp,)
    return next((clock.date() for clock in clocks if clock.time() == time()), None)


def _are_padded_dates(table: InputTable, field: str) -> bool:
    """Databases write a date as its 00:00. No meter is read as a month's last day begins, unless it is read daily."""
    days: set[date | None] = set()
    for cell in set(table.sample(field)):
        with suppress(BadValueError):
            if not dates.is_plain_date(cell):
                days.add(None if "24:00" in cell else _day_begun_at(dates.stamp(cell, order=table.order(field))))
    return None not in days and any(day and (day + DAY).day == 1 and day + DAY not in days for day in days)
