"""What TGE's files share: contracts' names, the days with a session, and quotes."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count

from grosz.dates import DAY, Month, is_working_day
from grosz.imports.cells.numbers import written
from grosz.imports.drafts import Draft, Place
from grosz.imports.message import BadValueError
from grosz.imports.remarks import Remarks
from grosz.imports.tables.table import TableRow

OTHER_CONTRACTS = "rows of contracts other than BASE_M and BASE_Y"

_WANTED = re.compile(r"BASE_(?:M[-_](0[1-9]|1[0-2])[-_](\d\d)|Y[-_](\d\d))", re.ASCII)
_OTHER = re.compile(r"(?!BASE[-_ ]?[MY])[A-Z][A-Z0-9]*[-_][\w+/ .-]+")
_SESSIONS_AFTER_EXPIRY = 2


class Sessions:
    """Reads which contract and session each row is about, and learns what the file covers."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._days: set[date] = set()
        self._last_rows: dict[str, tuple[date, Place]] = {}

    def of(self, row: TableRow) -> tuple[str, date] | None:
        """None for a contract that no offer uses, and for a day off, when the exchange's page repeats a session."""
        if (contract := row.get("contract", _contract)) is None:
            self._remarks.leave_out(OTHER_CONTRACTS)
            return None
        if not is_working_day(day := row.day("date")):
            self._remarks.leave_out("rows dated on weekends and holidays, when there is no session")
            return None
        self._days.add(day)
        self._last_rows[contract] = max(self._last_rows.get(contract, (day, row.place)), (day, row.place))
        return contract, day

    def after_expiry(self) -> Iterator[Draft]:
        """TGE stops listing next year's contract just before the year ends, and its average needs every session."""
        for contract, (last, place) in sorted(self._last_rows.items()):
            rest = list(filter(is_working_day, Month.of(last).period._replace(first=last + DAY).each_day()))
            if is_expiring_yearly(contract, last) and len(rest) <= _SESSIONS_AFTER_EXPIRY:
                for day in filter(self._days.__contains__, rest):
                    self._remarks.note(f"{contract} is not listed after {last}, so it is taken to have expired")
                    yield quote(place, contract, day, price=None, volume=Decimal(0), turnover=Decimal(0))


def quote(place: Place, contract: str, day: date, *, price: Decimal | None, **traded: Decimal) -> Draft:
    amounts = {field: written(value) for field, value in traded.items()}
    data = {"date": day.isoformat(), "price": None if price is None else written(price), **amounts}
    return Draft(place, "tge.quote", contract, day, data, about=f"quote of {day}")


def is_expiring_yearly(contract: str, day: date) -> bool:
    return contract == f"BASE_Y-{(day.year + 1) % 100:02}" and day.month == 12


def neighbour(day: date, *, step: int) -> date:
    """The next session, or with a step of -1 the one before."""
    return next(filter(is_working_day, (day + DAY * days for days in count(step, step))))


def _contract(cell: str) -> str | None:
    name = unicodedata.normalize("NFKC", cell).upper().removesuffix(".")
    if match := _WANTED.fullmatch(name):
        return f"BASE_Y-{match[3]}" if match[3] else f"BASE_M-{match[1]}-{match[2]}"
    if _OTHER.fullmatch(name):
        return None
    raise BadValueError("it is not a TGE contract. Write it like BASE_M-04-26 or BASE_Y-26")
