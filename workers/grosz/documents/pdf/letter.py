"""A notice on paper, in the same words as its e-mail."""

from grosz.documents.content import polish
from grosz.documents.pdf.fonts import BOLD, REGULAR
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper, Shade
from grosz.documents.pdf.style import BRAND, GREY, HEADING, NOTE, TINT, Style, shrunk
from grosz.documents.wording import Wording
from grosz.events.notices import Notice

_HALF = WIDTH / 2
_SIZES = (10.5, 9, 8, 7, 6)


def render_letter(notice: Notice, wording: Wording) -> bytes:
    """The type shrinks until the letter fits one page. Only past the smallest size does it run on."""
    for size in _SIZES:
        paper = Paper()
        _head(paper, notice, size)
        _body(paper, notice, wording, size)
        if paper.page_count == 1:
            break
    seller = notice.seller
    footer = " · ".join(filter(None, [f"NIP {seller.nip}", seller.email, seller.phone]))
    return paper.finish(title=wording.subject, author=seller.name, footer=footer)


def _head(paper: Paper, notice: Notice, size: float) -> None:
    seller, recipient = notice.seller, notice.recipient
    sender = [(seller.name, shrunk(seller.name, BRAND, WIDTH - 90, least=11)), (seller.address, NOTE)]
    issued = [(polish.day(notice.issue_date), Style(REGULAR, size))]
    paper.row([Cell(LEFT, WIDTH - 90, sender), Cell(LEFT + WIDTH - 80, 80, issued, right=True)])
    address = [(recipient.name, Style(BOLD, size + 0.5)), (recipient.address or "", Style(REGULAR, size))]
    paper.y += size * 2
    paper.row([Cell(LEFT + _HALF, _HALF, address)], padding=size * 4.5)


def _body(paper: Paper, notice: Notice, wording: Wording, size: float) -> None:
    body, strong = Style(REGULAR, size), Style(BOLD, size)
    paper.paragraph(wording.subject, HEADING._replace(size=size + 3.5))
    for paragraph in ("Szanowni Państwo,", *wording.paragraphs[:1]):
        paper.paragraph(paragraph, body, before=size)
    paper.y += size
    for label, value in wording.facts:
        cells = [
            Cell(LEFT + 10, _HALF - 20, [(label, body._replace(colour=GREY))]),
            Cell(LEFT + _HALF, _HALF - 10, [(value, strong)]),
        ]
        paper.row(cells, padding=size / 2.5, shade=Shade(TINT))
    for paragraph in wording.paragraphs[1:]:
        paper.paragraph(paragraph, body, before=size)
    paper.paragraph("Z poważaniem", body, before=size * 2)
    paper.paragraph(notice.seller.name, strong)
