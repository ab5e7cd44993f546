"""A table of register readings: a column for each zone, or a row for each zone."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.imports.cells import words
from grosz.imports.cells.numbers import whole_number, written
from grosz.imports.drafts import Draft, Outcome, Place, Problem
from grosz.imports.formats import common
from grosz.imports.formats.meters.reading_days import ReadingDays
from grosz.imports.message import BadRowError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_UNITS = "kWh|m3|m³"
_ZONE_SETS = ({"total"}, {"day", "night"}, {"morning_peak", "afternoon_peak", "off_peak"})

_zone = words.Keywords(common.ZONES)
_reader = words.Keywords(
    {
        "operator": "operator|OSD|operatora|zdalny|rzeczywisty|RZEC|inkasent",
        "seller": "seller|sprzedawca|sprzedawcy|kontrolny",
        "customer": "customer|klient|klienta|odbiorca|odbiorcy|ODB|KLI",
        "estimate": "estimate|estimated|szacowany|szacunkowy|SZAC|prognoza",
    }
)


class ReadingKey(NamedTuple):
    """What a reading is of."""

    point: str
    day: date
    meter: str
    by: str

    def draft(self, place: Place, *, registers: Mapping[str, Decimal], extras: Mapping[str, object]) -> Draft:
        values = {zone: written(registers[zone]) for zone in common.ZONES if zone in registers}
        data = {"date": self.day.isoformat(), "meter": self.meter, "by": self.by, "registers": values, **extras}
        # Where its group changes, a meter has old and new registers on one day.
        about = f"meter {self.meter} on {self.day}, {self.by}, {' and '.join(values)}"
        return Draft(place, "meter.read", self.point, self.day, data, about=about)


def reading_of(row: TableRow, days: ReadingDays) -> ReadingKey:
    """Its `by` may also be `estimate`."""
    if not row.table.has("by"):
        row.table.remarks.note("it has no column 'by', so the readings are taken as the operator's")
    by = row.get("by", _reader) if row.table.has("by") else "operator"
    if by == "estimate":
        row.table.remarks.leave_out("estimated readings")
    return ReadingKey(row.point(), days.of(row), row.get("meter", words.identifier), by)


def _read(table: InputTable) -> Iterator[Outcome]:
    days = ReadingDays(table, "date")
    return _read_zone_rows(table, days) if table.has("zone") else table.each(lambda row: _read_row(row, days))


def _read_row(row: TableRow, days: ReadingDays) -> Draft | None:
    reading = reading_of(row, days)
    if reading.by == "estimate":
        return None
    registers = _complete({zone: row.number(zone) for zone in row.filled(common.ZONES)})
    return reading.draft(row.place, registers=registers, extras=_extras(row))


def _read_zone_rows(table: InputTable, days: ReadingDays) -> Iterator[Outcome]:
    found: dict[ReadingKey, tuple[Place, dict[str, Decimal], dict[str, object]]] = {}

    def add(row: TableRow) -> None:
        reading, zone, value = reading_of(row, days), row.get("zone", _zone), row.number("total")
        _, registers, extras = found.setdefault(reading, (row.place, {}, _extras(row)))
        if extras != _extras(row) or registers.setdefault(zone, value) != value:
            raise BadRowError("it disagrees with an earlier row of the same reading. That one was sent; keep one")

    yield from table.each(add)
    for reading, (place, registers, extras) in found.items():
        try:
            if reading.by != "estimate":
                yield reading.draft(place, registers=_complete(registers), extras=extras)
        except BadRowError as error:
            yield Problem(place, str(error))


def _complete(registers: dict[str, Decimal]) -> dict[str, Decimal]:
    """All the zones of one tariff group. A total beside them must be their sum."""
    zones = {zone: value for zone, value in registers.items() if zone != "total"}
    if zones and registers.get("total") == sum(zones.values()):
        registers = zones
    if set(registers) not in _ZONE_SETS:
        raise BadRowError(
            f"the reading has {' and '.join(registers) or 'no value'}. "
            "Give total; or day and night; or morning_peak, afternoon_peak and off_peak"
        )
    return registers


def _extras(row: TableRow) -> dict[str, object]:
    extras: dict[str, object] = {}
    if row.cell("multiplier"):
        extras["multiplier"] = row.amount("multiplier")
    if row.cell("digits"):
        extras["digits"] = row.get("digits", whole_number)
    if row.cell("bill_now") and row.get("bill_now", words.yes_or_no):
        extras["bill_now"] = True
    return extras


def _register(zone: str) -> Column:
    names = common.ZONES[zone].split("|")
    spellings = [f"{prefix}{name}" for prefix in ("", "strefa ", "wskazanie ", "stan ", "reading ") for name in names]
    alone = ["reading", "value", "wskazanie", "stan", "stan licznika", "odczyt", "wskazanie licznika"]
    return Column("|".join(spellings + alone if zone == "total" else spellings), units=_UNITS)


LAYOUT = TableLayout(
    name="a table of readings",
    columns={
        "point": common.POINT,
        "date": Column("date|data|reading date|data odczytu"),
        "meter": Column(
            "meter|licznik|serial|meter serial|meter number|numer licznika|nr licznika|numer fabryczny|"
            "gazomierz|numer gazomierza|nr gazomierza",
            any_word=True,
        ),
        "by": Column("by|odczytał|read by|source|kto|źródło|rodzaj|rodzaj odczytu|typ odczytu"),
        "zone": Column("zone|strefa", any_word=True),
        **{zone: _register(zone) for zone in common.ZONES},
        "multiplier": Column("multiplier|mnożna|mnożnik"),
        "digits": Column("digits|cyfry|liczba cyfr"),
        "bill_now": Column("bill_now|rozlicz teraz|na żądanie"),
    },
    needs=("date", "meter", "|".join(common.ZONES)),
    read=_read,
)
