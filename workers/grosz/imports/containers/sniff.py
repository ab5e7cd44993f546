"""What kind of file its first bytes show."""

import codecs
import re
from typing import Literal

from grosz.imports.containers.encoding import wide_encoding
from grosz.imports.message import BadFileError

Kind = Literal["empty", "events", "workbook", "xml", "json", "text"]

HEAD_BYTES = 1 << 16

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "it is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV",
    b"\x1f\x8b": "it is compressed. Unpack it first",
    b"%PDF-": "it is a PDF. Download the data as CSV or xlsx",
}
NOT_JSON_LINES = "it is JSON, but not JSON Lines. Write each event on one line: jq -c does that"

_OBJECT_LINE = re.compile(r'\A\s*\{|^[ \t]*\{[ \t]*"', re.MULTILINE)
_SWIFT_FRAME = re.compile(r"\s*\{\s*(:20|[1-4]):")
_INDENTED_JSON = re.compile(r'\s*(\[\s*\{\s*"|\{[ \t]*\r?\n\s+")')
# An API's answer: a list of records, bare or as the `value` of an object.
_LIST_OF_RECORDS = re.compile(r'\s*(\{\s*("[^"]*"\s*:\s*("[^"]*"|\w+)\s*,\s*){0,5}"value"\s*:\s*\[|\[\s*\{\s*")')


def kind_of(head: bytes, *, suffix: str) -> Kind:
    """The suffix matters only for JSON, where even a file of bad lines is passed on a line at a time."""
    if head.startswith(b"PK\x03\x04"):
        return "workbook"
    for magic, cause in _REFUSED.items():
        if head.startswith(magic):
            raise BadFileError(cause)
    text = head_text(head)
    if _LIST_OF_RECORDS.match(text) and '"specversion"' not in text:
        return "json"
    if suffix.lower() == ".json" and _INDENTED_JSON.match(text):
        raise BadFileError(NOT_JSON_LINES)
    if not text.strip() and len(head) < HEAD_BYTES:
        return "empty"
    if _OBJECT_LINE.search(text) and not _SWIFT_FRAME.match(text):
        return "events"
    return "xml" if text.lstrip().startswith("<") else "text"


def head_text(head: bytes) -> str:
    """Enough to know a format by, though letters of a legacy code page are lost."""
    return head.removeprefix(codecs.BOM_UTF8).decode(wide_encoding(head) or "utf-8", errors="replace")
