"""Columns and keywords that several tables share."""

from decimal import Decimal
from typing import Literal

from grosz.imports.cells.words import NO_DATA, Keywords, identifier
from grosz.imports.formats.meters.profile import GAP, milliwatt_hours
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import Row

Direction = Literal["use", "export", "netted"]

ZLOTY = "zł|PLN"
POINT = Column(
    "point|punkt|point id|metering point|PPE|PZO|PPE/PZO|PPG|punkt poboru|punkt poboru energii|numer punktu|"
    "nr punktu|id punktu|numer PPE|nr PPE|kod PPE|kod PP|numer PZO|nr PZO|numer punktu poboru"
)
CONTRACT = Column("contract|umowa|contract id|contract number|numer umowy|nr umowy|id umowy")
AREA = Column("area|obszar|settlement area|ORCS|symbol ORCS|obszar rozliczeniowy")
ZONES = {
    "total": "total|całodobowa|całodobowo|całodobowy",
    "day": "day|dzień|dzienna",
    "night": "night|noc|nocna",
    "morning_peak": "morning_peak|szczyt przedpołudniowy",
    "afternoon_peak": "afternoon_peak|szczyt popołudniowy",
    "off_peak": "off_peak|pozostałe godziny|poza szczytem",
}

_USE = ("pobór", "En.Czynna Pobrana", "energia czynna pobrana", "pobrana", "zużycie", "use", "import", "consumption")
_EXPORT = ("oddanie", "En.Czynna Oddana", "energia czynna oddana", "oddana", "export")
_NETTED = (*(f"{word} po zbilansowaniu" for word in _USE + _EXPORT), "En.Czynna zbilansowana")

NETTED_ROWS = "rows after netting, which repeat the same energy"


def _in_kwh(kinds: tuple[str, ...]) -> str:
    return "|".join(kind + unit for kind in kinds for unit in ("", " [kWh]"))


direction: Keywords[Direction] = Keywords(
    {"use": _in_kwh(_USE), "export": _in_kwh(_EXPORT), "netted": _in_kwh(_NETTED)}
)


def is_blank(cell: str) -> bool:
    """Whether it is empty or says that there is no value."""
    return cell.lower() in NO_DATA


def optional_id(row: Row, field: str) -> str | None:
    return None if is_blank(row.cell(field)) else row.get(field, identifier)


def number_or_gap(row: Row, field: str) -> Decimal | None:
    return None if is_blank(row.cell(field)) else row.number(field)


def interval_use(row: Row, field: str) -> int:
    """An interval's milliwatt-hours, or a gap."""
    if (kwh := kwh_in(row, field)) is None:
        row.table.remarks.leave_out("intervals with no value")
        return GAP
    return row.get(field, lambda _: milliwatt_hours(kwh))


def kwh_in(row: Row, field: str) -> Decimal | None:
    value = number_or_gap(row, field)
    return value / 1000 if value and field == "wh" else value
