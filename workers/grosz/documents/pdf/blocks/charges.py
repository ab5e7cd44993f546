"""The lines and the VAT. A correction shows them before and after, and the difference by rate."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from grosz.documents.content import costs, particulars, polish, terms
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper
from grosz.documents.pdf.style import BODY, GROUP, NOTE, STRONG, TINT
from grosz.documents.pdf.table import PrintedRow, PrintedTable
from grosz.events.invoices import Correction, Invoice, Line, VatTotal

_LINE_TITLES = ("Pozycja", "Okres", "Ilość", "Cena netto, zł", "VAT", "Wartość netto, zł")
_VAT_TITLES = ("Netto, zł", "VAT, zł", "Brutto, zł")


def draw_charges(paper: Paper, doc: Invoice) -> None:
    if isinstance(doc, Correction):
        _lines(paper, "Przed korektą", doc.lines_before, doc)
        paper.paragraph(particulars.excise_note(doc.excise_before), NOTE, before=3)
        _lines(paper, "Po korekcie", doc.lines, doc)
        paper.paragraph(particulars.excise_note(doc.excise), NOTE, before=3)
        _difference(paper, doc)
    else:
        _lines(paper, "Rozliczenie", doc.lines, doc)
        _totals(paper, doc)


def _totals(paper: Paper, doc: Invoice) -> None:
    """The VAT table, with the excise note in the room beside it."""
    rows = [*(PrintedRow(_vat_cells(total)) for total in doc.vat_summary), _total("Razem", doc)]
    paper.y += 4
    paper.need(30 + 16 * len(rows))
    top = paper.y
    paper.row([Cell(LEFT, WIDTH / 2 - 30, [(particulars.excise_note(doc.excise), NOTE)])], padding=1.5)
    note_end, paper.y = paper.y, top
    PrintedTable(("Stawka VAT", *_VAT_TITLES), rows, left=LEFT + WIDTH / 2 - 20).draw(paper)
    paper.y = max(paper.y, note_end)


def _lines(paper: Paper, title: str, lines: Sequence[Line], doc: Invoice) -> None:
    paper.heading(title, keep=min(120, 30 + 16 * len(lines)))
    if lines:
        PrintedTable(_LINE_TITLES, list(_grouped(lines, doc)), numbers_from=2).draw(paper)
    else:
        paper.paragraph("Brak opłat za ten okres.", BODY)


def _grouped(lines: Sequence[Line], doc: Invoice) -> Iterator[PrintedRow]:
    groups = costs.grouped(lines, doc)
    for name, members in groups.items():
        if len(groups) > 1:
            net = polish.amount(sum((line.net for line in members), Decimal()))
            yield PrintedRow((name, "", "", "", "", net), GROUP, shade=TINT, opens_group=True)
        yield from (_line(line, doc) for line in members)


def _line(line: Line, doc: Invoice) -> PrintedRow:
    cells = (
        terms.charge(line, gas=particulars.is_gas(doc)),
        polish.span(line.first, line.last),
        f"{polish.number(line.quantity)} {terms.UNITS[line.unit]}",
        polish.number(line.unit_price, 4 if line.unit.startswith("kWh") else 2),
        polish.percent(line.vat_rate),
        polish.amount(line.net),
    )
    return PrintedRow(cells, note="\n".join(_notes(line)))


def _notes(line: Line) -> Iterator[str]:
    if line.description:
        yield line.description
    if line.list_price is not None:
        yield f"cena maksymalna zamiast {polish.per_kwh(line.list_price)}"
    if line.unit == "month" and "/" in (days := (line.facts or {}).get("days", "")):
        yield f"za {days.replace('/', ' z ')} dni"


def _difference(paper: Paper, doc: Correction) -> None:
    stages = {"Przed korektą": doc.vat_summary_before, "Po korekcie": doc.vat_summary_after, "Różnica": doc.vat_summary}
    rows = [
        PrintedRow((stage, *_vat_cells(total)), STRONG if stage == "Różnica" else BODY)
        for stage, totals in stages.items()
        for total in totals or [None]
    ]
    total = _total("", doc)
    rows.append(total._replace(cells=("Razem korekta", *total.cells)))
    paper.heading("Różnica według stawek VAT", keep=16 + 16 * len(rows))
    PrintedTable(("Stan", "Stawka VAT", *_VAT_TITLES), rows).draw(paper)


def _vat_cells(total: VatTotal | None) -> tuple[str, ...]:
    if total is None:
        return "–", "0,00", "0,00", "0,00"
    return polish.percent(total.vat_rate), *map(polish.amount, (total.net, total.vat, total.gross))


def _total(title: str, doc: Invoice) -> PrintedRow:
    return PrintedRow((title, *map(polish.amount, (doc.net, doc.vat, doc.gross))), STRONG, shade=TINT)
