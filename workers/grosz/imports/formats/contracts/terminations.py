"""A table of contracts that end."""

from grosz.imports.cells import words
from grosz.imports.drafts import Draft
from grosz.imports.formats import common
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import TableRow

_reason = words.Keywords(
    {
        "notice": "notice|wypowiedzenie|zmiana sprzedawcy",
        "price_change": "price_change|zmiana ceny|zmiana cen|zmiana cennika",
        "moved": "moved|przeprowadzka|wyprowadzka",
        "seller": "seller|sprzedawca|wypowiedzenie przez sprzedawcę",
        "withdrawal": "withdrawal|odstąpienie",
    }
)


def _read_row(row: TableRow) -> Draft:
    """It counts from the end of the day on which it came, so after a signing or an amendment of that day."""
    contract, reason = row.get("contract", words.identifier), row.get("reason", _reason)
    data = {"reason": reason}
    if reason in ("moved", "seller") or not common.is_blank(row.cell("last_day")):
        data["last_day"] = row.day("last_day").isoformat()
    return Draft(row.place, "contract.terminated", contract, row.day("received"), data, about=f"its end, by {reason}")


LAYOUT = TableLayout(
    name="a table of terminations",
    columns={
        "contract": common.CONTRACT,
        "received": Column("received|data wpływu|date|data|data wypowiedzenia|data zgłoszenia"),
        "reason": Column("reason|powód|przyczyna"),
        "last_day": Column("last_day|ostatni dzień|ostatni dzień dostaw|koniec umowy"),
    },
    needs=("contract", "received", "reason"),
    read=lambda table: table.each(_read_row),
)
