"""The rows of a CSV file."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from grosz.imports import limits
from grosz.imports.containers.rows import RawRow, RowBlock, Rows, bare
from grosz.imports.message import BadFileError

SEPARATORS = ";\t,|"

_BAD_QUOTES = 'its quotation marks do not pair up. Put the whole cell in quotes, and double each " inside it'


def checked_lines(pieces: Iterable[str]) -> Iterator[str]:
    """The lines without the NUL bytes that some exports scatter."""
    for number, piece in enumerate(pieces, start=1):
        if len(piece) > limits.LINE_BYTES:
            raise _too_long(number)
        yield piece.replace("\0", "")


def read_blocks(pieces: Iterable[str], *, separator: str) -> Rows:
    """Blocks of lines up to the first quotation mark, and single rows from there. Pieces may end anywhere."""
    blocks = _blocks(pieces, separator)
    for block in blocks:
        if '"' in block.text:
            rest = chain(block.lines, chain.from_iterable(later.lines for later in blocks))
            yield from read_rows((line + "\n" for line in rest), separator=separator, number=block.line)
        else:
            yield block


def _blocks(pieces: Iterable[str], separator: str) -> Iterator[RowBlock]:
    """Whole lines, which may yet hold a quotation mark."""
    number, unfinished = 1, ""
    for piece in pieces:
        text = unfinished + piece
        if len(text) >= limits.LINE_BYTES and "\n" not in text[: limits.LINE_BYTES]:
            raise _too_long(number)
        whole, end, unfinished = text.rpartition("\n")
        if end:
            count = whole.count("\n") + 1
            yield RowBlock(number, whole.replace("\0", ""), count, separator)
            number += count
    if unfinished:
        yield RowBlock(number, unfinished.replace("\0", ""), 1, separator)


def _too_long(number: int) -> BadFileError:
    return BadFileError(f"line {number} is over {limits.LINE_BYTES:,} characters long. Check that it is a table")


def read_rows(lines: Iterable[str], *, separator: str, number: int = 1) -> Iterator[RawRow]:
    """A row with a stray quote spoils only its own line: the lines after it are read again."""
    source = iter(lines)
    ahead: deque[str] = deque()
    while (line := ahead.popleft() if ahead else next(source, None)) is not None:
        if '"' in line:
            ahead.extend(islice(source, limits.ROW_LINES - 1 - len(ahead)))
            row, used = _quoted_row([line, *ahead], number=number, separator=separator)
            if row.fault:
                row, used = _quoted_row([_unpadded(line, separator), *ahead], number=number, separator=separator)
            for _ in range(used - 1):
                ahead.popleft()
        else:
            row, used = RawRow(number, list(map(bare, line.split(separator))), line.rstrip("\n")), 1
        yield row
        number += used


def _unpadded(line: str, separator: str) -> str:
    """Without spaces after a closing quote, which the strict reader refuses."""
    return re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)


def _quoted_row(lines: list[str], *, number: int, separator: str) -> tuple[RawRow, int]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        pieces = list(map(bare, lines[0].replace('="', "").replace('"', "").split(separator)))
        return RawRow(number, [], lines[0].rstrip("\n"), fault=_BAD_QUOTES, pieces=pieces), 1
    return RawRow(number, list(map(bare, cells)), "".join(lines[: reader.line_num]).rstrip("\n")), reader.line_num
