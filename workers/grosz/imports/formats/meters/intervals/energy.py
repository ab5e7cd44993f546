"""Which way an interval's energy went, and how much it was."""

from decimal import Decimal
from typing import Literal

from grosz.imports.cells.words import Keywords
from grosz.imports.formats.common import number_or_gap
from grosz.imports.formats.meters.intervals.profile import GAP, milliwatt_hours
from grosz.imports.tables.table import TableRow

Direction = Literal["use", "export", "netted"]

_USE = ("pobór", "En.Czynna Pobrana", "energia czynna pobrana", "pobrana", "zużycie", "use", "import", "consumption")
_EXPORT = ("oddanie", "En.Czynna Oddana", "energia czynna oddana", "oddana", "export")
_NETTED = (*(f"{word} po zbilansowaniu" for word in _USE + _EXPORT), "En.Czynna zbilansowana")

NETTED_ROWS = "rows after netting, which repeat the same energy"


def _in_kwh(kinds: tuple[str, ...]) -> str:
    return "|".join(kind + unit for kind in kinds for unit in ("", " [kWh]"))


direction: Keywords[Direction] = Keywords(
    {"use": _in_kwh(_USE), "export": _in_kwh(_EXPORT), "netted": _in_kwh(_NETTED)}
)


def interval_use(row: TableRow, field: str) -> int:
    """An interval's milliwatt-hours, or a gap."""
    if (kwh := kwh_in(row, field)) is None:
        row.table.remarks.leave_out("intervals with no value")
        return GAP
    return row.get(field, lambda _: milliwatt_hours(kwh))


def kwh_in(row: TableRow, field: str) -> Decimal | None:
    value = number_or_gap(row, field)
    return value / 1000 if value and field == "wh" else value
