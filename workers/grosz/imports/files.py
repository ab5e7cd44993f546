"""Reads one file that is not JSON Lines: finds its tables or records, and hands them to their format."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import IO, NamedTuple

from grosz.imports import limits
from grosz.imports.containers import delimited
from grosz.imports.containers.encoding import LEGACY, text_encoding, text_pieces
from grosz.imports.containers.rows import Rows, rows_below
from grosz.imports.containers.sniff import HEAD_BYTES, NOT_JSON_LINES, Kind, head_text, kind_of
from grosz.imports.drafts import Envelopes, Outcome
from grosz.imports.formats import DOCUMENTS, LAYOUTS
from grosz.imports.formats.contracts import table as contracts
from grosz.imports.formats.document import DocumentFormat
from grosz.imports.message import BadFileError, Message, shown
from grosz.imports.remarks import Remarks
from grosz.imports.tables.headings import HeadingRow, best_header
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, Survey

_UNKNOWN = (
    f"it is not a known kind of file: none of its first {limits.HEADING_ROWS} rows has known headings. "
    "See docs/files.md for the formats, and examples/templates for tables to copy"
)


class InputFile(NamedTuple):
    name: str
    position: int
    default_point: Callable[[], str]
    survey: Survey
    remark: Callable[[str], None]


class _Grid(NamedTuple):
    """A CSV file, or one sheet of a workbook."""

    header: HeadingRow[TableLayout] | None
    rows: Rows
    sheet: str = ""
    commas: bool = False
    note: str | None = None

    @property
    def is_known(self) -> bool:
        return self.header is not None and not self.header.missing

    def table(self, default_point: Callable[[], str], survey: Survey) -> InputTable:
        if self.header is None or self.header.missing:
            raise BadFileError(self.header.complaint() if self.header else _UNKNOWN)
        below = rows_below(self.header.row.line, self.rows)
        return InputTable(self.header, below, commas=self.commas, default_point=default_point, survey=survey)


class _Teller:
    """Turns the outcomes of a file's parts into messages and remarks, and knows whether the file gave any."""

    def __init__(self, source: InputFile) -> None:
        self._source = source
        self._envelopes = Envelopes(file=source.position)
        self._has_given = False
        self._unused: dict[str, None] = {}

    def told(self, outcomes: Iterable[Outcome], *, remarks: Remarks, name: str) -> Iterator[Message]:
        """The messages, and after them the remarks."""
        message = None
        for message in self._envelopes.messages(outcomes, name=name):
            self._has_given = True
            yield message
        if message is None and not (remarks.unused or remarks.goes_with_other_rows):
            remarks.note("it holds nothing to send")
        self._unused |= remarks.unused
        for remark in remarks:
            self._source.remark(f"{name}: {remark}.")

    def check_it_gave_something(self) -> None:
        if self._unused and not self._has_given:
            raise BadFileError(
                f"nothing was sent, as it has only {'; '.join(self._unused)}. Check that it is the right file"
            )


def read_file(stream: IO[bytes], *, kind: Kind, source: InputFile) -> Iterator[Message]:
    _check_size(stream, kind=kind)
    teller = _Teller(source)
    if document := _document_format(stream, kind=kind):
        remarks = Remarks()
        outcomes = document.read(text_pieces(stream, document.encoding(stream), by_line=False), remarks)
        yield from teller.told(outcomes, remarks=remarks, name=source.name)
    elif kind == "json":
        raise BadFileError(NOT_JSON_LINES)
    else:
        yield from _read_grids(_grids(stream, kind=kind), teller=teller, source=source)
    teller.check_it_gave_something()


def is_table(stream: IO[bytes], *, kind: Kind) -> bool:
    try:
        if kind == "workbook" or (kind == "json" and _document_format(stream, kind=kind)):
            return True
        return any(grid.is_known for grid in _grids(stream, kind=kind))
    except BadFileError:
        return False


def tables_in(stream: IO[bytes], *, kind: Kind, fields: Iterable[str], survey: Survey) -> Iterator[InputTable]:
    """Those that have any of these fields, for a look ahead. What is wrong with them is told in their own turn."""
    _check_size(stream, kind=kind)
    for grid in _grids(stream, kind=kind) if kind in ("text", "workbook") else ():
        if grid.is_known and grid.header and not set(grid.header.fields.values()).isdisjoint(fields):
            yield grid.table(str, survey)


def tables_of(stream: IO[bytes], layout: TableLayout) -> Iterator[InputTable]:
    """For a command that reads one kind of table, which is no input to billing."""
    kind = kind_of(stream.read(HEAD_BYTES), suffix="")
    if kind not in ("text", "workbook"):
        raise BadFileError(f"it should be {layout.name}, as CSV or xlsx")
    _check_size(stream, kind=kind)
    grids = [grid for grid in _grids(stream, kind=kind, layouts=[layout]) if grid.header]
    if not grids:
        needs = ", ".join(layout.needs).replace("|", " or ")
        raise BadFileError(f"it should be {layout.name}, with the columns {needs}")
    for grid in grids:
        yield grid.table(str, lambda gather, *, fields: gather(()))


def contract_points(tables: Iterable[InputTable]) -> set[str]:
    return {point for table in tables if table.layout is contracts.LAYOUT for point in contracts.points_in(table)}


def _document_format(stream: IO[bytes], *, kind: Kind) -> DocumentFormat | None:
    if kind == "workbook":
        return None
    stream.seek(0)
    head = head_text(stream.read(HEAD_BYTES))
    return next((document for document in DOCUMENTS if document.recognises(head)), None)


def _check_size(stream: IO[bytes], *, kind: Kind) -> None:
    if stream.seek(0, os.SEEK_END) > limits.FILE_BYTES:
        raise BadFileError(f"it is over {limits.FILE_BYTES // limits.MB} MB. Split it")
    if kind == "text" and _count_lines(stream) > limits.ROWS:
        raise BadFileError(f"it has over {limits.ROWS:,} rows. Split it")


def _count_lines(stream: IO[bytes]) -> int:
    stream.seek(0)
    blocks = iter(partial(stream.read, limits.MB), b"")
    return sum(max(block.count(b"\n"), block.count(b"\r") if b"\r" in block else 0) for block in blocks)


def _read_grids(grids: list[_Grid], *, teller: _Teller, source: InputFile) -> Iterator[Message]:
    if not any(grid.is_known for grid in grids):
        nearest = next((grid.header for grid in grids if grid.header), None)
        raise BadFileError(nearest.complaint() if nearest else _UNKNOWN)
    for grid in grids:
        name = f"{source.name}[{shown(grid.sheet)[1:-1]}]" if len(grids) > 1 else source.name
        yield from _read_grid(grid, teller=teller, source=source._replace(name=name))


def _read_grid(grid: _Grid, *, teller: _Teller, source: InputFile) -> Iterator[Message]:
    if grid.header is None:
        source.remark(f"{source.name}: skipped, as {grid.note or 'it has no known headings'}.")
        return
    try:
        table = grid.table(source.default_point, source.survey)
        if grid.note:
            table.remarks.note(grid.note)
        yield from teller.told(grid.header.layout.read(table), remarks=table.remarks, name=source.name)
    except BadFileError as error:
        yield Message(source.name.encode(), source.name, source.position, problem=f"{source.name}: {error}.")


def _grids(stream: IO[bytes], *, kind: Kind, layouts: Sequence[TableLayout] = LAYOUTS) -> list[_Grid]:
    if kind != "workbook":
        return [_text_grid(stream, layouts)]
    from grosz.imports.containers.workbook import read_sheets

    grids = []
    for sheet in read_sheets(stream):
        head = [] if sheet.hidden else list(islice(sheet.rows, limits.HEADING_ROWS))
        note = "it is hidden" if sheet.hidden else None
        if sheet.hidden or head:
            grids.append(_Grid(best_header(head, layouts), chain(head, sheet.rows), sheet=sheet.title, note=note))
    return grids


def _text_grid(stream: IO[bytes], layouts: Sequence[TableLayout]) -> _Grid:
    """The separator is the one under which the headings make most sense."""
    encoding = text_encoding(stream)
    with closing(text_pieces(stream, encoding)) as pieces:
        head = list(islice(delimited.checked_lines(pieces), limits.HEADING_ROWS))
    headers = {mark: best_header(delimited.read_rows(head, separator=mark), layouts) for mark in delimited.SEPARATORS}
    separator, header = max(headers.items(), key=lambda item: item[1].rank if item[1] else (False, -100))
    rows = delimited.read_blocks(text_pieces(stream, encoding, by_line=False), separator=separator)
    note = "it is not UTF-8, so it was read as Windows-1250" if encoding == LEGACY else None
    return _Grid(header, rows, commas=separator == ",", note=note)
