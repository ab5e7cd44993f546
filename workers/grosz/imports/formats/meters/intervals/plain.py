"""Our own table of intervals."""

from collections.abc import Iterator
from datetime import datetime

from grosz.imports.drafts import Outcome
from grosz.imports.formats import common, stamps
from grosz.imports.formats.meters.intervals.bulk import DaysAtOnce
from grosz.imports.formats.meters.intervals.energy import kwh_column
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_USE = ("", "energy", "use", "usage", "consumption", "import", "value", "energia", "zużycie", "pobór", "wartość")
_EXPORT = ("export", "exported", "oddanie", "oddana", "energia oddana", "eksport")


class _PlainRows(IntervalRows):
    def __init__(self, table: InputTable) -> None:
        field = "start" if table.has("start") else "end"
        super().__init__(table, field=field, stamps_are_ends=field == "end")

    def gather(self) -> Iterator[Outcome]:
        return self.table.each(self.add, at_once=DaysAtOnce(self).take)

    def stamp(self, row: TableRow) -> datetime:
        return stamps.plain_stamp(row, self.field)


def _with_unit(names: tuple[str, ...], unit: str) -> str:
    return "|".join(f"{name} {unit}".strip() for name in names)


LAYOUT = TableLayout(
    name="a table of intervals",
    columns={
        "point": common.POINT,
        **stamps.COLUMNS,
        "kwh": kwh_column(_with_unit(_USE, "kWh")),
        "wh": Column(_with_unit(_USE, "Wh"), units="Wh"),
        "export_kwh": kwh_column(_with_unit(_EXPORT, "kWh")),
        "export_wh": Column(_with_unit(_EXPORT, "Wh"), units="Wh"),
        "kind": Column("Rodzaj|kind|direction|kierunek"),
    },
    needs=("start|end", "kwh|wh"),
    read=lambda table: _PlainRows(table).outcomes(),
)
