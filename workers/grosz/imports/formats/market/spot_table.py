"""A plain table of spot prices: a column that names the index, or a column of prices for each index."""

from collections.abc import Iterator

from grosz.imports.cells.words import Keywords
from grosz.imports.drafts import Outcome
from grosz.imports.formats import stamps
from grosz.imports.formats.market.spot_days import SpotDays, SpotIndexName, price_column, price_or_gap
from grosz.imports.message import BadFileError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_NAMES: dict[SpotIndexName, str] = {"rce": "rce", "fixing_1": "fixing_1|Fixing I", "sdac": "sdac"}
_index = Keywords(_NAMES)


def _read(table: InputTable) -> Iterator[Outcome]:
    own_columns: dict[SpotIndexName, str] = {index: index for index in _NAMES if table.has(index)}
    if own_columns and (table.has("index") or table.has("price")):
        raise BadFileError("it gives prices in two ways. Keep 'index' and 'price', or a column for each index")
    field = "start" if table.has("start") else "end"
    days = SpotDays(stamps_are_ends=field == "end", remarks=table.remarks)

    def add(row: TableRow) -> None:
        columns = own_columns or {row.get("index", _index): "price"}
        stamp, minutes = stamps.plain_stamp(row, field), stamps.stated_minutes(row)
        location = row.get(field, lambda _: days.locator.locate(tuple(columns), stamp))
        for index, price in [(index, price_or_gap(row, column)) for index, column in columns.items()]:
            days.add(index, location, price=price, minutes=minutes, place=row.place)

    yield from table.each(add)
    yield from days.outcomes()


LAYOUT = TableLayout(
    name="a table of spot prices",
    columns={
        **stamps.COLUMNS,
        "index": Column("index|indeks|market|rynek"),
        "price": price_column("price|cena|kurs"),
        **{str(index): price_column(names) for index, names in _NAMES.items()},
    },
    needs=("start|end", "|".join(["index", *_NAMES]), "|".join(["price", *_NAMES])),
    read=_read,
)
