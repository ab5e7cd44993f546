"""A row as a file holds it, before its headings are known."""

import re
from typing import NamedTuple

_WRAPPED = re.compile(r'="([^"]*)"')
_PADDING = " \t\n\r\xa0\u202f\u200b\ufeff"


class RawRow(NamedTuple):
    line: int
    cells: list[str]
    text: str
    fault: str | None = None
    """Why it could not be split into cells."""


def bare(cell: str) -> str:
    """A cell without padding, or the `="…"` by which exports stop a spreadsheet from converting it."""
    cell = cell.strip(_PADDING)
    return match[1].strip(_PADDING) if cell.startswith("=") and (match := _WRAPPED.fullmatch(cell)) else cell
