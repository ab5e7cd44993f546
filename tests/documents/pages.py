"""What a reader sees in a PDF."""

from io import BytesIO

from pypdf import PdfReader


def pages(pdf):
    """Each page's text, with any run of spaces and line breaks as one space."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]


def text(pdf):
    return " ".join(pages(pdf))
