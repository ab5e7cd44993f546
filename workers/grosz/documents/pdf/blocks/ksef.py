"""What a copy of a KSeF invoice must show: its number and QR code, or both offline codes."""

from grosz.documents.pdf.paper import LEFT, RIGHT, Cell, Paper, Run
from grosz.documents.pdf.qr import draw_code
from grosz.documents.pdf.style import LABEL, NAME, NOTE, SMALL, STRONG, width
from grosz.events.ksef import InvoiceRegistered, KsefStamp, RegistrationDelayed

# The certificate's code holds up to 500 characters, and needs the room to stay readable on paper.
_SIDE, _OFFLINE_SIDE = 70.0, 104.0
_CAPTION_HEIGHT = 12


def draw_ksef(paper: Paper, stamp: KsefStamp) -> None:
    side = _SIDE if isinstance(stamp, InvoiceRegistered) else _OFFLINE_SIDE
    paper.y += 4
    paper.need(side + _CAPTION_HEIGHT)
    top, right = paper.y, RIGHT
    for link, caption in reversed(_codes(stamp)):
        room = max(side, width(caption, SMALL))
        draw_code(paper, link, x=right - (room + side) / 2, y=top, side=side)
        paper.text(right - room / 2, top + side + 6, caption, SMALL, anchor=0.5)
        right -= room + 10
    paper.y = top + 8
    paper.row([Cell(LEFT, right - LEFT, _words(stamp))])
    paper.y = max(paper.y, top + side + _CAPTION_HEIGHT)


def _codes(stamp: KsefStamp) -> list[tuple[str, str]]:
    """Each with the caption that the Ministry prescribes."""
    if isinstance(stamp, RegistrationDelayed):
        return [(stamp.link, "OFFLINE"), (stamp.certificate_link, "CERTYFIKAT")]
    assert isinstance(stamp, InvoiceRegistered)
    return [(stamp.link, stamp.ksef_number)]


def _words(stamp: KsefStamp) -> list[Run]:
    if isinstance(stamp, InvoiceRegistered):
        advice = "Kod obok prowadzi do faktury w KSeF. Ten numer można podać w tytule przelewu."
        words = [("Numer w Krajowym Systemie e-Faktur (KSeF)", LABEL), (stamp.ksef_number, NAME), (advice, NOTE)]
    else:
        advice = "Pierwszy kod pokaże fakturę w KSeF, gdy otrzyma ona numer. Drugi potwierdza, kto ją wystawił."
        words = [("Krajowy System e-Faktur (KSeF)", LABEL), ("Faktura w trybie offline", NAME), (advice, NOTE)]
    if stamp.corrects_ksef_number:
        words += [("Numer KSeF faktury korygowanej", LABEL), (stamp.corrects_ksef_number, STRONG)]
    return words
