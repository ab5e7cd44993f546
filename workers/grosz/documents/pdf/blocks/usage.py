"""The point, its use and the readings."""

from grosz.documents.content import particulars, polish, terms
from grosz.documents.pdf.blocks.charts import draw_charts
from grosz.documents.pdf.paper import Paper
from grosz.documents.pdf.style import BODY, NOTE
from grosz.documents.pdf.table import PrintedRow, PrintedTable, fact_grid
from grosz.events.invoices import Invoice, ReadingUsed


def draw_usage(paper: Paper, doc: Invoice) -> None:
    paper.heading("Zużycie", keep=150)
    fact_grid(paper, [*particulars.supply_facts(doc), *particulars.use_facts(doc)])
    draw_charts(paper, doc)
    if doc.readings:
        paper.y += 6
        _readings(doc).draw(paper)
    for note in particulars.reading_notes(doc):
        paper.paragraph(note, NOTE, before=3)


def _readings(doc: Invoice) -> PrintedTable:
    zones = list(dict.fromkeys(zone for reading in doc.readings for zone in reading.registers))
    unit = "m³" if particulars.is_gas(doc) else "kWh"
    states = [f"Wskazanie, {unit}" if zone == "total" else terms.zone_in_full(zone).capitalize() for zone in zones]
    meter = "Gazomierz" if particulars.is_gas(doc) else "Licznik"
    rows = [_reading(reading, zones, doc) for reading in doc.readings]
    return PrintedTable(("Data odczytu", meter, "Rodzaj odczytu", "Mnożna", *states), rows, numbers_from=3, wide=2)


def _reading(reading: ReadingUsed, zones: list[str], doc: Invoice) -> PrintedRow:
    states = (polish.number(reading.registers[zone]) if zone in reading.registers else "–" for zone in zones)
    kind = particulars.reading_kind(reading, doc)
    cells = (polish.day(reading.date), reading.meter, kind, polish.number(reading.multiplier), *states)
    return PrintedRow(cells, NOTE if reading.set_aside else BODY)
