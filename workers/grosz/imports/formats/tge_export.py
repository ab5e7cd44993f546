"""TGE's yearly export of all markets. A row's `Slmnt` is the DKR of the session before it."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import count
from typing import NamedTuple

from grosz.imports import dates
from grosz.imports.drafts import Draft, Outcome, Place
from grosz.imports.formats import quotes
from grosz.imports.headings import Column, Layout
from grosz.imports.message import BadRowError
from grosz.imports.remarks import Remarks
from grosz.imports.table import Row, Table


class _Session(NamedTuple):
    previous_dkr: Decimal
    """0 where there was none."""
    volume_mwh: Decimal
    turnover: Decimal
    place: Place


_Sessions = dict[tuple[date, str], _Session]


def _read(table: Table) -> Iterator[Outcome]:
    sessions: _Sessions = {}

    def add(row: Row) -> None:
        if not row.cell("contract").upper().startswith(("BASE_M", "BASE_Y")) and row.cell("contract"):
            table.remarks.leave_out(quotes.OTHER_CONTRACTS)
        elif (contract := quotes.contract_of(row)) and (day := quotes.session_of(row)):
            volume_mwh = row.number("megawatts") * _delivery_hours(contract)
            session = _Session(row.number("previous_dkr"), volume_mwh, row.number("turnover"), row.place)
            first = sessions.setdefault((day, contract), session)
            if first._replace(place=row.place) != session:
                raise BadRowError(f"it disagrees with row {first.place.line}. That row was used; keep one")

    yield from table.each(add)
    for day, contract in sorted(sessions):
        if draft := _quote(sessions, day=day, contract=contract, remarks=table.remarks):
            yield draft


def _quote(sessions: _Sessions, *, day: date, contract: str, remarks: Remarks) -> Draft | None:
    session = sessions[day, contract]
    if following := sessions.get((_next_session(day), contract)):
        price = following.previous_dkr or None
    elif _is_last_month_of_yearly(contract, day) and session.volume_mwh:
        # The yearly average needs this session's turnover and volume, but not its DKR.
        price = (session.turnover / session.volume_mwh).quantize(Decimal("0.01"), ROUND_HALF_UP)
        remarks.note(f"it has no DKR for {contract} on {day}, so that session's mean price, {price}, stands in")
    else:
        remarks.leave_out("quotes whose DKR would be in the next session's row, which the file lacks")
        return None
    traded = {"volume": session.volume_mwh, "turnover": session.turnover}
    return quotes.quote(session.place, contract=contract, day=day, price=price, traded=traded)


def _next_session(day: date) -> date:
    return next(filter(quotes.is_session, (day + timedelta(days=days) for days in count(1))))


def _is_last_month_of_yearly(contract: str, day: date) -> bool:
    return contract == f"BASE_Y-{(day.year + 1) % 100:02}" and day.month == 12


def _delivery_hours(contract: str) -> int:
    year = 2000 + int(contract[-2:])
    if contract.startswith("BASE_Y"):
        return dates.hours_in(date(year, 1, 1), until=date(year + 1, 1, 1))
    first = date(year, int(contract[-5:-3]), 1)
    return dates.hours_in(first, until=dates.next_month(first))


LAYOUT = Layout(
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
