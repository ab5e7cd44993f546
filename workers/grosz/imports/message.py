"""What the readers give, and how they fail."""

from pathlib import Path
from typing import NamedTuple

UNREADABLE = "\ufffd"
"""Stands for a character that could not be decoded."""


class Message(NamedTuple):
    """One event, or one piece of input that could not become an event."""

    value: bytes
    """The event as JSON; with a `problem`, the text of the row."""
    origin: str
    """The file's name and the row, like `readings.csv:12`."""
    file: int
    """The position of its file in the input, from 0."""
    problem: str | None = None


class BadFileError(Exception):
    """A file cannot be read any further. The text gives the cause and the fix."""


class BadValueError(Exception):
    """A cell cannot be read. The text gives the cause and the fix."""


class BadRowError(Exception):
    """A row cannot be read. The text gives the column, the value, the cause and the fix."""


def shown_name(path: Path) -> str:
    """The file's name, safe to print and to encode."""
    return "".join(character if character.isprintable() else "?" for character in path.name)


def shown(value: str) -> str:
    """A cell as a problem quotes it: short, and with control characters escaped."""
    return repr(value if len(value) <= 60 else value[:60] + "…")
