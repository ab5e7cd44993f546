"""A table of gas heat values, by settlement area and month."""

from grosz.imports.cells import dates, words
from grosz.imports.drafts import Draft
from grosz.imports.formats import common
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import TableRow


def _read_row(row: TableRow) -> Draft:
    area = row.get("area", words.identifier)
    month = row.get("month", lambda cell: dates.month(cell, order=row.table.order("month")))
    # Where both are given, the one in kWh is the other after rounding.
    units = [unit for unit in ("mj_per_m3", "kwh_per_m3") if row.table.has(unit)]
    unit = (row.filled(units) or units)[0]
    data = {"month": str(month), unit: row.amount(unit)}
    return Draft(row.place, "gas.heat_value", area, month.last, data, about=f"heat value for {month}")


def _heat(field: str, unit: str) -> Column:
    """The heading must give the unit."""
    names = ("", "heat value", "ciepło spalania", "Hs", "Wk", "współczynnik konwersji")
    headings = "|".join([field, *(f"{name} {unit}/m3" for name in names)])
    return Column(headings, units=f"{unit}/m3|{unit}/m³", small=True)


LAYOUT = TableLayout(
    name="a table of heat values",
    columns={
        "area": common.AREA,
        "month": Column("month|miesiąc|okres"),
        "mj_per_m3": _heat("mj_per_m3", "MJ"),
        "kwh_per_m3": _heat("kwh_per_m3", "kWh"),
    },
    needs=("area", "month", "mj_per_m3|kwh_per_m3"),
    read=lambda table: table.each(_read_row),
)
