"""The point, its use and the readings."""

from collections.abc import Sequence

from grosz.documents.content import particulars, polish, terms
from grosz.documents.pdf.blocks.charts import draw_charts
from grosz.documents.pdf.paper import Paper
from grosz.documents.pdf.style import BODY, NOTE
from grosz.documents.pdf.table import PrintedRow, PrintedTable, fact_grid
from grosz.events.invoices import Invoice, ReadingUsed


def draw_usage(paper: Paper, doc: Invoice) -> None:
    paper.heading("Zużycie", keep=150)
    for title, address in particulars.point_address(doc):
        paper.paragraph(f"{title}: {address}", BODY)
    fact_grid(paper, [*particulars.supply_facts(doc), *particulars.use_facts(doc)])
    if doc.use.zones:
        draw_charts(paper, doc)
    before = particulars.readings_before(doc)
    for readings, title in ((before, "Odczyt przed korektą"), (doc.readings, "Odczyt po korekcie")):
        if readings:
            paper.y += 6
            _readings(readings, title if before else "Data odczytu", doc).draw(paper)
    for note in particulars.reading_notes(doc):
        paper.paragraph(note, NOTE, before=3)


def _readings(readings: Sequence[ReadingUsed], title: str, doc: Invoice) -> PrintedTable:
    zones = list(dict.fromkeys(zone for reading in readings for zone in reading.registers))
    unit = "m³" if particulars.is_gas(doc) else "kWh"
    states = [f"Wskazanie, {unit}" if zone == "total" else terms.zone_in_full(zone).capitalize() for zone in zones]
    meter = "Gazomierz" if particulars.is_gas(doc) else "Licznik"
    rows = [_reading(reading, zones, doc) for reading in readings]
    return PrintedTable((title, meter, "Rodzaj odczytu", "Mnożna", *states), rows, numbers_from=3, wide=2)


def _reading(reading: ReadingUsed, zones: list[str], doc: Invoice) -> PrintedRow:
    states = (polish.number(reading.registers[zone]) if zone in reading.registers else "–" for zone in zones)
    kind = particulars.reading_kind(reading, doc)
    cells = (polish.day(reading.date), reading.meter, kind, polish.number(reading.multiplier), *states)
    return PrintedRow(cells, NOTE if reading.set_aside else BODY)
