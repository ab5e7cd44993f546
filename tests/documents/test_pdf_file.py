"""The bytes of a PDF, as other programs read them."""

import shutil
import subprocess
from io import BytesIO
from random import Random

import pytest
import zxingcpp
from PIL import Image
from pypdf import PdfReader

from grosz.documents import render_pdf
from grosz.documents.pdf import fonts
from grosz.documents.pdf.paper import Paper
from grosz.documents.pdf.qr import payment_code
from grosz.documents.pdf.style import BODY, STRONG
from grosz.documents.text import one_line
from tests.documents.pages import text
from tests.documents.portfolio import AWKWARD_NAME, AWKWARD_ON_ONE_LINE, document, issued

needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler-utils")


def test_any_letters_of_the_font_read_back_in_their_order():
    known = fonts.advances(fonts.REGULAR).keys() & fonts.advances(fonts.BOLD).keys()
    letters = sorted(each for each in known if each.isalpha() and one_line(each) == each)
    words = ["".join(Random(seed).choices(letters, k=8)) + "(a)\\" for seed in range(150)]
    assert len(set("".join(words)) - set(fonts.COMMON)) > 255
    paper = Paper()
    for number, word in enumerate(words):
        paper.paragraph(word, STRONG if number % 10 == 0 else BODY)
    seen = text(paper.finish(title="", author="", footer=""))
    assert [word for word in words if one_line(word) not in seen] == []


def test_a_strict_reader_finds_the_title_and_the_author():
    reader = PdfReader(BytesIO(render_pdf(document(seller={"name": AWKWARD_NAME}))), strict=True)
    assert (reader.metadata.title, reader.metadata.author) == ("Faktura FV/2026/000001", AWKWARD_ON_ONE_LINE)


def test_the_example_invoices_need_only_the_fonts_that_are_cut_once():
    for event in issued().values():
        assert len(PdfReader(BytesIO(render_pdf(event.data))).pages[0]["/Resources"]["/Font"]) == 2


@needs_poppler
def test_the_printed_payment_code_scans_as_plain_utf_8():
    doc = document(customer={"name": "Müller Ґ"})
    drawn = subprocess.run(["pdftoppm", "-r", "150", "-l", "1", "-gray"], input=render_pdf(doc), capture_output=True)
    (code,) = zxingcpp.read_barcodes(Image.open(BytesIO(drawn.stdout)), formats=zxingcpp.BarcodeFormat.QRCode)
    assert (code.bytes, code.symbology_identifier, drawn.stderr) == (payment_code(doc).encode(), "]Q1", b"")
