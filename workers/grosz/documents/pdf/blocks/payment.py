"""How much to pay, by when and where."""

from grosz.documents.content import particulars, parties, polish
from grosz.documents.pdf.paper import LEFT, RIGHT, WIDTH, Paper
from grosz.documents.pdf.qr import draw_code, payment_code
from grosz.documents.pdf.style import (
    BODY,
    FIGURE,
    LABEL,
    NAME,
    STRONG,
    TINT,
    clipped,
    shrunk,
)
from grosz.events.invoices import Correction, Invoice

_HALF = WIDTH / 2
_PANEL, _CODE = 86.0, 78.0


def draw_payment(paper: Paper, doc: Invoice) -> None:
    height = _PANEL if particulars.to_pay(doc) > 0 else _PANEL - 24
    paper.need(height)
    top = paper.y
    paper.box(LEFT, top, WIDTH, height, TINT)
    _figure(paper, doc, top)
    if particulars.to_pay(doc) > 0:
        _transfer(paper, doc, top)
    else:
        paper.text(LEFT + _HALF, top + 30, "Ten dokument nie wymaga wpłaty.", NAME)
        if particulars.to_pay(doc) < 0:
            paper.text(LEFT + _HALF, top + 44, "O tę kwotę zmniejszają się Państwa należności.", BODY)
    paper.y = top + height


def _figure(paper: Paper, doc: Invoice, top: float) -> None:
    more = "Do dopłaty" if isinstance(doc, Correction) and particulars.to_pay(doc) else "Do zapłaty"
    figure = polish.money(abs(particulars.to_pay(doc)))
    paper.text(LEFT + 14, top + 22, "Na Państwa korzyść" if particulars.to_pay(doc) < 0 else more, STRONG)
    paper.text(LEFT + 14, top + 49, figure, shrunk(figure, FIGURE, 195))


def _transfer(paper: Paper, doc: Invoice, top: float) -> None:
    paper.text(LEFT + 14, top + 70, f"Termin płatności: {polish.day(doc.due_date)}", NAME)
    code = payment_code(doc)
    x = LEFT + _HALF - (20 if code else 0)
    room = RIGHT - x - (_CODE + 12 if code else 10)
    details = [
        ("Przelew na rachunek", polish.account(doc.seller.account, as_iban=parties.is_abroad(doc.customer))),
        ("Odbiorca", doc.seller.name),
        ("Tytuł przelewu", doc.number),
    ]
    for place, (label, value) in enumerate(details):
        paper.text(x, top + 16 + place * 24, label, LABEL)
        style = shrunk(value, STRONG, room, least=7)
        paper.text(x, top + 27 + place * 24, clipped(value, style, room), style)
    if code:
        draw_code(paper, code, x=RIGHT - _CODE - 4, y=top + 4, side=_CODE)
