"""A notice on paper, in the same words as its e-mail."""

from grosz.documents import polish
from grosz.documents.pdf.sheet import LEFT, WIDTH, Cell, Shade, Sheet
from grosz.documents.pdf.style import BOLD, BRAND, GREY, HEADING, NOTE, REGULAR, TINT, Style, shrunk
from grosz.documents.wording import Wording
from grosz.events.notices import Notice

_HALF = WIDTH / 2
_SIZES = (10.5, 9, 8, 7, 6)


def render_letter(notice: Notice, wording: Wording) -> bytes:
    """The type shrinks until the letter fits one page. Only past the smallest size does it run on."""
    for size in _SIZES:
        sheet = Sheet()
        _head(sheet, notice, size)
        _body(sheet, notice, wording, size)
        if sheet.page_count == 1:
            break
    seller = notice.seller
    footer = " · ".join(filter(None, [f"NIP {seller.nip}", seller.email, seller.phone]))
    return sheet.finish(title=wording.subject, author=seller.name, footer=footer)


def _head(sheet: Sheet, notice: Notice, size: float) -> None:
    seller, recipient = notice.seller, notice.recipient
    sender = [(seller.name, shrunk(seller.name, BRAND, WIDTH - 90, least=11)), (seller.address, NOTE)]
    issued = [(polish.day(notice.issue_date), Style(REGULAR, size))]
    sheet.row([Cell(LEFT, WIDTH - 90, sender), Cell(LEFT + WIDTH - 80, 80, issued, right=True)])
    address = [(recipient.name, Style(BOLD, size + 0.5)), (recipient.address or "", Style(REGULAR, size))]
    sheet.y += size * 2
    sheet.row([Cell(LEFT + _HALF, _HALF, address)], padding=size * 4.5)


def _body(sheet: Sheet, notice: Notice, wording: Wording, size: float) -> None:
    body, strong = Style(REGULAR, size), Style(BOLD, size)
    sheet.paragraph(wording.subject, HEADING._replace(size=size + 3.5))
    for paragraph in ("Szanowni Państwo,", *wording.paragraphs[:1]):
        sheet.paragraph(paragraph, body, before=size)
    sheet.y += size
    for label, value in wording.facts:
        cells = [
            Cell(LEFT + 10, _HALF - 20, [(label, body._replace(colour=GREY))]),
            Cell(LEFT + _HALF, _HALF - 10, [(value, strong)]),
        ]
        sheet.row(cells, padding=size / 2.5, shade=Shade(TINT))
    for paragraph in wording.paragraphs[1:]:
        sheet.paragraph(paragraph, body, before=size)
    sheet.paragraph("Z poważaniem", body, before=size * 2)
    sheet.paragraph(notice.seller.name, strong)
