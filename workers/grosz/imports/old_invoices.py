"""A table of another system's invoices. It becomes no event: `grosz shadow` compares it with Grosz's own."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from grosz.dates import Period
from grosz.errors import GroszError
from grosz.imports import files
from grosz.imports.cells import words
from grosz.imports.drafts import Problem
from grosz.imports.formats import common
from grosz.imports.message import BadFileError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import TableRow

_PROBLEMS_NAMED = 20


class OldInvoice(NamedTuple):
    """A correction is a row of its own, with its invoice's period and the difference."""

    number: str
    point: str
    period: Period
    figures: dict[str, Decimal]
    """Those given, of kwh, net, vat and gross."""


_FIGURES = {
    "kwh": Column("kwh|use|zużycie|ilość|energia", units="kWh"),
    "net": Column("net|netto|kwota netto|wartość netto", units=common.ZLOTY),
    "vat": Column("vat|kwota vat|podatek vat", units=common.ZLOTY),
    "gross": Column("gross|brutto|kwota brutto|wartość brutto", units=common.ZLOTY),
}
_LAYOUT = TableLayout(
    name="a table of the old system's invoices",
    columns={
        "number": Column("number|invoice|numer|faktura|numer faktury|nr faktury"),
        "point": common.POINT,
        "from": Column("from|od|okres od|data od"),
        "to": Column("to|do|okres do|data do"),
        **_FIGURES,
    },
    needs=("point", "from", "to", "gross|net"),
    read=lambda table: (),
)


def read_old_invoices(path: Path, remark: Callable[[str], None]) -> list[OldInvoice]:
    """A row that cannot be read stops the comparison, as leaving it out would hide a difference."""
    found: list[OldInvoice] = []
    problems: list[Problem] = []
    try:
        with path.open("rb") as stream:
            for table in files.tables_of(stream, _LAYOUT):
                outcomes = table.each(lambda row: found.append(_invoice(row)))
                problems += (each for each in outcomes if isinstance(each, Problem))
                for said in table.remarks:
                    remark(f"{path}: {said}.")
    except BadFileError as error:
        raise GroszError(f"{path}: {error}.") from None
    if problems or not found:
        named = (f"{path}:{place.line}: {cause}." for place, cause in problems[:_PROBLEMS_NAMED])
        raise GroszError("\n".join(named) or f"{path}: it has no invoice.")
    return found


def _invoice(row: TableRow) -> OldInvoice:
    period = Period(row.day("from"), row.day("to"))
    if period.last < period.first:
        raise row.error("to", "it is before the period's first day")
    needed = [field for field in ("gross", "net") if row.table.has(field)][:1]
    figures = {field: row.signed_number(field) for field in (*needed, *row.filled(_FIGURES))}
    number = row.get("number", words.text) if row.cell("number") else f"row {row.place.line}"
    return OldInvoice(number, row.point(), period, figures)
