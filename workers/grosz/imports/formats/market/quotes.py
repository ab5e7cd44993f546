"""A table of TGE quotes. The forward table saved from the exchange's page is one."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.imports.drafts import Draft, Outcome
from grosz.imports.formats import common
from grosz.imports.formats.market.sessions import Sessions, quote
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow


def _read(table: InputTable) -> Iterator[Outcome]:
    sessions = Sessions(table.remarks)

    def read_row(row: TableRow) -> Draft | None:
        if not (found := sessions.of(row)):
            return None
        contract, day = found
        return quote(row.place, contract, day, price=_price(row), **_traded(row))

    yield from table.each(read_row)
    yield from sessions.after_expiry()


def _traded(row: TableRow) -> dict[str, Decimal]:
    """An empty cell is not known, and a dash is no trade."""
    return {field: common.number_or_gap(row, field) or Decimal(0) for field in row.filled(["volume", "turnover"])}


def _price(row: TableRow) -> Decimal | None:
    """A session without a price moves the days that are averaged, so the cell must say so outright."""
    price = common.number_or_gap(row, "price")
    if not row.cell("price") or price == 0:
        raise row.error("price", "it is not a price. Give the DKR, or - if the session had none")
    return price


LAYOUT = TableLayout(
    name="a table of quotes",
    columns={
        "date": Column("date|data|session|data sesji|data obrotu|data notowania"),
        "contract": Column("contract|kontrakt|instrument|nazwa kontraktu"),
        "price": Column("price|DKR|cena|kurs|kurs rozliczeniowy|dzienny kurs rozliczeniowy", units="zł/MWh|PLN/MWh"),
        "volume": Column("volume|wolumen|wolumen obrotu|łączny wolumen obrotu", units="MWh"),
        "turnover": Column("turnover|wartość obrotu|obrót|łączna wartość obrotu", units=common.ZLOTY),
    },
    needs=("date", "contract", "price"),
    read=_read,
    is_export=True,
)
