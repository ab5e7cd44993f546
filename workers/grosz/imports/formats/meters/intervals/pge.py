"""PGE's eBOK export: a row for each day and direction, and a column for each hour."""

from collections.abc import Iterator
from datetime import date

from grosz.imports.cells import dates
from grosz.imports.drafts import Outcome
from grosz.imports.formats import common
from grosz.imports.formats.meters.intervals.energy import energy_in, energy_kind
from grosz.imports.formats.meters.intervals.profile import Profile
from grosz.imports.formats.stamps import Locator
from grosz.imports.message import BadRowError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_HOURS = [f"H{hour:02}" for hour in range(1, 25)]
_REPEATED = "H02A"
_LAST = "H25"


def _read(table: InputTable) -> Iterator[Outcome]:
    profile = Profile(locator=Locator(stamps_are_ends=False), usual_minutes=60, remarks=table.remarks)

    def add(row: TableRow) -> None:
        kind, point = row.get("kind", energy_kind), row.point()
        if kind != "use" and kind != "export":
            profile.leave_out(point, kind, row.place)
            return
        day = row.day("date")
        for hour, value in enumerate([energy_in(row, field) for field in _fields_of(row, day)]):
            profile.add(point, kind, (day, hour * 4), value=value, minutes=60, line=row.place.line)

    yield from table.each(add)
    yield from profile.outcomes()


def _fields_of(row: TableRow, day: date) -> list[str]:
    """The columns that hold the day's hours, in order."""
    hours = dates.hours_in(day)
    if hours == 25:
        return _autumn_fields(row, day)
    for field in (_REPEATED, _LAST):
        if common.number_or_gap(row, field):
            raise row.error(field, f"{day} has only {hours} hours. Check the date")
    return _HOURS if hours == 24 else _spring_fields(row, day)


def _spring_fields(row: TableRow, day: date) -> list[str]:
    empty = [field for field in ("H03", "H24", "H02") if common.is_blank(row.cell(field))]
    spare = empty or [field for field in ("H03", "H24", "H02") if row.number(field) == 0]
    if not spare:
        raise BadRowError(f"{day} has 23 hours, but the row has 24 values. Empty H03, the hour that clocks skipped")
    return [field for field in _HOURS if field != spare[0]]


def _autumn_fields(row: TableRow, day: date) -> list[str]:
    if not common.is_blank(row.cell(_REPEATED)):
        return [*_HOURS[:2], _REPEATED, *_HOURS[2:]]
    if not common.is_blank(row.cell(_LAST)):
        return [*_HOURS, _LAST]
    raise BadRowError(f"{day} has 25 hours, but the row has 24 values. Give the hours in order in H01 to H25")


LAYOUT = TableLayout(
    name="a PGE export",
    columns={
        "point": common.POINT,
        "date": Column("Data|Data odczytu|date|dzień|doba"),
        "kind": Column("Kierunek|direction|rodzaj|rodzaj energii|typ"),
        **{
            field: Column(f"{field}|{field.replace('H0', 'H')}", units="kWh", small=True)
            for field in (*_HOURS, _REPEATED, _LAST)
        },
    },
    needs=("date", "kind", *_HOURS),
    read=_read,
    is_export=True,
    by_position=("point", "date", "kind"),
)
