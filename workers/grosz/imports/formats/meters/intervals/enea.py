"""Enea's eBOK export. A stamp is an interval's last minute, or in older files its start."""

from contextlib import suppress
from datetime import datetime, timedelta

from grosz.imports.cells import dates
from grosz.imports.formats import common
from grosz.imports.formats.meters.intervals.energy import kwh_column
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.message import BadValueError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_HEADINGS = "Wolumen energii elektrycznej {} bilansowaniem godzinowym|energia {} bilansowaniem|{} bilansowaniem"


class _EneaRows(IntervalRows):
    def __init__(self, table: InputTable) -> None:
        super().__init__(table, stamps_are_ends=_has_last_minutes(table))

    def stamp(self, row: TableRow) -> datetime:
        stamp = row.stamp("end")
        if not self.locator.stamps_are_ends:
            self.table.remarks.note("its stamps are taken as each interval's start, as in Enea's older files")
            return stamp
        if stamp.minute % 15 != 14:
            raise row.error("end", "this file's stamps are an interval's last minute, like 00:59. Download it again")
        return stamp.replace(second=0) + timedelta(minutes=1)


def _has_last_minutes(table: InputTable) -> bool:
    for cell in table.sample("end"):
        with suppress(BadValueError):
            if dates.stamp(cell, order=table.order("end")).minute % 15 == 14:
                return True
    return False


LAYOUT = TableLayout(
    name="an Enea export",
    columns={
        "point": common.POINT,
        "end": Column("Data"),
        "kwh": kwh_column(_HEADINGS.format("pobranej z sieci przed", "pobrana przed", "pobrana przed")),
        "export_kwh": kwh_column(_HEADINGS.format("oddanej do sieci przed", "oddana przed", "oddana przed")),
    },
    needs=("end", "kwh"),
    read=lambda table: _EneaRows(table).outcomes(),
    is_export=True,
)
