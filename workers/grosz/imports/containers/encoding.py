"""How a text file is encoded."""

import codecs
import io
import re
from collections.abc import Generator
from functools import partial
from itertools import islice
from typing import IO

from grosz.imports import limits
from grosz.imports.message import UNREADABLE

LEGACY = "cp1250"
PIECE_CHARACTERS = 1 << 16

_POLISH = "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"
# Nothing marks a code page. Any other character suggests that the file is in another one, so it is not trusted.
_NOT_POLISH = re.compile(f"[^\x00-\x7f{_POLISH}äöüßéëáíúÄÖÜÉ„“”‘’–—…°§€\xa0]")
_MIXED_CASE = re.compile("[a-z][ĄĆĘŁŃÓŚŹŻ]|[A-Z]{2}[ąćęłńóśźż]")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by a zero in every other byte."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:2000:2], head[1:2000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(high) > 4 and high.count(0) > 0.7 * len(high) and low.count(0) < 0.2 * len(low):
            return name
    return None


def text_encoding(stream: IO[bytes]) -> str:
    """The encoding of the whole file: the marked one, else UTF-8, else Windows-1250."""
    stream.seek(0)
    head = stream.read(2000)
    if wide := wide_encoding(head):
        return wide
    stream.seek(0)
    broken = sound = 0
    for text in codecs.iterdecode(iter(partial(stream.read, 1 << 20), b""), "utf-8", errors="replace"):
        if not text.isascii():
            broken += text.count(UNREADABLE)
            sound += sum(map(text.count, _POLISH))
    # A UTF-8 file with a stray byte stays UTF-8, so that only that byte's cell is lost.
    return LEGACY if broken > 2 * sound and not head.startswith(codecs.BOM_UTF8) else "utf-8-sig"


def polish_encoding(stream: IO[bytes]) -> str:
    """For banks' files, which come in three code pages: the one that gives the most Polish letters."""
    if (encoding := text_encoding(stream)) != LEGACY:
        return encoding
    stream.seek(0)
    lines = b"".join(islice((line for line in stream if not line.isascii()), limits.SAMPLE_ROWS))

    def likelihood(code_page: str) -> int:
        text = lines.decode(code_page, errors="replace")
        return 2 * sum(map(text.count, _POLISH)) - len(_MIXED_CASE.findall(text))

    return max(("windows-1250", "iso-8859-2", "cp852"), key=likelihood)


def text_pieces(stream: IO[bytes], encoding: str, *, by_line: bool = True) -> Generator[str, None, None]:
    """The text from its start, in lines or blocks, with LF for any line end. An over-long line comes in pieces."""
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding=encoding, errors="replace")
    read = partial(text.readline, limits.LINE_BYTES + 1) if by_line else partial(text.read, PIECE_CHARACTERS)
    try:
        for piece in iter(read, ""):
            yield _NOT_POLISH.sub(UNREADABLE, piece) if encoding == LEGACY else piece
    finally:
        if not stream.closed:
            text.detach()
