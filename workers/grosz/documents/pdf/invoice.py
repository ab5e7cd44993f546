"""An invoice or a correction: who, how much and by when first, then all that explains it."""

from grosz.documents.content import particulars, polish, terms
from grosz.documents.pdf.blocks.charges import draw_charges
from grosz.documents.pdf.blocks.pricing import draw_pricing
from grosz.documents.pdf.blocks.usage import draw_usage
from grosz.documents.pdf.paper import LEFT, RIGHT, WIDTH, Cell, Paper, Run, Shade
from grosz.documents.pdf.qr import draw_code, payment_code
from grosz.documents.pdf.style import (
    AMBER_TINT,
    BODY,
    BRAND,
    FIGURE,
    LABEL,
    NAME,
    NOTE,
    STRONG,
    TINT,
    TITLE,
    clipped,
    shrunk,
)
from grosz.documents.pdf.table import fact_grid
from grosz.events.invoices import Correction, Invoice

_HALF = WIDTH / 2
_PANEL, _CODE = 86.0, 78.0


def render_pdf(doc: Invoice) -> bytes:
    paper = Paper()
    title = f"{'Faktura korygująca' if isinstance(doc, Correction) else 'Faktura'} {doc.number}"
    _masthead(paper, doc, title)
    _parties(paper, doc)
    _payment(paper, doc)
    _remarks(paper, doc)
    draw_charges(paper, doc)
    paper.together(lambda: draw_usage(paper, doc))
    paper.together(lambda: draw_pricing(paper, doc))
    return paper.finish(title=title, author=doc.seller.name, footer=f"{title}  ·  {doc.seller.name}")


def _masthead(paper: Paper, doc: Invoice, title: str) -> None:
    goods = "paliwo gazowe" if particulars.is_gas(doc) else "energię elektryczną"
    if any(line.code.startswith("distribution.") for line in doc.lines):
        goods += " i usługi dystrybucji"
    name = doc.seller.name
    brand = [(name, shrunk(name, BRAND, _HALF - 10, least=11)), (f"Oferta: {terms.offer(doc.offer)}", NOTE)]
    kind = [(title, shrunk(title, TITLE, _HALF, least=11)), (f"za {goods}", NOTE)]
    paper.row([Cell(LEFT, _HALF - 10, brand), Cell(LEFT + _HALF, _HALF, kind, right=True)])
    paper.y += 8
    paper.rule()
    paper.y += 3
    facts = [
        ("Data wystawienia", polish.day(doc.issue_date)),
        ("Okres rozliczeniowy", polish.span(doc.first, doc.last)),
        ("Numer klienta", doc.customer.id),
        ("Umowa", doc.contract),
    ]
    fact_grid(paper, facts)
    paper.y += 3
    paper.rule()


def _parties(paper: Paper, doc: Invoice) -> None:
    seller, buyer = doc.seller, doc.customer
    left = _party("Sprzedawca", seller.name, seller.address, f"NIP {seller.nip}", seller.email, seller.phone)
    right = _party("Nabywca", buyer.name, buyer.address, buyer.nip and f"NIP {buyer.nip}")
    paper.row([Cell(LEFT, _HALF - 16, left), Cell(LEFT + _HALF, _HALF, right)], padding=8)


def _party(role: str, name: str, address: str, *details: str | None) -> list[Run]:
    return [(role, LABEL), (name, NAME), (address, BODY), (" · ".join(filter(None, details)), BODY)]


def _payment(paper: Paper, doc: Invoice) -> None:
    height = _PANEL if doc.gross > 0 else _PANEL - 24
    paper.need(height)
    top = paper.y
    paper.box(LEFT, top, WIDTH, height, TINT)
    _figure(paper, doc, top)
    if doc.gross > 0:
        _transfer(paper, doc, top)
    else:
        paper.text(LEFT + _HALF, top + 30, "Ten dokument nie wymaga wpłaty.", NAME)
        if doc.gross < 0:
            paper.text(LEFT + _HALF, top + 44, "O tę kwotę zmniejszają się Państwa należności.", BODY)
    paper.y = top + height


def _figure(paper: Paper, doc: Invoice, top: float) -> None:
    more = "Do dopłaty" if isinstance(doc, Correction) and doc.gross else "Do zapłaty"
    figure = polish.money(abs(doc.gross))
    paper.text(LEFT + 14, top + 22, "Na Państwa korzyść" if doc.gross < 0 else more, STRONG)
    paper.text(LEFT + 14, top + 49, figure, shrunk(figure, FIGURE, 195))


def _transfer(paper: Paper, doc: Invoice, top: float) -> None:
    paper.text(LEFT + 14, top + 70, f"Termin płatności: {polish.day(doc.due_date)}", NAME)
    code = payment_code(doc)
    x = LEFT + _HALF - (20 if code else 0)
    room = RIGHT - x - (_CODE + 12 if code else 10)
    details = [
        ("Przelew na rachunek", polish.account(doc.seller.account)),
        ("Odbiorca", doc.seller.name),
        ("Tytuł przelewu", doc.number),
    ]
    for place, (label, value) in enumerate(details):
        paper.text(x, top + 16 + place * 24, label, LABEL)
        style = shrunk(value, STRONG, room, least=7)
        paper.text(x, top + 27 + place * 24, clipped(value, style, room), style)
    if code:
        draw_code(paper, code, x=RIGHT - _CODE - 4, y=top + 4, side=_CODE)


def _remarks(paper: Paper, doc: Invoice) -> None:
    if isinstance(doc, Correction):
        corrects = f"Korekta faktury {doc.corrects} z {polish.day(doc.corrects_issue_date)}"
        _remark(paper, corrects, f"Przyczyna korekty: {doc.reason_pl}")
    if doc.estimated:
        advice = "Zabrakło danych z licznika. Gdy je otrzymamy, ewentualną różnicę rozliczymy fakturą korygującą."
        _remark(paper, "Rozliczenie szacunkowe", advice)


def _remark(paper: Paper, title: str, text: str) -> None:
    paper.y += 6
    paper.row([Cell(LEFT + 14, WIDTH - 28, [(title, STRONG), (text, BODY)])], padding=6, shade=Shade(AMBER_TINT))
