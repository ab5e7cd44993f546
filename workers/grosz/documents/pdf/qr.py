"""QR codes: drawing one, and the text of the payment code, in the Polish Bank Association's format."""

import re

import zxingcpp

from grosz.documents.content import particulars, polish
from grosz.documents.pdf.file import PAGE_HEIGHT
from grosz.documents.pdf.paper import Paper
from grosz.documents.pdf.style import BLACK, WHITE
from grosz.documents.text import one_line
from grosz.events.invoices import Invoice

_PAYEE, _TITLE = 20, 32
_QUIET_MODULES = 4
_DARK_RUN = re.compile(b"\x00+")


def payment_code(doc: Invoice) -> str | None:
    """None where nothing is to pay, or where the NIP, the account or the title does not fit the format."""
    grosze, account = int(particulars.to_pay(doc) * 100), polish.domestic_account(doc.seller.account)
    nip, title = polish.compact_nip(doc.seller.nip), one_line(doc.number)
    fits = re.fullmatch("[0-9]{10}", nip) and len(title) <= _TITLE and "|" not in title
    if not (grosze > 0 and account and fits):
        return None
    payee = one_line(doc.seller.name.replace("|", " "))[:_PAYEE].rstrip()
    return "|".join([nip, "PL", account, f"{grosze:06}", payee, title, "", "", ""])


def draw_code(paper: Paper, code: str, *, x: float, y: float, side: float) -> None:
    matrix = _modules(code)
    module = side / (len(matrix) + 2 * _QUIET_MODULES)
    margin = _QUIET_MODULES * module
    runs = " ".join(
        f"{run.start()} {row} {run.end() - run.start()} 1 re"
        for row, modules in enumerate(matrix)
        for run in _DARK_RUN.finditer(modules)
    )
    paper.box(x, y, side, side, WHITE)
    place = f"{module:.4f} 0 0 {-module:.4f} {x + margin:.2f} {PAGE_HEIGHT - y - margin:.2f} cm"
    paper.shape(f"q {BLACK} rg {place} {runs} f Q")


def _modules(code: str) -> list[bytes]:
    """Row by row, with 0 for dark. The text goes in as plain UTF-8: the banks' format has no mark of an encoding."""
    # Any mask is valid, and scoring all eight takes three times as long.
    symbol = zxingcpp.create_barcode(code.encode(), zxingcpp.BarcodeFormat.QRCode, ec_level="M", eci=0, data_mask=2)
    image = zxingcpp.write_barcode_to_image(symbol, add_quiet_zones=False)
    pixels, side = bytes(image), image.shape[0]  # type: ignore[call-overload]  # The stub omits its buffer.
    return [pixels[start : start + side] for start in range(0, len(pixels), side)]
