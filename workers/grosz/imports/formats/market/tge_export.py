"""TGE's yearly export of all markets. A row's `Slmnt` is the DKR of the session before it."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.dates import DAY, Month
from grosz.imports.cells import dates
from grosz.imports.drafts import Draft, Outcome, Place
from grosz.imports.formats.market.sessions import OTHER_CONTRACTS, Sessions, is_expiring_yearly, neighbour, quote
from grosz.imports.message import BadRowError
from grosz.imports.remarks import Remarks
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

# Instruments of other markets follow no one pattern.
_OTHER_MARKET = re.compile(r"(?!BASE[-_ ]?[MY])[A-Z0-9]", re.IGNORECASE)


class _Result(NamedTuple):
    previous_dkr: Decimal
    """0 where there was none."""
    volume_mwh: Decimal
    turnover: Decimal
    place: Place


_Results = dict[tuple[str, date], _Result]


def _read(table: InputTable) -> Iterator[Outcome]:
    sessions = Sessions(table.remarks)
    results: _Results = {}

    def add(row: TableRow) -> None:
        if _OTHER_MARKET.match(row.cell("contract")):
            table.remarks.leave_out(OTHER_CONTRACTS)
        elif found := sessions.of(row):
            result = _result(row, contract=found[0])
            if (first := results.setdefault(found, result))._replace(place=row.place) != result:
                raise BadRowError(f"it disagrees with row {first.place.line}. That row was used; keep one")

    yield from table.each(add)
    for contract, day in sorted(results):
        yield from _quotes(results, contract=contract, day=day, remarks=table.remarks)
    yield from sessions.after_expiry()


def _result(row: TableRow, *, contract: str) -> _Result:
    volume_mwh = row.number("megawatts") * _delivery_hours(contract)
    return _Result(row.number("previous_dkr"), volume_mwh, row.number("turnover"), row.place)


def _quotes(results: _Results, *, contract: str, day: date, remarks: Remarks) -> Iterator[Draft]:
    result, before = results[contract, day], neighbour(day, step=-1)
    if contract.startswith("BASE_M") and result.previous_dkr and (contract, before) not in results:
        # So that two files which meet lose no price. A yearly contract's quote is of no use without its volume.
        yield quote(result.place, contract, before, price=result.previous_dkr)
    following = results.get((contract, neighbour(day, step=1)))
    if not following and not is_expiring_yearly(contract, day):
        remarks.leave_out("quotes whose DKR would be in the next session's row, which the file lacks")
        return
    if not following:
        remarks.note(f"it has no DKR for {contract} on {day}, so that session has only its volume and turnover")
    price = following.previous_dkr or None if following else None
    yield quote(result.place, contract, day, price=price, volume=result.volume_mwh, turnover=result.turnover)


def _delivery_hours(contract: str) -> int:
    year = 2000 + int(contract[-2:])
    if contract.startswith("BASE_Y"):
        return dates.hours_in(date(year, 1, 1), until=date(year + 1, 1, 1))
    month = Month.parse(f"{year}-{contract[-5:-3]}")
    return dates.hours_in(month.first, until=month.last + DAY)


LAYOUT = TableLayout(
    name="TGE's yearly export",
    columns={
        "date": Column("Date"),
        "contract": Column("Instrument"),
        "previous_dkr": Column("Slmnt"),
        "megawatts": Column("Quantity"),
        "turnover": Column("Trade qty"),
    },
    needs=("date", "contract", "previous_dkr", "megawatts", "turnover"),
    read=_read,
    is_export=True,
)
