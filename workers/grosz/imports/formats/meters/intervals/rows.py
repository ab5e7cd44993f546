"""Reads a table that has a row for each interval. Such tables differ mostly in what a stamp means."""

from collections.abc import Iterator
from datetime import datetime

from grosz.imports.cells import dates
from grosz.imports.drafts import Outcome
from grosz.imports.formats.meters.intervals.energy import Direction, EnergyKind, energy_in, energy_kind
from grosz.imports.formats.meters.intervals.profile import TAKE_THE_HOURS, Profile
from grosz.imports.formats.stamps import Location, Locator, stated_minutes
from grosz.imports.message import BadFileError
from grosz.imports.tables.table import InputTable, TableRow

_PAST_USE = ". If these are periods that another system billed, head the kWh 'past_use'"


class IntervalRows:
    """A format overrides what its rows do differently."""

    def __init__(self, table: InputTable, *, field: str = "end", stamps_are_ends: bool = True) -> None:
        self.table = table
        self.field = field
        """The column that places a row."""
        self.energy = "kwh" if table.has("kwh") else "wh"
        self.export = next(filter(table.has, ("export_kwh", "export_wh")), None)
        self.locator = Locator(stamps_are_ends=stamps_are_ends)
        usual_minutes = 60 if table.layout.is_export else None
        self.profile = Profile(locator=self.locator, usual_minutes=usual_minutes, remarks=table.remarks)

    def outcomes(self) -> Iterator[Outcome]:
        cells = self.table.sample(self.field)
        if cells and all(map(dates.is_plain_date, cells)):
            hint = _PAST_USE if self.table.has("start") and self.table.has("end") else ""
            raise BadFileError(f"its rows have dates, but no hours. {TAKE_THE_HOURS}{hint}")
        yield from self.gather()
        yield from self.profile.outcomes()

    def gather(self) -> Iterator[Outcome]:
        return self.table.each(self.add)

    def add(self, row: TableRow) -> None:
        kind, point = self.kind(row), self.point(row)
        if kind != "use" and kind != "export":
            self.profile.leave_out(point, kind, row.place)
            return
        location = self.location(row, point, kind)
        values = {kind: self.value(row)}
        if kind == "use" and self.export:
            values["export"] = energy_in(row, self.export)
        minutes = stated_minutes(row)
        for direction, value in values.items():
            self.profile.add(point, direction, location, value=value, minutes=minutes, line=row.place.line)

    def kind(self, row: TableRow) -> EnergyKind:
        return row.get("kind", energy_kind) if self.table.has("kind") else "use"

    def point(self, row: TableRow) -> str:
        return row.point()

    def value(self, row: TableRow) -> int:
        return energy_in(row, self.energy)

    def stamp(self, row: TableRow) -> datetime:
        return row.stamp(self.field)

    def location(self, row: TableRow, point: str, direction: Direction) -> Location:
        stamp = self.stamp(row)
        return row.get(self.field, lambda _: self.locator.locate((point, direction), stamp))
