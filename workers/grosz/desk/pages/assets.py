"""The style sheet, the icon and the fonts. They hold no data, so anyone may fetch them."""

from functools import cache
from hashlib import blake2b
from importlib.resources import files

_TYPES = {"css": "text/css", "svg": "image/svg+xml", "ttf": "font/ttf"}
_OWN = ("desk.css", "icon.svg")
_FONTS = ("SourceSansPro-Regular.ttf", "SourceSansPro-Semibold.ttf")
NAMES = (*_OWN, *_FONTS)


@cache
def content(name: str) -> tuple[bytes, str]:
    """With its media type."""
    folder = files(__package__) / "static" if name in _OWN else files("font_source_sans_pro") / "files"
    return (folder / name).read_bytes(), _TYPES[name.rpartition(".")[2]]


@cache
def address(name: str) -> str:
    """It changes with the content, so browsers may keep what they fetch."""
    return f"/static/{name}?v={blake2b(content(name)[0], digest_size=4).hexdigest()}"
