"""A table under its headings: typed cells, and problems that name their column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import chain, groupby
from operator import itemgetter
from typing import Protocol, TypeVar

from grosz.imports import limits
from grosz.imports.cells import dates, numbers, words
from grosz.imports.containers.rows import RawRow, RowBlock, Rows, bare
from grosz.imports.drafts import Draft, Outcome, Place, Problem
from grosz.imports.message import BadFileError, BadRowError, BadValueError, shown
from grosz.imports.remarks import Remarks
from grosz.imports.tables.headings import Column, HeadingRow, Headings

T = TypeVar("T")

_TOTAL = re.compile(r"(suma|razem|ogółem|łącznie|total|sum):?", re.IGNORECASE)
_FENCE = "```"

AtOnce = Callable[[list[list[str]], int], Iterable[tuple[int, int]]]
"""Takes a block's columns and its first line's number, and gives the spans of rows that it leaves."""


class Survey(Protocol):
    def __call__(self, gather: Callable[[Iterable["InputTable"]], T], *, fields: tuple[str, ...]) -> T:
        """What `gather` makes of all the input's tables that have any of these fields. It is worked out once."""


class InputTable:
    """Its rows stream. Only the first are held, to learn how each column writes numbers and dates."""

    def __init__(
        self,
        header: HeadingRow[Headings],
        rows: Rows,
        *,
        commas: bool,
        default_point: Callable[[], str],
        survey: Survey,
    ) -> None:
        self.layout = header.layout
        self.remarks = Remarks()
        self.default_point = cache(lambda: self._noted_point(default_point()))
        self.survey = survey
        self.indexes = _indexes(header)
        self._header = header
        self._commas = commas
        self.width = max(index for index, cell in enumerate(header.row.cells) if cell) + 1
        self._units_line: int | None = None
        self._sample, self._rows = self._sampled(rows)
        self.marks = cache(lambda field: numbers.marks_in(self._column(field)))
        self.order = cache(self._date_order)
        self._note_unused_columns()
        if self._sample and self._holds_only_units(self._sample[0]):
            self._units_line = self._sample.pop(0).line

    def has(self, field: str) -> bool:
        return field in self.indexes

    def heading(self, field: str) -> str:
        if self.has(field):
            return self._header.row.cells[self.indexes[field]]
        return self.layout.columns[field].headings.split("|")[0]

    def sample(self, field: str) -> list[str]:
        """The distinct, filled cells of a column's first rows."""
        return list(filter(None, self._column(field)))

    def each(
        self,
        read: Callable[["TableRow"], Draft | None],
        *,
        at_once: AtOnce | None = None,
        on_problem: Callable[["TableRow"], None] = lambda _: None,
    ) -> Iterator[Outcome]:
        """What `read` makes of every row that `at_once` leaves. A bad row becomes a problem, and the others go on."""
        for raw in chain.from_iterable(self._left_by(at_once, item) for item in self._rows):
            if self._is_totals(raw):
                self.remarks.leave_out("rows of totals", is_routine=True)
            elif self._is_data(raw):
                row = TableRow(self, raw)
                try:
                    if fault := self.shape_fault(raw):
                        raise BadRowError(fault)
                    if draft := read(row):
                        yield draft
                except BadRowError as error:
                    on_problem(row)
                    yield Problem(row.place, str(error))

    def shape_fault(self, row: RawRow) -> str | None:
        """Why its cells cannot be put under the headings."""
        # With commas between cells, one cell too many is likely a decimal comma, even if the last is empty.
        if any(row.cells[self.width :]) or (self._commas and len(row.cells) > len(self._header.row.cells)):
            return "it has more cells than there are headings. Quote any cell that holds the separator"
        return row.fault

    def _left_by(self, at_once: AtOnce | None, item: RawRow | RowBlock) -> Iterator[RawRow]:
        if isinstance(item, RawRow):
            yield item
        elif at_once and (columns := self._plain_columns(item)):
            for start, stop in at_once(columns, item.line):
                yield from item.rows(start, stop)
        else:
            yield from item.rows()

    def _plain_columns(self, block: RowBlock) -> list[list[str]] | None:
        """The block's columns, if each of its rows starts with data and has no cell beyond the headings."""
        columns = block.columns(len(self._header.row.cells))
        if columns is None or any(bare(cell) for column in columns[self.width :] for cell in set(column)):
            return None
        firsts = map(bare, set(map(itemgetter(0), groupby(columns[0]))))  # Comparing is quicker than hashing.
        return columns if all(cell not in ("", _FENCE) and not _TOTAL.fullmatch(cell) for cell in firsts) else None

    def _sampled(self, rows: Rows) -> tuple[list[RawRow], Rows]:
        """The first rows of data, and all the rows still."""
        sample: list[RawRow] = []
        seen: list[RawRow | RowBlock] = []
        while len(sample) < limits.SAMPLE_ROWS and (item := next(rows, None)):
            seen.append(item)
            sample += (row for row in self._left_by(None, item) if self._is_data(row) and not self._is_totals(row))
        return sample[: limits.SAMPLE_ROWS], chain(seen, rows)

    def _noted_point(self, point: str) -> str:
        self.remarks.note(f"it names no point, so it was read as that of {point}")
        return point

    def _is_totals(self, row: RawRow) -> bool:
        first = next(filter(None, row.cells), "")
        return _TOTAL.fullmatch(first) is not None and not self._takes_any_word(row.cells.index(first))

    def _is_data(self, row: RawRow) -> bool:
        is_filled = next(filter(None, row.cells), _FENCE) != _FENCE
        return bool(row.fault) or (is_filled and row.cells != self._header.row.cells and row.line != self._units_line)

    def _takes_any_word(self, index: int) -> bool:
        return index in self._header.fields and self.layout.columns[self._header.fields[index]].any_word

    def _holds_only_units(self, row: RawRow) -> bool:
        fields = self._header.fields
        units = {index: self.layout.columns[field].units.split("|") for index, field in fields.items()}
        cells = [(words.fold(cell), units[index]) for index, cell in enumerate(row.cells) if index in units]
        return not row.fault and all(not cell or cell in map(words.fold, known) for cell, known in cells)

    def _date_order(self, field: str) -> dates.Order:
        """What the column shows, else what the table's other dates do."""
        own = dates.order_in(self._column(field))
        return own if own != "unknown" else dates.order_in(chain.from_iterable(map(self._column, self.indexes)))

    def _column(self, field: str) -> Iterator[str]:
        column = self.layout.columns[field]
        cells = dict.fromkeys((type(cell), cell) for raw in self._sample for cell in [TableRow(self, raw).cell(field)])
        return (_without_unit(cell, column) for _, cell in cells)

    def _note_unused_columns(self) -> None:
        cells = self._header.row.cells
        unused = [shown(cell) for index, cell in enumerate(cells) if cell and index not in self._header.fields]
        if unused and not self.layout.is_export:
            self.remarks.note(f"read as {self.layout.name}, without the unknown columns {', '.join(unused[:20])}")


class TableRow:
    __slots__ = ("_raw", "table")

    def __init__(self, table: InputTable, raw: RawRow) -> None:
        self.table = table
        self._raw = raw

    @property
    def place(self) -> Place:
        return Place(self._raw.line, self._raw.text)

    @property
    def is_misshapen(self) -> bool:
        return self.table.shape_fault(self._raw) is not None

    def possible(self, field: str, parse: Callable[[str], T]) -> list[T]:
        """What a bad row may say in a column. A stray separator moves the cells after it to the right."""
        cells, index = self._raw.cells or self._raw.pieces, self.table.indexes[field]
        moved = max(0, len(cells) - self.table.width) if index and self.is_misshapen else 0
        values = []
        for cell in cells[index : index + moved + 1]:
            with suppress(BadValueError):
                values.append(parse(cell))
        return values

    def cell(self, field: str) -> str:
        """The cell as typed; empty if the table has no such column."""
        index = self.table.indexes.get(field)
        return self._raw.cells[index] if index is not None and index < len(self._raw.cells) else ""

    def cell_before(self, field: str, columns: int) -> str:
        """A cell that has no heading of its own, by how far to the left of a known column it stands."""
        index = self.table.indexes[field] - columns
        return self._raw.cells[index] if 0 <= index < len(self._raw.cells) else ""

    def error(self, field: str, cause: str) -> BadRowError:
        return BadRowError(f"column {shown(self.table.heading(field))}, value {shown(self.cell(field))}: {cause}")

    def get(self, field: str, parse: Callable[[str], T]) -> T:
        cell = self.cell(field)
        if not cell:
            raise self.error(field, "it is empty. Fill it in" if self.table.has(field) else "it is missing. Add it")
        try:
            return parse(cell)
        except BadValueError as error:
            raise self.error(field, str(error)) from None

    def number(self, field: str) -> Decimal:
        return self.get(field, lambda cell: self._number(cell, field))

    def signed_number(self, field: str) -> Decimal:
        if size := numbers.without_minus(self.cell(field)):
            return self.get(field, lambda _: -self._number(size, field))
        return self.number(field)

    def _number(self, cell: str, field: str) -> Decimal:
        column = self.table.layout.columns[field]
        cell = _without_unit(cell, column)
        if numbers.is_two_way(cell):
            return numbers.settle(cell, marks=self.table.marks(field), small=column.small)
        return numbers.number(cell)

    def amount(self, field: str) -> str:
        """A number as events spell it."""
        return numbers.written(self.number(field))

    def day(self, field: str) -> date:
        return self.get(field, lambda cell: dates.day(cell, order=self.table.order(field)))

    def stamp(self, field: str) -> datetime:
        return self.get(field, lambda cell: dates.stamp(cell, order=self.table.order(field)))

    def point(self) -> str:
        return self.get("point", words.point_id) if self.table.has("point") else self.table.default_point()

    def filled(self, fields: Iterable[str]) -> list[str]:
        return [field for field in fields if self.cell(field)]


def _indexes(header: HeadingRow[Headings]) -> dict[str, int]:
    if len(header.row.cells) > limits.COLUMNS and any(header.row.cells[limits.COLUMNS :]):
        raise BadFileError(f"it has over {limits.COLUMNS} columns. Remove those that are not needed")
    for field, times in Counter(header.fields.values()).items():
        if times > 1:
            twins = [shown(header.row.cells[index]) for index, other in header.fields.items() if other == field]
            raise BadFileError(f"columns {' and '.join(twins[:2])} mean the same. Remove or rename one")
    return {field: index for index, field in header.fields.items()}


def _without_unit(cell: str, column: Column) -> str:
    if not column.units or (cell[-1:] in "0123456789" and not cell.endswith("m3")):
        return cell
    return _unit_pattern(column.units).sub("", cell).rstrip()


@cache
def _unit_pattern(units: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=[\d\s])(?:{'|'.join(map(re.escape, units.split('|')))})$", re.IGNORECASE)
