"""The typefaces, and the parts of them that go into a file.

Cutting a font down to a document's own letters takes longer than laying the document out. So the letters that Polish
needs are cut once, and only a rarer one, such as in a foreign name, makes a further small font.
"""

import zlib
from functools import cache, lru_cache
from hashlib import blake2b
from importlib.resources import files
from threading import Lock
from typing import NamedTuple

from reportlab.pdfbase.ttfonts import TTFontFace

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
# A letter's code is its place here. ASCII keeps its own codes.
COMMON = "\0ąćęłńóśźżĄĆĘŁŃÓŚŹŻ\u00a0–−×·³„”…÷".ljust(32, "\0") + "".join(map(chr, range(32, 127)))
_SYMBOLIC = 4
# ReportLab keeps its place in the font's file while it cuts.
_CUTTING = Lock()


class Subset(NamedTuple):
    """A font of up to 256 letters, as the parts of its PDF objects."""

    font: str
    descriptor: str
    program: bytes
    program_length: int
    to_unicode: bytes


@cache
def _typeface(face: str) -> TTFontFace:
    return TTFontFace(str(files("font_source_sans_pro") / "files" / f"{face}.ttf"))


@cache
def advances(face: str) -> dict[str, float]:
    """The width of each letter that the face has, at a size of 1."""
    return {chr(code): advance / 1000 for code, advance in _typeface(face).charWidths.items()}


@lru_cache(maxsize=64)
def subset(face: str, letters: str) -> Subset:
    typeface, name = _typeface(face), f"/{_tag(letters)}+{face}"
    with _CUTTING:
        program = typeface.makeSubset(list(map(ord, letters)))
    widths = " ".join(f"{typeface.charWidths.get(ord(letter), 0):g}" for letter in letters)
    font = f"/Type/Font/Subtype/TrueType/BaseFont{name}/FirstChar 0/LastChar {len(letters) - 1}/Widths[{widths}]"
    descriptor = f"/Type/FontDescriptor/FontName{name}/Flags {_SYMBOLIC}{_measures(typeface)}"
    return Subset(font, descriptor, zlib.compress(program, 9), len(program), zlib.compress(_to_unicode(letters), 9))


def _tag(letters: str) -> str:
    """Six capitals, by which PDF tells one subset of a face from another."""
    return "".join(chr(ord("A") + byte % 26) for byte in blake2b(letters.encode(), digest_size=6).digest())


def _measures(typeface: TTFontFace) -> str:
    box = " ".join(f"{side:g}" for side in typeface.bbox)
    return (
        f"/FontBBox[{box}]/Ascent {typeface.ascent:g}/Descent {typeface.descent:g}/CapHeight {typeface.capHeight:g}"
        f"/ItalicAngle {typeface.italicAngle:g}/StemV {typeface.stemV:g}"
    )


def _to_unicode(letters: str) -> bytes:
    """Lets a reader search and copy the text. PDF takes the pairs a hundred at a time."""
    pairs = [f"<{code:02x}> <{letter.encode('utf-16-be').hex()}>" for code, letter in enumerate(letters)]
    hundreds = (pairs[start : start + 100] for start in range(0, len(pairs), 100))
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <00> <ff> endcodespacerange",
        *(line for some in hundreds for line in (f"{len(some)} beginbfchar", *some, "endbfchar")),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines).encode()
