"""The quick way through a long plain table: a day's rows at once. Anything unusual is left to the row's own reader."""

from array import array
from collections.abc import Callable, Iterator
from datetime import date
from itertools import takewhile
from typing import NamedTuple, cast

from grosz.imports.formats import stamps
from grosz.imports.formats.meters.intervals.energy import GAP, Direction, energy_in
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.tables.columns import ColumnReader
from grosz.imports.tables.table import TableRow

_MOST_IN_A_DAY = 100
_DAYS_REMEMBERED = 4096
_DayAndMinutes = tuple[date, int | None]


class _When(NamedTuple):
    day_and_minutes: _DayAndMinutes
    quarter: int


class _Stamps(NamedTuple):
    """Rows in a row, of one day and one length. Most points' have the very same cells."""

    cells: list[list[str]]
    """Of each column that says when."""
    day_and_minutes: _DayAndMinutes | None
    """None if the stamps are unusual, or one is repeated."""
    quarters: bytes


class DaysAtOnce:
    def __init__(self, rows: IntervalRows) -> None:
        table = rows.table
        self._rows = rows
        self._series = ColumnReader(table, ("point", "kind"), self._series_of)
        self._when = ColumnReader(table, list(stamps.COLUMNS), self._when_of)
        fields = [rows.energy, rows.export] if rows.export else [rows.energy]
        self._energies = [ColumnReader(table, [field], _usual_energy(field)) for field in fields]
        self._runs: dict[tuple[str, ...], _Stamps] = {}
        """By its first row's cells."""

    def take(self, columns: list[list[str]], first_line: int) -> Iterator[tuple[int, int]]:
        """Adds the runs of rows that are usual. Gives where each other run starts and stops, when its turn comes."""
        when = [columns[index] for index in self._when.indexes]
        energies = [cast("list[int]", reader.read(columns)) for reader in self._energies]  # `_add` finds any None.
        start = 0
        for end, series in self._series.runs(columns):
            while start < end:
                run = self._run(when, start, end)
                stop = start + len(run.cells[0])
                values = [column[start:stop] for column in energies]
                if not (series and self._add(series, run, values, first_line + start)):
                    yield start, stop
                start = stop

    def _run(self, when: list[list[str]], start: int, end: int) -> _Stamps:
        """The one that starts at this row, and stops by that one."""
        first = tuple([column[start] for column in when])
        known = self._runs.get(first)
        if known and (stop := start + len(known.cells[0])) <= end and known.cells == [c[start:stop] for c in when]:
            return known
        run = self._read_run([column[start : min(end, start + _MOST_IN_A_DAY)] for column in when])
        if len(self._runs) > _DAYS_REMEMBERED:
            self._runs.clear()
        count = len(run.cells[0])
        is_cut_short = start + count == len(when[0])
        if not (is_cut_short or (known and len(known.cells[0]) > count)):
            self._runs[first] = run
        return run

    def _read_run(self, when: list[list[str]]) -> _Stamps:
        first, *rest = self._when.read_own(when)
        day = first and first.day_and_minutes
        rows = [first, *takewhile(lambda row: (row and row.day_and_minutes) == day, rest)]
        quarters = bytes([row.quarter for row in rows if row])
        is_usual = len(set(quarters)) == len(rows)
        return _Stamps([column[: len(rows)] for column in when], day if is_usual else None, quarters)

    def _add(self, series: tuple[str, Direction], run: _Stamps, values: list[list[int]], line: int) -> bool:
        if run.day_and_minutes is None:
            return False
        (point, direction), (day, minutes) = series, run.day_and_minutes
        try:
            energies = {direction: array("q", values[0])}
            if len(values) > 1:
                energies.setdefault("export", array("q", values[1]))
        except TypeError:  # A None.
            return False
        return self._rows.profile.add_new(point, day, run.quarters, energies, minutes=minutes, line=line)

    def _series_of(self, row: TableRow) -> tuple[str, Direction] | None:
        kind = self._rows.kind(row)
        return (self._rows.point(row), kind) if kind == "use" or kind == "export" else None

    def _when_of(self, row: TableRow) -> _When | None:
        """The hour that autumn repeats is told apart by the rows' order, so it is not usual."""
        stamp, minutes, locator = self._rows.stamp(row), stamps.stated_minutes(row), self._rows.locator
        summer, winter = row.get(self._rows.field, lambda _: locator.candidates(stamp))
        day, quarter = summer
        is_usual = summer == winter and (minutes != 60 or locator.is_on_the_hour(quarter))
        return _When((day, minutes), quarter) if is_usual else None


def _usual_energy(field: str) -> Callable[[TableRow], int | None]:
    """A gap in use is counted for a remark."""

    def read(row: TableRow) -> int | None:
        value = energy_in(row, field)
        return None if value == GAP and not field.startswith("export") else value

    return read
