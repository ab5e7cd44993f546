"""Which way an interval's energy went, and how much it was."""

from decimal import Decimal
from typing import Literal

from grosz.imports.cells.words import Keywords, fold
from grosz.imports.formats.common import number_or_gap
from grosz.imports.message import BadValueError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import TableRow

Direction = Literal["use", "export"]
EnergyKind = Direction | Literal["netted", "reactive"]

GAP = -1
LEFT_OUT = {"netted": "rows after netting, which repeat the same energy", "reactive": "rows of reactive energy"}

_MOST_KWH = 10**7
_USE = ("pobór", "En.Czynna Pobrana", "energia czynna pobrana", "pobrana", "zużycie", "use", "import", "consumption")
_EXPORT = ("oddanie", "En.Czynna Oddana", "energia czynna oddana", "oddana", "export")
_NETTED = (*(f"{word} po zbilansowaniu" for word in _USE + _EXPORT), "En.Czynna zbilansowana")
_REACTIVE = ("bierna", "biernej", "reactive", "kvar")


def _in_kwh(kinds: tuple[str, ...]) -> str:
    return "|".join(kind + unit for kind in kinds for unit in ("", " [kWh]"))


_active: Keywords[EnergyKind] = Keywords({"use": _in_kwh(_USE), "export": _in_kwh(_EXPORT), "netted": _in_kwh(_NETTED)})


def energy_kind(cell: str) -> EnergyKind:
    if not _active.knows(cell) and any(word in fold(cell) for word in _REACTIVE):
        return "reactive"
    return _active(cell)


def kwh_column(headings: str) -> Column:
    return Column(headings, units="kWh", small=True)


def milliwatt_hours(kwh: Decimal) -> int:
    if kwh > _MOST_KWH:
        raise BadValueError("it is too large for one interval. Check the unit")
    return round(kwh * 1_000_000)


def energy_in(row: TableRow, field: str) -> int:
    """A cell's milliwatt-hours, or a gap."""
    if (value := number_or_gap(row, field)) is None:
        return GAP
    kwh = value / 1000 if row.table.layout.columns[field].units == "Wh" else value
    return row.get(field, lambda _: milliwatt_hours(kwh))
