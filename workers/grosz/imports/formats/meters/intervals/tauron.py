"""Tauron's downloads from eLicznik, and its two reports. Every stamp is an interval's end."""

import re
from datetime import datetime, time, timedelta
from typing import NoReturn

from grosz.dates import DAY
from grosz.imports.cells import words
from grosz.imports.formats import common
from grosz.imports.formats.meters.intervals.energy import GAP, Direction, kwh_column
from grosz.imports.formats.meters.intervals.profile import TAKE_THE_HOURS
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.formats.stamps import Location
from grosz.imports.message import BadFileError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_LAST_STAMPS = (timedelta(hours=23), timedelta(hours=23, minutes=45))


class _Download(IntervalRows):
    def __init__(self, table: InputTable) -> None:
        super().__init__(table)
        self._previous: dict[tuple[str, Direction], datetime] = {}

    def location(self, row: TableRow, point: str, direction: Direction) -> Location:
        """A spreadsheet rewrites 24:00 as 00:00. Right after its own day's last stamp, it is that day's end."""
        stamp = self.stamp(row)
        if _says_midnight(row) and self._previous.get((point, direction)) in [stamp + last for last in _LAST_STAMPS]:
            stamp += DAY
        self._previous[point, direction] = stamp
        return row.get("end", lambda _: self.locator.locate((point, direction), stamp))


class _DownloadOf2021(IntervalRows):
    def stamp(self, row: TableRow) -> datetime:
        """00:00 stands under the date that it ends."""
        return row.stamp("end") + DAY if _says_midnight(row) else row.stamp("end")


class _SevenColumns(_Download):
    def point(self, row: TableRow) -> str:
        return row.get("point", lambda cell: words.point_id(re.sub(r"(?i)^PPE: *", "", cell)))

    def value(self, row: TableRow) -> int:
        percent = common.number_or_gap(row, "complete")
        if percent is not None and percent < 100:
            self.table.remarks.note("intervals that it marks as less than 100% complete are taken for gaps")
            return GAP
        return super().value(row)


class _HoursWorkbook(_Download):
    def location(self, row: TableRow, point: str, direction: Direction) -> Location:
        """The repeated hour is marked, so the rows may be in any order."""
        if not row.cell("repeated"):
            return super().location(row, point, direction)
        stamp, is_repeated = self.stamp(row), row.get("repeated", words.yes_or_no)
        summer, winter = row.get("end", lambda _: self.locator.candidates(stamp))
        if summer != winter:
            return winter if is_repeated else summer
        if is_repeated:
            raise row.error("repeated", f"clocks did not repeat the hour that ends at {stamp:%H:%M}. Check the row")
        return super().location(row, point, direction)


def _says_midnight(row: TableRow) -> bool:
    return row.stamp("end").time() == time() and not re.search(r"[ T]24:00", row.cell("end"))


def _refuse_daily_totals(_table: InputTable) -> NoReturn:
    raise BadFileError(f"it has no column 'Data, godzina', as Tauron's download by the day has none. {TAKE_THE_HOURS}")


_OF_2021 = {"kwh": kwh_column("Pobór energii"), "export_kwh": kwh_column("Oddanie")}

LAYOUTS = (
    TableLayout(
        name="a Tauron export",
        columns={"point": common.POINT, "end": Column("Data"), "kwh": kwh_column("Wartość"), "kind": Column("Rodzaj")},
        needs=("end", "kwh", "kind"),
        read=lambda table: _Download(table).outcomes(),
        is_export=True,
    ),
    TableLayout(
        name="a Tauron export of 2021",
        columns={"point": common.POINT, "end": Column("Data, godzina"), **_OF_2021},
        needs=("end", "kwh"),
        read=lambda table: _DownloadOf2021(table).outcomes(),
        is_export=True,
    ),
    TableLayout(
        name="Tauron's report",
        columns={
            "point": Column("Nr punktu poboru energii"),
            "kind": Column("Rodzaj energii"),
            "end": Column("Data i godzina"),
            "kwh": kwh_column("Wartość [kWh/kvar]|Wartość [kWh/kvarh]"),
            "complete": Column("Kompletność", units="%"),
        },
        needs=("point", "kind", "end", "kwh"),
        read=lambda table: _SevenColumns(table).outcomes(),
        is_export=True,
    ),
    TableLayout(
        name="Tauron's workbook of hours",
        columns={
            "point": common.POINT,
            "end": Column("Godz."),
            "repeated": Column("Godz dodat"),
            "kwh": kwh_column("Ilość energii - ECP|ECP"),
            "export_kwh": kwh_column("Ilość energii - ECO|ECO"),
        },
        needs=("end", "kwh"),
        read=lambda table: _HoursWorkbook(table).outcomes(),
        is_export=True,
    ),
    TableLayout(name="Tauron's daily totals", columns=_OF_2021, needs=tuple(_OF_2021), read=_refuse_daily_totals),
)
