"""Tables with a row for each interval: our own, Tauron's and Enea's. They differ in what a stamp means."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta

from grosz.dates import DAY
from grosz.imports.cells import dates
from grosz.imports.cells.numbers import whole_number
from grosz.imports.drafts import Outcome
from grosz.imports.formats import common
from grosz.imports.formats.meters.intervals.energy import NETTED_ROWS, direction, interval_use, kwh_in
from grosz.imports.formats.meters.intervals.profile import Profile
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_TIME_ONLY = re.compile(r"\d\d?:\d\d(:\d\d)?")


def _read(table: InputTable, *, stamp_of: Callable[[TableRow], datetime], field: str) -> Iterator[Outcome]:
    profile = Profile(stamps_are_ends=field == "end", usual_minutes=60 if table.layout.is_export else None)
    energy = "kwh" if table.has("kwh") else "wh"

    def add(row: TableRow) -> None:
        if _is_use(row, energy):
            point, stamp = row.point(), stamp_of(row)
            location = row.get(field, lambda _: profile.locate(point, stamp))
            value = interval_use(row, energy)
            profile.add(point, location, value=value, minutes=_minutes(row), line=row.place.line)

    yield from table.each(add)
    yield from profile.outcomes()


def _is_use(row: TableRow, energy: str) -> bool:
    """Also counts what is left out."""
    remarks = row.table.remarks
    kind = row.get("kind", direction) if row.table.has("kind") else "use"
    if kind == "netted":
        remarks.leave_out(NETTED_ROWS)
    elif exported := kwh_in(row, energy if kind == "export" else "export"):
        remarks.leave_out_export(exported)
    return kind == "use"


def _minutes(row: TableRow) -> int | None:
    if row.table.has("minutes"):
        field, minutes = "minutes", row.get("minutes", whole_number)
    elif row.table.has("start") and row.table.has("end"):
        field, minutes = "end", _minutes_between(_plain_stamp(row, "start"), _plain_stamp(row, "end"))
    else:
        return None
    if minutes not in (15, 60):
        raise row.error(field, f"it makes the interval {minutes} minutes long. Give 15 or 60 minutes a row")
    return minutes


def _minutes_between(start: datetime, end: datetime) -> int:
    """A local end may be an hour off across a clock change, or a day off where it is a bare 00:00."""
    if start.tzinfo and end.tzinfo:
        return (end - start) // timedelta(minutes=1)
    minutes = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) // timedelta(minutes=1)
    if minutes < 0 and end.time() == time():
        return minutes + 24 * 60
    shift = (dates.hours_in(start.date()) - 24) * 60
    return minutes + shift if start.hour in (1, 2) and minutes not in (15, 60) else minutes


def _plain_stamp(row: TableRow, field: str) -> datetime:
    if row.table.has("date") and _TIME_ONLY.fullmatch(row.cell(field)):
        day = row.day("date")
        stamp = row.get(field, lambda cell: dates.stamp(f"{day} {cell}", order="unknown"))
        return stamp + DAY if field == "end" and stamp == datetime.combine(day, time()) else stamp
    return row.stamp(field)


def _read_plain(table: InputTable) -> Iterator[Outcome]:
    field = "start" if table.has("start") else "end"
    return _read(table, stamp_of=lambda row: _plain_stamp(row, field), field=field)


def _read_tauron(table: InputTable) -> Iterator[Outcome]:
    """A spreadsheet rewrites 24:00 as the next day's 00:00. Right after its own day's 23:00, it is that day's end."""
    previous = None

    def stamp_of(row: TableRow) -> datetime:
        nonlocal previous
        stamp = row.stamp("end")
        if previous == stamp + timedelta(hours=23) and _says_midnight(row):
            stamp += DAY
        previous = stamp
        return stamp

    return _read(table, stamp_of=stamp_of, field="end")


def _tauron_2021_stamp(row: TableRow) -> datetime:
    """00:00 stands under the date that it ends."""
    return row.stamp("end") + DAY if _says_midnight(row) else row.stamp("end")


def _says_midnight(row: TableRow) -> bool:
    return row.stamp("end").time() == time() and not re.search(r"[ T]24:00", row.cell("end"))


def _enea_stamp(row: TableRow) -> datetime:
    """The stamp is the interval's last minute."""
    stamp = row.stamp("end").replace(second=0)
    if stamp.minute % 15 != 14:
        raise row.error("end", "Enea's stamps are an interval's last minute, like 00:59. Download the file again")
    return stamp + timedelta(minutes=1)


def _energy(headings: str) -> Column:
    return Column(headings, units="kWh", small=True)


def _with_unit(unit: str) -> str:
    names = ("", "energy", "use", "usage", "consumption", "import", "value", "energia", "zużycie", "pobór", "wartość")
    return "|".join(f"{name} {unit}".strip() for name in names)


_KIND = Column("Rodzaj|kind|direction|kierunek")
_ENEA = "Wolumen energii elektrycznej {} bilansowaniem godzinowym|energia {} bilansowaniem|{} bilansowaniem"

LAYOUTS = (
    TableLayout(
        name="a table of intervals",
        columns={
            "point": common.POINT,
            "date": Column("date|data|dzień"),
            "start": Column("start|początek|from|od|interval start|start time|czas od|godzina od|data od"),
            "end": Column("end|koniec|to|do|interval end|end time|czas do|godzina do|data do"),
            "minutes": Column("minutes|minuty|minut"),
            "kwh": _energy(_with_unit("kWh")),
            "wh": Column(_with_unit("Wh"), units="Wh"),
            "export": _energy("export kWh|oddanie kWh|exported kWh"),
            "kind": _KIND,
        },
        needs=("start|end", "kwh|wh"),
        read=_read_plain,
    ),
    TableLayout(
        name="a Tauron export",
        columns={"point": common.POINT, "end": Column("Data"), "kwh": _energy("Wartość"), "kind": Column("Rodzaj")},
        needs=("end", "kwh", "kind"),
        read=_read_tauron,
        is_export=True,
    ),
    TableLayout(
        name="a Tauron export of 2021",
        columns={
            "point": common.POINT,
            "end": Column("Data, godzina"),
            "kwh": _energy("Pobór energii"),
            "export": _energy("Oddanie"),
        },
        needs=("end", "kwh"),
        read=lambda table: _read(table, stamp_of=_tauron_2021_stamp, field="end"),
        is_export=True,
    ),
    TableLayout(
        name="an Enea export",
        columns={
            "point": common.POINT,
            "end": Column("Data"),
            "kwh": _energy(_ENEA.format("pobranej z sieci przed", "pobrana przed", "pobrana przed")),
            "export": _energy(_ENEA.format("oddanej do sieci przed", "oddana przed", "oddana przed")),
        },
        needs=("end", "kwh"),
        read=lambda table: _read(table, stamp_of=_enea_stamp, field="end"),
        is_export=True,
    ),
)
