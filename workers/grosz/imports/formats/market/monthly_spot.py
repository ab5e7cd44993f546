"""A table of RCEm, the month's market price that PSE publishes."""

from grosz.imports.cells import dates, words
from grosz.imports.cells.numbers import written
from grosz.imports.drafts import Draft
from grosz.imports.formats.common import is_blank
from grosz.imports.formats.market.spot_days import price_column
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import TableRow

_LOOKS_LIKE_A_KWH = 5
_rcem = words.Keywords({"rcem": "RCEm"})


def _read_row(row: TableRow) -> Draft | None:
    month = row.get("month", lambda cell: dates.month(cell, order=row.table.order("month")))
    if row.table.has("index"):
        row.get("index", _rcem)
    elif "rcem" not in words.fold(row.table.heading("price")):
        row.table.remarks.note("its prices by the month are taken for RCEm, in zł/MWh")
    field = "price" if is_blank(row.cell("corrected")) else "corrected"
    if is_blank(row.cell(field)):
        row.table.remarks.leave_out("months with no price")
        return None
    price = row.signed_number(field)
    if 0 < price < _LOOKS_LIKE_A_KWH and "mwh" not in words.fold(row.table.heading(field)):
        raise row.error(field, "it looks like zł/kWh. Give zł/MWh, and if it is that, say so in the heading")
    known_on = month.last if is_blank(row.cell("published")) else row.day("published")
    if known_on < month.last:
        raise row.error("published", f"it is before {month} was over. Mend the date or the month")
    data = {"month": str(month), "price": written(price)}
    return Draft(row.place, "spot.monthly", "rcem", known_on, data, about=f"price for {month}, as known on {known_on}")


LAYOUT = TableLayout(
    name="a table of RCEm",
    columns={
        "month": Column("month|miesiąc"),
        "index": Column("index|indeks"),
        "price": price_column("RCEm|price|cena|cena RCEm|RCEm price"),
        "corrected": price_column("corrected|corrected RCEm|skorygowana RCEm|RCEm skorygowana|korekta"),
        "published": Column("published|data publikacji"),
    },
    needs=("month", "price"),
    read=lambda table: table.each(_read_row),
)
