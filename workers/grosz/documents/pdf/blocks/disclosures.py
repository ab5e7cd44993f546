"""What the law has an invoice tell its customer. It comes last, so that it never crowds the amounts."""

from grosz.documents.content import disclosures
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper
from grosz.documents.pdf.style import LABEL, NOTE, SMALL
from grosz.events.invoices import Invoice

_TITLES = 112.0


def draw_disclosures(paper: Paper, doc: Invoice) -> None:
    facts = doc.disclosures
    if facts is None:
        return
    paper.heading("Informacje dla odbiorcy" + (f" ({disclosures.SAMPLE})" if facts.is_sample else ""))
    for title, text in (*disclosures.of_the_contract(doc), *disclosures.of_the_seller(facts)):
        cells = [Cell(LEFT, _TITLES - 6, [(title, NOTE)]), Cell(LEFT + _TITLES, WIDTH - _TITLES, [(text, SMALL)])]
        paper.row(cells, padding=0.8)
    company = [facts.company, *map(" ".join, disclosures.registers(facts).items())]
    if any(company):
        paper.paragraph(" · ".join(filter(None, [doc.seller.name, *company])), LABEL, before=5)
