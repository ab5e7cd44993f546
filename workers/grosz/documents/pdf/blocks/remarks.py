"""What the reader must not miss, in a shaded box each."""

from collections.abc import Iterator

from grosz.documents.content import polish
from grosz.documents.content.particulars import Fact
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper, Shade
from grosz.documents.pdf.style import (
    AMBER_TINT,
    BODY,
    STRONG,
)
from grosz.events.invoices import Correction, Invoice


def draw_remarks(paper: Paper, doc: Invoice) -> None:
    for title, text in _remarks(doc):
        paper.y += 6
        paper.row([Cell(LEFT + 14, WIDTH - 28, [(title, STRONG), (text, BODY)])], padding=6, shade=Shade(AMBER_TINT))


def _remarks(doc: Invoice) -> Iterator[Fact]:
    if isinstance(doc, Correction):
        corrects = f"Korekta faktury {doc.corrects} z {polish.day(doc.corrects_issue_date)}"
        yield corrects, f"Przyczyna korekty: {doc.reason_pl}"
    if doc.estimated:
        advice = "Zabrakło danych z licznika. Gdy je otrzymamy, ewentualną różnicę rozliczymy fakturą korygującą."
        yield "Rozliczenie szacunkowe", advice
