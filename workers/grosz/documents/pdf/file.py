"""Pages of marks as the bytes of a PDF.

Grosz draws only boxes and lines of text, and writes those itself, since ReportLab's canvas takes longer than all the
rest of an invoice. Text goes in as hexadecimal codes, so nothing in it can be taken for an operator.
"""

import zlib
from codecs import charmap_encode
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple

from grosz.documents.pdf import fonts
from grosz.documents.pdf.style import Style

PAGE_WIDTH, PAGE_HEIGHT = 595.28, 841.89
_HEADER = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"
_CATALOGUE, _PAGES, _INFO = 1, 2, 3
_COMMON_CODES = {ord(letter): code for code, letter in enumerate(fonts.COMMON)}
_QUICKEST = 1


class PageMarks(NamedTuple):
    """One page. A text is its left end, its baseline from the top edge, its words and its style."""

    shapes: list[str]
    texts: list[tuple[float, float, str, Style]]


class _Lettering:
    """The fonts of one file. Of each face, font 0 has the common letters, and the rare ones follow 255 to a font."""

    def __init__(self) -> None:
        self._rare: dict[str, dict[str, int]] = {}

    def chosen(self, style: Style, font: int = 0) -> str:
        self._rare.setdefault(style.face, {})
        return f"/{style.face}.{font} {style.size:.2f} Tf {style.colour} rg"

    def mixed(self, text: str, style: Style) -> Iterator[str]:
        """A text with rare letters, in a run for each font. It leaves font 0 chosen."""
        for font, run in groupby((self._code(letter, style.face) for letter in text), key=lambda code: code[0]):
            yield f"{self.chosen(style, font)} <{bytes(code for _, code in run).hex()}> Tj"
        yield self.chosen(style)

    def subsets(self) -> Iterator[tuple[str, fonts.Subset]]:
        for face, places in self._rare.items():
            rare = "".join(places)
            alphabets = (fonts.COMMON, *(f"\0{rare[start : start + 255]}" for start in range(0, len(rare), 255)))
            yield from ((f"/{face}.{font}", fonts.subset(face, letters)) for font, letters in enumerate(alphabets))

    def _code(self, letter: str, face: str) -> tuple[int, int]:
        if ord(letter) in _COMMON_CODES:
            return 0, _COMMON_CODES[ord(letter)]
        places = self._rare[face]
        font, code = divmod(places.setdefault(letter, len(places)), 255)
        return font + 1, code + 1


class _Objects:
    """Numbered from 1. The first three are filled in last."""

    def __init__(self) -> None:
        self.bodies = [b""] * _INFO

    def add(self, entries: str, deflated: bytes | None = None) -> str:
        if deflated is None:
            self.bodies.append(f"<<{entries}>>".encode())
        else:
            head = f"<<{entries}/Filter/FlateDecode/Length {len(deflated)}>>\nstream\n"
            self.bodies.append(head.encode() + deflated + b"\nendstream")
        return f"{len(self.bodies)} 0 R"

    def fill(self, number: int, entries: str) -> None:
        self.bodies[number - 1] = f"<<{entries}>>".encode()

    def file(self) -> bytes:
        objects = [b"%d 0 obj\n%b\nendobj\n" % numbered for numbered in enumerate(self.bodies, start=1)]
        *offsets, end = accumulate(map(len, objects), initial=len(_HEADER))
        size, table = len(objects) + 1, "".join(f"{offset:010} 00000 n \n" for offset in offsets)
        trailer = f"<</Size {size}/Root {_CATALOGUE} 0 R/Info {_INFO} 0 R>>\nstartxref\n{end}\n%%EOF\n"
        tail = f"xref\n0 {size}\n0000000000 65535 f \n{table}trailer\n{trailer}"
        return b"".join([_HEADER, *objects, tail.encode()])


def pdf_file(pages: Sequence[PageMarks], *, title: str, author: str) -> bytes:
    objects, lettering = _Objects(), _Lettering()
    drawings = [objects.add("", zlib.compress(_drawing(page, lettering), _QUICKEST)) for page in pages]
    embedded = "".join(f"{name} {_embedded(objects, subset)}" for name, subset in lettering.subsets())
    page = f"/Type/Page/Parent {_PAGES} 0 R/MediaBox[0 0 {PAGE_WIDTH} {PAGE_HEIGHT}]/Resources<</Font<<{embedded}>>>>"
    kids = " ".join(objects.add(f"{page}/Contents {drawing}") for drawing in drawings)
    objects.fill(_CATALOGUE, f"/Type/Catalog/Pages {_PAGES} 0 R/Lang(pl-PL)")
    objects.fill(_PAGES, f"/Type/Pages/Count {len(pages)}/Kids[{kids}]")
    objects.fill(_INFO, f"/Title{_string(title)}/Author{_string(author)}/Creator(Grosz)")
    return objects.file()


def _drawing(page: PageMarks, lettering: _Lettering) -> bytes:
    operators, current = [*page.shapes, "BT"], None
    for x, baseline, text, style in page.texts:
        if style is not current:
            operators.append(lettering.chosen(current := style))
        try:
            operators.append(_common_text(x, baseline, text))
        except UnicodeEncodeError:
            operators += _place(x, baseline), *lettering.mixed(text, style)
    return "\n".join([*operators, "ET"]).encode()


@lru_cache(maxsize=4096)
def _common_text(x: float, baseline: float, text: str) -> str:
    return f"{_place(x, baseline)} <{charmap_encode(text, 'strict', _COMMON_CODES)[0].hex()}> Tj"


def _place(x: float, baseline: float) -> str:
    return f"1 0 0 1 {x:.2f} {PAGE_HEIGHT - baseline:.2f} Tm"


def _embedded(objects: _Objects, subset: fonts.Subset) -> str:
    program = objects.add(f"/Length1 {subset.program_length}", subset.program)
    descriptor, to_unicode = objects.add(f"{subset.descriptor}/FontFile2 {program}"), objects.add("", subset.to_unicode)
    return objects.add(f"{subset.font}/FontDescriptor {descriptor}/ToUnicode {to_unicode}")


def _string(text: str) -> str:
    return f"<feff{text.encode('utf-16-be').hex()}>"
