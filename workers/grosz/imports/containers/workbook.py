"""The rows of an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import IO, Any, NamedTuple

import openpyxl
from openpyxl.utils import column_index_from_string

from grosz.imports import limits
from grosz.imports.cells.dates import StoredDate
from grosz.imports.cells.numbers import StoredNumber, written
from grosz.imports.containers.rows import RawRow, bare
from grosz.imports.containers.workbook_checks import inspect
from grosz.imports.message import BadFileError

_value = attrgetter("value")


class Worksheet(NamedTuple):
    title: str
    hidden: bool
    rows: Iterator[RawRow]


def read_sheets(stream: IO[bytes]) -> list[Worksheet]:
    with _as_bad_file():
        last_column = inspect(zipfile.ZipFile(stream))
        # Rows are padded up to their last cell, though it be only formatted and thousands of columns away.
        width = column_index_from_string(last_column) if last_column else None
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        return [
            Worksheet(sheet.title, sheet.sheet_state != "visible", _rows(sheet, width)) for sheet in book.worksheets
        ]


@contextmanager
def _as_bad_file() -> Iterator[None]:
    """zipfile and openpyxl raise errors of every kind on a damaged file, and warn about styles that we ignore."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (BadFileError, MemoryError):
        raise
    except Exception as error:
        raise BadFileError("it is a damaged workbook. Open it and save it again, as .xlsx or CSV") from error


def _rows(sheet: Any, width: int | None) -> Iterator[RawRow]:
    # Some programs state a sheet's size wrongly, and rows beyond it would be dropped.
    sheet.reset_dimensions()
    rows = _filled_rows(sheet.iter_rows(max_col=width))
    while True:
        with _as_bad_file():
            row = next(rows, None)
        if row is None:
            return
        yield row


def _filled_rows(rows: Iterator[Sequence[Any]]) -> Iterator[RawRow]:
    """A cell that is only formatted counts for nothing, however far down or to the right."""
    blank: Sequence[Any] = ()
    for line, stored in enumerate(rows, start=1):
        if line > limits.WORKSHEET_ROWS:
            raise BadFileError("it has more rows than a worksheet can. Save it again")
        if stored is blank:  # openpyxl gives one object for all the rows that a file leaves out.
            continue
        if (beyond := list(map(_value, stored[limits.COLUMNS :]))).count(None) < len(beyond):
            raise BadFileError(f"row {line} has over {limits.COLUMNS} columns. Delete those that are not needed")
        if any(cells := list(map(_cell, stored[: limits.COLUMNS]))):
            yield RawRow(line, cells, ";".join(cells).rstrip(";"))
        else:
            blank = stored


def _cell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time() and _shows_no_time(cell.number_format):
        return StoredDate(_text(value))
    return _text(value)


@lru_cache(maxsize=256)
def _shows_no_time(number_format: str) -> bool:
    """Only an hour counts: quoted text and a locale in brackets may hold any letter."""
    return "h" not in re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", number_format).lower()


def _text(value: object) -> str:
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
