"""The quick way through a long plain table: a day's rows at once. Anything unusual is left to the row's own reader."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, cast

from grosz.imports.formats import stamps
from grosz.imports.formats.meters.intervals.energy import GAP, Direction, energy_in
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.tables.columns import ColumnReader
from grosz.imports.tables.table import TableRow


class _When(NamedTuple):
    day_and_minutes: tuple[date, int | None] | None
    quarter: int


_UNUSUAL = _When(None, 0)


class DaysAtOnce:
    def __init__(self, rows: IntervalRows) -> None:
        table = rows.table
        self._rows = rows
        self._series = ColumnReader(table, ("point", "kind"), self._series_of)
        self._when = ColumnReader(table, list(stamps.COLUMNS), self._when_of)
        fields = [rows.energy, rows.export] if rows.export else [rows.energy]
        self._energies = [ColumnReader(table, [field], _usual_energy(field)) for field in fields]

    def take(self, columns: list[list[str]], first_line: int) -> Iterator[tuple[int, int]]:
        """Adds the runs of rows that are usual. Gives where each other run starts and stops, when its turn comes."""
        when = [found or _UNUSUAL for found in self._when.read(columns)]
        quarters = bytes(map(itemgetter(1), when))
        energies = [reader.read(columns) for reader in self._energies]
        start = 0
        for (series, day), run in groupby(zip(self._series.read(columns), map(itemgetter(0), when), strict=True)):
            stop = start + len(list(run))
            values = [column[start:stop] for column in energies]
            if not (series and day and self._add(series, day, quarters[start:stop], values, first_line + start)):
                yield start, stop
            start = stop

    def _add(
        self,
        series: tuple[str, Direction],
        day_and_minutes: tuple[date, int | None],
        quarters: bytes,
        values: list[list[int | None]],
        line: int,
    ) -> bool:
        (point, direction), (day, minutes) = series, day_and_minutes
        directions: tuple[Direction, ...] = ("use", "export") if direction == "use" else ("export",)
        if None in values[0] or None in values[-1]:
            return False
        energies = dict(zip(directions, cast("list[list[int]]", values), strict=False))
        return self._rows.profile.add_new(point, day, quarters, energies, minutes=minutes, line=line)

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
