"""A table of TGE quotes. The forward table saved from the exchange's page is one."""

import re
import unicodedata
from datetime import date
from decimal import Decimal
from functools import cache

from grosz.imports.drafts import Draft, Place
from grosz.imports.formats import common
from grosz.imports.headings import Column, Layout
from grosz.imports.message import BadValueError
from grosz.imports.numbers import written
from grosz.imports.table import Row

OTHER_CONTRACTS = "rows of contracts other than BASE_M and BASE_Y"

_WANTED = re.compile(r"BASE_(?:M[-_](0[1-9]|1[0-2])[-_](\d\d)|Y[-_](\d\d))", re.ASCII)
_OTHER = re.compile(r"(?!BASE[-_ ]?[MY])[A-Z][A-Z0-9]*[-_][\w+/ .-]+")


def contract_of(row: Row) -> str | None:
    """The contract's name, or None for one that no offer uses."""
    contract = row.get("contract", _contract)
    if contract is None:
        row.table.remarks.leave_out(OTHER_CONTRACTS)
    return contract


def _contract(cell: str) -> str | None:
    name = unicodedata.normalize("NFKC", cell).upper().removesuffix(".")
    if match := _WANTED.fullmatch(name):
        return f"BASE_Y-{match[3]}" if match[3] else f"BASE_M-{match[1]}-{match[2]}"
    if _OTHER.fullmatch(name):
        return None
    raise BadValueError("it is not a TGE contract. Write it like BASE_M-04-26 or BASE_Y-26")


def is_session(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year)


def session_of(row: Row) -> date | None:
    """The row's date, or None on a day without a session, when the exchange's page repeats the last one."""
    day = row.day("date")
    if not is_session(day):
        row.table.remarks.leave_out("rows dated on weekends and holidays, when there is no session")
        return None
    return day


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and only quotes need it.

    return frozenset(holidays.country_holidays("PL", years=year))


def quote(place: Place, *, contract: str, day: date, price: Decimal | None, traded: dict[str, Decimal]) -> Draft:
    amounts = {field: written(value) for field, value in traded.items()}
    data = {"date": day.isoformat(), "price": None if price is None else written(price), **amounts}
    return Draft(place, "tge.quote", contract, day, data, about=f"quote of {day}")


def _read_row(row: Row) -> Draft | None:
    if (contract := contract_of(row)) is None or (day := session_of(row)) is None:
        return None
    traded = {field: common.number_or_gap(row, field) or Decimal(0) for field in row.filled(["volume", "turnover"])}
    return quote(row.place, contract=contract, day=day, price=_price(row), traded=traded)


def _price(row: Row) -> Decimal | None:
    """A session without a price moves the days that are averaged, so the cell must say so outright."""
    price = common.number_or_gap(row, "price")
    if not row.cell("price") or price == 0:
        raise row.error("price", "it is not a price. Give the DKR, or - if the session had none")
    return price


LAYOUT = Layout(
    name="a table of quotes",
    columns={
        "date": Column("date|data|session|data sesji|data obrotu|data notowania"),
        "contract": Column("contract|kontrakt|instrument|nazwa kontraktu"),
        "price": Column("price|DKR|cena|kurs|kurs rozliczeniowy|dzienny kurs rozliczeniowy", units="zł/MWh|PLN/MWh"),
        "volume": Column("volume|wolumen|wolumen obrotu|łączny wolumen obrotu", units="MWh"),
        "turnover": Column("turnover|wartość obrotu|obrót|łączna wartość obrotu", units=common.ZLOTY),
    },
    needs=("date", "contract", "price"),
    read=lambda table: table.each(_read_row),
    is_export=True,
)
