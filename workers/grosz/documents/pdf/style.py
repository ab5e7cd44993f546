"""Colours, type and the measuring of text."""

from collections.abc import Iterator
from functools import lru_cache
from math import inf
from typing import NamedTuple

from grosz.documents.pdf.fonts import BOLD, REGULAR, advances
from grosz.documents.text import lines_of

# Red, green and blue, as PDF writes them.
INK = "0.1 0.13 0.17"
GREY = "0.37 0.41 0.46"
RULE = "0.84 0.86 0.88"
ACCENT = "0.04 0.36 0.38"
SOFT = "0.6 0.78 0.78"
TINT = "0.92 0.96 0.96"
AMBER = "0.87 0.58 0.13"
AMBER_TINT = "0.99 0.95 0.86"
WHITE = "1 1 1"
BLACK = "0 0 0"


class Style(NamedTuple):
    face: str
    size: float
    colour: str = INK

    @property
    def leading(self) -> float:
        return self.size * 1.28


BODY = Style(REGULAR, 9)
STRONG = Style(BOLD, 9)
SMALL = Style(REGULAR, 8)
NOTE = Style(REGULAR, 8, GREY)
LABEL = Style(REGULAR, 7.5, GREY)
TINY = Style(REGULAR, 6.5, GREY)
NAME = Style(BOLD, 11)
GROUP = Style(BOLD, 9, ACCENT)
HEADING = Style(BOLD, 11.5, ACCENT)
BRAND = Style(BOLD, 15, ACCENT)
TITLE = Style(BOLD, 15)
FIGURE = Style(BOLD, 25, ACCENT)


@lru_cache(maxsize=4096)
def width(text: str, style: Style) -> float:
    """Of text that has been through `wrapped`, or of our own."""
    return sum(map(advances(style.face).__getitem__, text)) * style.size


@lru_cache(maxsize=4096)
def wrapped(text: str, style: Style, room: float) -> tuple[str, ...]:
    """Any text as lines that the font can draw and that fit the room."""
    return tuple(part for line in lines_of(text) for part in _broken(_drawable(line, style), style, room))


def clipped(text: str, style: Style, room: float) -> str:
    """One line, for a text that is given in full elsewhere."""
    lines = wrapped(text, style, room)
    return "".join(lines) if len(lines) < 2 else wrapped(text, style, room - style.size)[0] + "…"


def shrunk(text: str, style: Style, room: float, *, least: float = 0) -> Style:
    """The style, made smaller until the text needs no wrapping."""
    widest = max((width(line, style) for line in wrapped(text, style, inf)), default=0)
    return style if widest <= room else style._replace(size=max(least, style.size * (room - 0.1) / widest))


def _drawable(line: str, style: Style) -> str:
    """A character that the font lacks is spelled by its code, so that it is not lost."""
    known = advances(style.face)
    if known.keys() >= set(line):
        return line
    return "".join(character if character in known else f"[U+{ord(character):04X}]" for character in line)


def _broken(line: str, style: Style, room: float) -> Iterator[str]:
    while width(line, style) > room and (end := _fitting(line, style, room)) < len(line):
        space = line.rfind(" ", 0, end + 1)
        # Polish typography leaves no one-letter word at a line's end.
        if space > 2 and line[space - 2] == " " and line[space - 1].isalpha():
            space -= 2
        end = space if space > 0 else end
        yield line[:end]
        line = line[end:].lstrip(" ")
    yield line


def _fitting(line: str, style: Style, room: float) -> int:
    widths, size = advances(style.face), style.size
    for count, character in enumerate(line):
        room -= widths[character] * size
        if room < 0:
            return max(count, 1)
    return len(line)
