"""PSG's gas readings: a row for each period of use, with the meter at both its ends."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from grosz.dates import DAY
from grosz.imports.drafts import Draft, Outcome, Place
from grosz.imports.formats.meters.reading_days import ReadingDays
from grosz.imports.formats.meters.readings import ReadingKey, reading_of
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow


def _read(table: InputTable) -> Iterator[Outcome]:
    """An opening value is marked as one, since the row that closes with it may be in another file."""
    closings: set[tuple[str, str, date, Decimal]] = set()
    openings: list[tuple[Place, ReadingKey, date, Decimal]] = []
    days = ReadingDays(table, "date")

    def read_row(row: TableRow) -> Draft | None:
        closing, value = reading_of(row, days), row.number("closing")
        if row.filled(["from", "opening"]):
            first_day = _first_day(row, last_day=closing.day)
            opening = closing._replace(day=_opening_day(first_day, last_day=closing.day), by="operator")
            openings.append((row.place, opening, first_day, row.number("opening")))
        closings.add((closing.point, closing.meter, closing.day, value))
        return None if closing.by == "estimate" else closing.draft(row.place, registers={"total": value}, extras={})

    yield from table.each(read_row)
    for place, opening, first_day, value in openings:
        if closings.isdisjoint((opening.point, opening.meter, day, value) for day in (first_day, first_day - DAY)):
            draft = opening.draft(place, registers={"total": value}, extras={"opening": True})
            yield draft._replace(about=f"{draft.about}, as an opening")


def _first_day(row: TableRow, *, last_day: date) -> date:
    if row.day("from") > last_day:
        raise row.error("from", f"it is after the period's end, {last_day}. Mend one of the dates")
    return row.day("from")


def _opening_day(first_day: date, *, last_day: date) -> date:
    """A period from the 1st opens at the end of the month before. Any other starts on the last reading's date."""
    return first_day - DAY if first_day.day == 1 and last_day.day != 1 else first_day


LAYOUT = TableLayout(
    name="a PSG export",
    columns={
        "point": Column("Numer ewidencyjny"),
        "meter": Column("Numer fabryczny"),
        "by": Column("Rodzaj odczytu"),
        "from": Column("Data początku zużycia"),
        "date": Column("Data końca zużycia"),
        "opening": Column("Wskazanie na początek", units="m3|m³"),
        "closing": Column("Wskazanie na koniec", units="m3|m³"),
    },
    needs=("point", "meter", "by", "date", "closing"),
    read=_read,
    is_export=True,
)
