"""Reads a column at a time: each distinct cell once, by the code that reads a single row."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Generic, TypeVar

from grosz.imports.containers.rows import RawRow, bare
from grosz.imports.message import BadRowError
from grosz.imports.tables.table import InputTable, TableRow

T = TypeVar("T")

_REMEMBERED = 200_000


class ColumnReader(dict[str | tuple[str, ...], T | None], Generic[T]):
    """`read` may look at these fields only. What it refuses is None, for the row's own reader to explain."""

    def __init__(self, table: InputTable, fields: Sequence[str], read: Callable[[TableRow], T | None]) -> None:
        self._table = table
        self.indexes = [table.indexes[field] for field in fields if table.has(field)]
        self._read_row = read

    def read(self, columns: list[list[str]]) -> list[T | None]:
        return self.read_own([columns[index] for index in self.indexes])

    def read_own(self, own: list[list[str]]) -> list[T | None]:
        """From the columns of `indexes` alone."""
        if len(self) > _REMEMBERED:
            self.clear()
        return list(map(self.__getitem__, own[0] if len(own) == 1 else zip(*own, strict=True)))

    def runs(self, columns: list[list[str]]) -> Iterator[tuple[int, T | None]]:
        """Where each run of rows with the same cells stops, and what they say."""
        if len(self) > _REMEMBERED:
            self.clear()
        own, stop = [columns[index] for index in self.indexes], 0
        if not own:
            yield len(columns[0]), self[()]
        keys: Iterable[str | tuple[str, ...]] = own[0] if len(own) == 1 else zip(*own, strict=True)
        for key, run in groupby(keys):
            stop += len(list(run))
            yield stop, self[key]

    def __missing__(self, key: str | tuple[str, ...]) -> T | None:
        cells = [""] * self._table.width
        for index, cell in zip(self.indexes, [key] if isinstance(key, str) else key, strict=True):
            cells[index] = bare(cell)
        try:
            self[key] = self._read_row(TableRow(self._table, RawRow(0, cells, "")))
        except BadRowError:
            self[key] = None
        return self[key]
