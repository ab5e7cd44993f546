"""Columns and keywords that several tables share."""

from decimal import Decimal

from grosz.imports.cells.words import NO_DATA, Keywords, identifier
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import TableRow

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


charge_kind = Keywords({"bonifikata": "bonifikata", "goodwill": "goodwill|rabat|gest handlowy", "fee": "fee|opłata"})


def is_blank(cell: str) -> bool:
    """Whether it is empty or says that there is no value."""
    return cell.lower() in NO_DATA


def optional_id(row: TableRow, field: str) -> str | None:
    return None if is_blank(row.cell(field)) else row.get(field, identifier)


def number_or_gap(row: TableRow, field: str) -> Decimal | None:
    return None if is_blank(row.cell(field)) else row.number(field)


def money(row: TableRow, field: str) -> str:
    """Złoty and grosze, as events spell them."""
    amount = row.signed_number(field)
    if amount != round(amount, 2):
        raise row.error(field, "it has a fraction of a grosz. Give at most two decimals")
    return f"{amount:.2f}"
