"""TGE's day-ahead report, sheet WYNIKI: Fixing I by the hour, and the coupled auction by the quarter-hour."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.imports.cells import dates
from grosz.imports.drafts import Outcome, Place, Problem
from grosz.imports.formats.market.spot_days import SpotDays, SpotIndexName, price_or_gap
from grosz.imports.message import BadRowError, BadValueError, shown
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

# The instrument's heading is two rows above the prices' headings, so it is found by its place.
_COLUMNS_TO_INSTRUMENT = 2
_INSTRUMENT = re.compile(r"(\d\d)-(\d\d)-(\d\d)_(?:H(\d\d)(a?)|Q(\d\d)(a?):(\d\d))", re.ASCII)
_SERIES: dict[int, SpotIndexName] = {60: "fixing_1", 15: "sdac"}


class _Instrument(NamedTuple):
    ends_at: int | None
    """Minutes after midnight by its name, unless it is in the doubled hour."""
    price: Decimal | None
    place: Place


def _read(table: InputTable) -> Iterator[Outcome]:
    listed: dict[tuple[date, int], list[_Instrument]] = {}

    def add(row: TableRow) -> None:
        if name := row.cell_before("fixing_1", _COLUMNS_TO_INSTRUMENT):
            day, minutes, ends_at = _named(name)
            instruments = listed.setdefault((day, minutes), [])
            # It keeps its place in the order even if its price is unreadable.
            instruments.append(_Instrument(ends_at, None, row.place))
            instruments[-1] = _Instrument(ends_at, price_or_gap(row, _SERIES[minutes]), row.place)

    yield from table.each(add)
    days = SpotDays(stamps_are_ends=False, remarks=table.remarks)
    for (day, minutes), instruments in listed.items():
        if fault := _disorder(instruments, day=day, minutes=minutes):
            yield Problem(
                instruments[0].place, f"{_SERIES[minutes]} of {day} was not sent, as {fault}. Download it again"
            )
            continue
        for position, (_, price, place) in enumerate(instruments):
            days.add(_SERIES[minutes], (day, position * minutes // 15), price=price, minutes=minutes, place=place)
    if not listed:
        table.remarks.leave_out("rows with no instrument two columns before the fixing's price")
    yield from days.outcomes()


def _named(name: str) -> tuple[date, int, int | None]:
    """The day, the length and the end."""
    try:
        if not (match := _INSTRUMENT.fullmatch(name)):
            raise BadValueError("it is not named like 26-10-25_H01 or 26-10-25_Q00:15")
        day = dates.day(f"20{match[3]}-{match[2]}-{match[1]}", order="unknown")
    except BadValueError as error:
        raise BadRowError(f"instrument {shown(name)}: {error}") from None
    ends_at = int(match[4] or match[6]) * 60 + int(match[8] or 0)
    return day, 60 if match[4] else 15, None if match[5] or match[7] else ends_at


def _disorder(instruments: list[_Instrument], *, day: date, minutes: int) -> str | None:
    """Names do not follow the clock when it changes, so the order places them, and all must be there."""
    count = dates.hours_in(day) * 60 // minutes
    if len(instruments) != count:
        return f"the day has {count} intervals of {minutes} minutes, and the sheet has {len(instruments)}"
    ends = [instrument.ends_at for instrument in instruments if instrument.ends_at is not None]
    return None if ends == sorted(set(ends)) else "its instruments are out of order"


LAYOUT = TableLayout(
    name="TGE's day-ahead report",
    columns={
        "fixing_1": Column("Kurs /price [PLN]|Kurs /price [PLN/MWh]"),
        "sdac": Column("Kurs jednolity /single auction price [PLN/MWh]"),
    },
    needs=("fixing_1", "sdac"),
    read=_read,
    is_export=True,
)
