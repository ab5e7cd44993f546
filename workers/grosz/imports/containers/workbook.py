"""The rows of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from typing import IO, Any, NamedTuple

import openpyxl

from grosz.imports import limits
from grosz.imports.cells.numbers import StoredNumber, written
from grosz.imports.containers.rows import RawRow, bare
from grosz.imports.containers.safe_xml import SafeParser
from grosz.imports.message import BadFileError, shown

_SHEET_ROWS = 1 << 20


class Worksheet(NamedTuple):
    title: str
    hidden: bool
    rows: Iterator[RawRow]


def read_sheets(stream: IO[bytes]) -> list[Worksheet]:
    with _as_bad_file():
        _inspect(zipfile.ZipFile(stream))
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        return [Worksheet(sheet.title, sheet.sheet_state != "visible", _rows(sheet)) for sheet in book.worksheets]


@contextmanager
def _as_bad_file() -> Iterator[None]:
    """zipfile and openpyxl raise errors of every kind on a damaged file, and warn about styles that we ignore."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except BadFileError:
        raise
    except Exception as error:
        raise BadFileError("it is a damaged workbook. Open it and save it again, as .xlsx or CSV") from error


def _inspect(archive: zipfile.ZipFile) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    parts = archive.infolist()
    unpacked, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    if len(parts) > limits.WORKBOOK_PARTS:
        raise BadFileError(f"it has over {limits.WORKBOOK_PARTS:,} parts. Save the table as CSV")
    if unpacked > min(limits.WORKBOOK_UNPACKED_BYTES, max(limits.MB, packed * limits.WORKBOOK_PACKING_RATIO)):
        raise BadFileError(
            f"it unpacks to {unpacked:,} bytes, and the limit is {limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB "
            f"or {limits.WORKBOOK_PACKING_RATIO} times its size. Save the table as CSV"
        )
    if "[Content_Types].xml" not in archive.namelist():
        raise BadFileError("it is an archive, but not an xlsx workbook. Unpack it, or save it as .xlsx or CSV")
    for part in parts:
        with archive.open(part) as content:
            _check_xml(content)


def _check_xml(content: IO[bytes]) -> None:
    """A part is XML by its first character, whatever its name."""
    piece = content.read(limits.MB)
    if not piece.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<") and len(piece.strip()) > 3:
        return
    parser = _Formulas().parser
    while piece:
        parser.feed(piece)
        piece = content.read(limits.MB)


class _Formulas:
    """Refuses a formula saved without its result, as scripts save them. It would be read as an empty cell."""

    def __init__(self) -> None:
        self.parser = SafeParser(start=self._start, end=self._end, text=self._text)
        self._cell: dict[str, str] | None = None
        self._element = ""
        self._awaits_result = False

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._element = name
        if name == "c":
            self._cell = attributes
        elif name == "f" and self._cell is not None:
            # A result that is text may well be empty.
            self._awaits_result = self._cell.get("t") not in ("str", "inlineStr")

    def _text(self, _text: str) -> None:
        if self._element == "v":
            self._awaits_result = False

    def _end(self, name: str) -> None:
        self._element = ""
        if name == "c" and self._cell is not None:
            if self._awaits_result:
                where = shown(self._cell.get("r", "?"))
                raise BadFileError(f"the formula in cell {where} has no saved result. Open the file and save it again")
            self._cell = None


def _rows(sheet: Any) -> Iterator[RawRow]:
    # Some programs state a sheet's size wrongly, and rows beyond it would be dropped.
    sheet.reset_dimensions()
    rows = _filled_rows(sheet.iter_rows(values_only=True))
    while True:
        with _as_bad_file():
            row = next(rows, None)
        if row is None:
            return
        yield row


def _filled_rows(rows: Iterator[Sequence[object]]) -> Iterator[RawRow]:
    """A cell that is only formatted counts for nothing, however far down or to the right."""
    for line, values in enumerate(rows, start=1):
        if line > _SHEET_ROWS:
            raise BadFileError("it has more rows than a worksheet can. Save it again")
        if not values:
            continue
        if (beyond := values[limits.COLUMNS :]).count(None) < len(beyond):
            raise BadFileError(f"row {line} has over {limits.COLUMNS} columns. Delete those that are not needed")
        if any(cells := list(map(_cell, values[: limits.COLUMNS]))):
            yield RawRow(line, cells, ";".join(cells))


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value)
        case int():
            return StoredNumber(value)
        case float():
            # A workbook stores binary fractions. Fifteen digits give back exactly the decimal that was typed.
            return StoredNumber(written(Decimal(f"{value:.15g}")))
        case datetime() if value.year < 9999:
            return (value + timedelta(milliseconds=500)).isoformat(sep=" ", timespec="seconds")
        case timedelta():
            return "{}:{:02}".format(*divmod(round(value / timedelta(minutes=1)), 60))
    return bare(str(value))
