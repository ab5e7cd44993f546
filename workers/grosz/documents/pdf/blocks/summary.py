"""Energy, network, VAT and the total, in one row."""

from grosz.documents.content import costs, particulars, polish
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper
from grosz.documents.pdf.style import GROUP, LABEL, STRONG
from grosz.events.invoices import Correction, Invoice

_LEAST_COLUMNS = 4


def draw_summary(paper: Paper, doc: Invoice) -> None:
    nets = costs.net_by_group(doc)
    if not nets:
        return
    parts = [
        *((f"{name}, netto", net, STRONG) for name, net in nets.items()),
        ("VAT", doc.vat, STRONG),
        ("Razem korekta, brutto" if isinstance(doc, Correction) else "Razem, brutto", doc.gross, GROUP),
        *((name, -amount, STRONG) for name, amount in particulars.deductions(doc)),
    ]
    step = WIDTH / max(len(parts), _LEAST_COLUMNS)
    cells = [
        Cell(LEFT + place * step, step - 6, [(label, LABEL), (polish.money(amount), style)])
        for place, (label, amount, style) in enumerate(parts)
    ]
    paper.rule()
    paper.row(cells, padding=4)
