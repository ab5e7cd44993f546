"""What the reader must not miss, in a shaded box each."""

from collections.abc import Iterator

from grosz.documents.content import particulars, parties, polish
from grosz.documents.content.account import account_facts
from grosz.documents.content.particulars import Fact
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper, Shade
from grosz.documents.pdf.style import (
    AMBER_TINT,
    BODY,
    STRONG,
)
from grosz.documents.text import lines_of
from grosz.events.invoices import Correction, Invoice


def draw_remarks(paper: Paper, doc: Invoice) -> None:
    for title, text in _remarks(doc):
        paper.y += 6
        paper.row([Cell(LEFT + 14, WIDTH - 28, [(title, STRONG), (text, BODY)])], padding=6, shade=Shade(AMBER_TINT))


def _remarks(doc: Invoice) -> Iterator[Fact]:
    if isinstance(doc, Correction):
        corrects = f"Korekta faktury {doc.corrects} z {polish.day(doc.corrects_issue_date)}"
        yield corrects, f"Przyczyna korekty: {doc.reason_pl}"
    yield from particulars.reissue_notes(doc)
    yield from account_facts(doc)
    if before := particulars.buyer_before(doc):
        yield "Dane nabywcy przed korektą", ", ".join([before.name, *lines_of(parties.address(before))])
    if doc.estimated:
        advice = "Zabrakło danych z licznika. Gdy je otrzymamy, ewentualną różnicę rozliczymy fakturą korygującą."
        yield "Rozliczenie szacunkowe", advice
