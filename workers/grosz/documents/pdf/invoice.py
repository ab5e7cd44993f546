"""An invoice or a correction: who, how much and by when first, then all that explains it."""

from grosz.documents import particulars, polish, terms
from grosz.documents.pdf.charges import draw_charges
from grosz.documents.pdf.pricing import draw_pricing
from grosz.documents.pdf.qr import draw_code, payment_code
from grosz.documents.pdf.sheet import LEFT, RIGHT, WIDTH, Cell, Run, Shade, Sheet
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
from grosz.documents.pdf.usage import draw_usage
from grosz.events.invoices import Correction, Invoice

_HALF = WIDTH / 2
_PANEL, _CODE = 86.0, 78.0


def render_pdf(doc: Invoice) -> bytes:
    sheet = Sheet()
    title = f"{'Faktura korygująca' if isinstance(doc, Correction) else 'Faktura'} {doc.number}"
    _masthead(sheet, doc, title)
    _parties(sheet, doc)
    _payment(sheet, doc)
    _remarks(sheet, doc)
    draw_charges(sheet, doc)
    sheet.together(lambda: draw_usage(sheet, doc))
    sheet.together(lambda: draw_pricing(sheet, doc))
    return sheet.finish(title=title, author=doc.seller.name, footer=f"{title}  ·  {doc.seller.name}")


def _masthead(sheet: Sheet, doc: Invoice, title: str) -> None:
    goods = "paliwo gazowe" if particulars.is_gas(doc) else "energię elektryczną"
    if any(line.code.startswith("distribution.") for line in doc.lines):
        goods += " i usługi dystrybucji"
    name = doc.seller.name
    brand = [(name, shrunk(name, BRAND, _HALF - 10, least=11)), (f"Oferta: {terms.offer(doc.offer)}", NOTE)]
    kind = [(title, shrunk(title, TITLE, _HALF, least=11)), (f"za {goods}", NOTE)]
    sheet.row([Cell(LEFT, _HALF - 10, brand), Cell(LEFT + _HALF, _HALF, kind, right=True)])
    sheet.y += 8
    sheet.rule()
    sheet.y += 3
    facts = [
        ("Data wystawienia", polish.day(doc.issue_date)),
        ("Okres rozliczeniowy", polish.span(doc.first, doc.last)),
        ("Numer klienta", doc.customer.id),
        ("Umowa", doc.contract),
    ]
    fact_grid(sheet, facts)
    sheet.y += 3
    sheet.rule()


def _parties(sheet: Sheet, doc: Invoice) -> None:
    seller, buyer = doc.seller, doc.customer
    left = _party("Sprzedawca", seller.name, seller.address, f"NIP {seller.nip}", seller.email, seller.phone)
    right = _party("Nabywca", buyer.name, buyer.address, buyer.nip and f"NIP {buyer.nip}")
    sheet.row([Cell(LEFT, _HALF - 16, left), Cell(LEFT + _HALF, _HALF, right)], padding=8)


def _party(role: str, name: str, address: str, *details: str | None) -> list[Run]:
    return [(role, LABEL), (name, NAME), (address, BODY), (" · ".join(filter(None, details)), BODY)]


def _payment(sheet: Sheet, doc: Invoice) -> None:
    height = _PANEL if doc.gross > 0 else _PANEL - 24
    sheet.need(height)
    top = sheet.y
    sheet.box(LEFT, top, WIDTH, height, TINT)
    _figure(sheet, doc, top)
    if doc.gross > 0:
        _transfer(sheet, doc, top)
    else:
        sheet.text(LEFT + _HALF, top + 30, "Ten dokument nie wymaga wpłaty.", NAME)
        if doc.gross < 0:
            sheet.text(LEFT + _HALF, top + 44, "O tę kwotę zmniejszają się Państwa należności.", BODY)
    sheet.y = top + height


def _figure(sheet: Sheet, doc: Invoice, top: float) -> None:
    more = "Do dopłaty" if isinstance(doc, Correction) and doc.gross else "Do zapłaty"
    figure = polish.money(abs(doc.gross))
    sheet.text(LEFT + 14, top + 22, "Na Państwa korzyść" if doc.gross < 0 else more, STRONG)
    sheet.text(LEFT + 14, top + 49, figure, shrunk(figure, FIGURE, 195))


def _transfer(sheet: Sheet, doc: Invoice, top: float) -> None:
    sheet.text(LEFT + 14, top + 70, f"Termin płatności: {polish.day(doc.due_date)}", NAME)
    code = payment_code(doc)
    x = LEFT + _HALF - (20 if code else 0)
    room = RIGHT - x - (_CODE + 12 if code else 10)
    details = [
        ("Przelew na rachunek", polish.account(doc.seller.account)),
        ("Odbiorca", doc.seller.name),
        ("Tytuł przelewu", doc.number),
    ]
    for place, (label, value) in enumerate(details):
        sheet.text(x, top + 16 + place * 24, label, LABEL)
        style = shrunk(value, STRONG, room, least=7)
        sheet.text(x, top + 27 + place * 24, clipped(value, style, room), style)
    if code:
        draw_code(sheet, code, x=RIGHT - _CODE - 4, y=top + 4, side=_CODE)


def _remarks(sheet: Sheet, doc: Invoice) -> None:
    if isinstance(doc, Correction):
        corrects = f"Korekta faktury {doc.corrects} z {polish.day(doc.corrects_issue_date)}"
        _remark(sheet, corrects, f"Przyczyna korekty: {doc.reason_pl}")
    if doc.estimated:
        advice = "Zabrakło danych z licznika. Gdy je otrzymamy, ewentualną różnicę rozliczymy fakturą korygującą."
        _remark(sheet, "Rozliczenie szacunkowe", advice)


def _remark(sheet: Sheet, title: str, text: str) -> None:
    sheet.y += 6
    sheet.row([Cell(LEFT + 14, WIDTH - 28, [(title, STRONG), (text, BODY)])], padding=6, shade=Shade(AMBER_TINT))
