"""A row as a file holds it, before its headings are known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

_WRAPPED = re.compile(r'="([^"]*)"')
_PADDING = " \t\n\r\xa0\u202f\u200b\ufeff"


class RawRow(NamedTuple):
    line: int
    cells: list[str]
    text: str
    fault: str | None = None
    """Why it could not be split into cells."""
    pieces: Sequence[str] = ()
    """With a fault, what stands between its separators. It only shows whose row it may be."""


def bare(cell: str) -> str:
    """A cell without padding, or the `="…"` by which exports stop a spreadsheet from converting it."""
    cell = cell.strip(_PADDING)
    return match[1].strip(_PADDING) if cell.startswith("=") and (match := _WRAPPED.fullmatch(cell)) else cell


@dataclass
class RowBlock:
    """Many lines of a CSV file, with no quotation mark, so that each line is a row and each separator ends a cell."""

    line: int
    """The number of the first."""
    text: str
    count: int
    separator: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[RawRow]:
        for line, text in enumerate(self.lines[start:stop], start=self.line + start):
            yield RawRow(line, list(map(bare, text.split(self.separator))), text)

    def columns(self, width: int) -> list[list[str]] | None:
        """The cells as typed, if every line has this many."""
        cells = self.text.replace("\n", f"{self.separator}\n{self.separator}").split(self.separator)
        if len(cells) != self.count * (width + 1) - 1 or cells[width :: width + 1].count("\n") != self.count - 1:
            return None
        return [cells[index :: width + 1] for index in range(width)]


Rows = Iterator[RawRow | RowBlock]


def rows_below(line: int, rows: Rows) -> Rows:
    for item in rows:
        if item.line > line:
            yield item
        elif isinstance(item, RowBlock) and (lines := item.lines[line + 1 - item.line :]):
            yield RowBlock(line + 1, "\n".join(lines), len(lines), item.separator)
