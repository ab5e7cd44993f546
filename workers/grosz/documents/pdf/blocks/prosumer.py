"""A prosumer's energy each way, and its deposit or store before and after."""

from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal

from grosz.documents.content import polish, prosumers, terms
from grosz.documents.pdf.blocks.charts import day_label, round_above
from grosz.documents.pdf.paper import LEFT, WIDTH, Paper
from grosz.documents.pdf.style import ACCENT, AMBER, LABEL, NOTE, RULE, SOFT, TINY, width
from grosz.documents.pdf.table import PrintedRow, PrintedTable, fact_grid
from grosz.events.invoices import Invoice
from grosz.events.settlements import MonthDeposit, MonthStore, Netting

_TITLE, _PLOT, _AXIS = 18.0, 84.0, 14.0
_DEPOSIT_TITLES = (
    *("Miesiąc oddania", "Oddano, kWh", "Cena, zł/MWh", "Wartość, zł"),
    *("Depozyt, zł", "Użyto teraz, zł", "Zostaje, zł", "Ważny do"),
)
_STORE_TITLES = ("Miesiąc oddania", "Było, kWh", "Oddano", "Dopisano", "Użyto teraz", "Zostaje, kWh", "Ważne do")


def draw_netting(paper: Paper, doc: Invoice) -> None:
    if doc.netting:
        paper.heading("Energia pobrana i oddana", keep=150)
        fact_grid(paper, list(prosumers.flow_facts(doc)))
        _chart(paper, doc, doc.netting)
        paper.paragraph(prosumers.netting_note(doc.netting), NOTE, before=3)


def _chart(paper: Paper, doc: Invoice, netting: Netting) -> None:
    """Import rises from the axis, and export hangs below it, to one scale."""
    ups, downs = netting.imported.daily_wh, netting.exported.daily_wh
    if not ups or len(ups) != len(downs):
        return
    paper.y += 5
    paper.need(_TITLE + _PLOT + _AXIS)
    paper.text(LEFT, paper.y + 8, "Dzień po dniu, kWh: nad osią pobór, pod osią oddanie", LABEL)
    highest, lowest = round_above(max(ups)), round_above(max(downs))
    scale = _PLOT / (highest + lowest)
    axis = paper.y + _TITLE + highest * scale
    x = _scale(paper, axis, {-highest * scale: highest, 0: 0, lowest * scale: lowest})
    slot, first = min((LEFT + WIDTH - x) / len(ups), 42), doc.supply.first or doc.first
    gaps = {gap.date for gap in doc.use.gaps or ()}
    for place, (up, down) in enumerate(zip(ups, downs, strict=True)):
        day, left = first + timedelta(days=place), x + (place + 0.14) * slot
        paper.box(left, axis - up * scale, slot * 0.72, up * scale, AMBER if day in gaps else ACCENT)
        paper.box(left, axis + 0.5, slot * 0.72, down * scale, SOFT)
        if label := day_label(day, place, len(ups)):
            paper.text(left + slot * 0.36, paper.y + _TITLE + _PLOT + 9, label, TINY, anchor=0.5)
    paper.y += _TITLE + _PLOT + _AXIS


def _scale(paper: Paper, axis: float, marks: dict[float, int]) -> float:
    """Returns where the bars begin. A mark too near the axis keeps its line and loses its figure."""
    figures = {drop: polish.number(polish.from_wh(wh)) for drop, wh in marks.items()}
    x = LEFT + max(width(figure, TINY) for figure in figures.values()) + 4
    for drop, figure in figures.items():
        if not 0 < abs(drop) < 7:
            paper.text(x - 4, axis + drop + 2, figure, TINY, anchor=1)
        paper.box(x, axis + drop, LEFT + WIDTH - x, 0.3, RULE)
    return x


def draw_deposit(paper: Paper, doc: Invoice) -> None:
    if deposit := doc.deposit:
        paper.heading("Depozyt prosumencki", keep=70)
        fact_grid(paper, list(prosumers.deposit_facts(deposit)))
        _table(paper, _DEPOSIT_TITLES, [_deposit_row(month) for month in deposit.months])
        factors = sorted({month.factor for month in deposit.months if month.factor and month.factor != 1})
        times = f" Depozyt to wartość × {' lub '.join(map(polish.number, factors))}." if factors else ""
        rule = f"Depozyt płaci tylko za energię z VAT, zawsze od najstarszego miesiąca.{times}"
        _notes(paper, [rule, *prosumers.deposit_notes(doc, deposit)])


def _deposit_row(month: MonthDeposit) -> PrintedRow:
    amounts = (month.price, month.value, month.deposit, month.used, month.after)
    given = "–" if month.given_kwh is None else polish.number(month.given_kwh)
    until = polish.day(month.usable_to) if month.refunded is None else "zamknięty"
    cells = (polish.month(month.month), given, *map(_amount, amounts), until)
    if month.refunded or month.lapsed:
        return PrintedRow(cells, note=f"zwrot {_amount(month.refunded)}, umorzono {_amount(month.lapsed)}")
    return PrintedRow(cells, note="z poprzedniego systemu" if month.taken_over else "")


def _amount(value: Decimal | None) -> str:
    return "–" if value is None else polish.amount(value)


def draw_store(paper: Paper, doc: Invoice) -> None:
    if store := doc.store:
        paper.heading("Magazyn energii", keep=70)
        fact_grid(paper, list(prosumers.store_facts(store)))
        _table(paper, _STORE_TITLES, [_store_row(month) for month in store.months])
        _notes(paper, prosumers.store_notes(store))


def _store_row(month: MonthStore) -> PrintedRow:
    name = polish.month(month.month) + ("" if month.zone == "total" else f", {terms.zone_in_full(month.zone)}")
    figures = (month.before, month.given_kwh or 0, month.added, month.used, month.after)
    note = f"przepadło {polish.kwh(month.lapsed)}" if month.lapsed else ""
    until = "–" if month.lapsed else polish.day(month.usable_to)
    return PrintedRow((name, *map(polish.number, figures), until), note=note)


def _table(paper: Paper, titles: tuple[str, ...], rows: list[PrintedRow]) -> None:
    if rows:
        paper.y += 4
        PrintedTable(titles, rows).draw(paper)


def _notes(paper: Paper, notes: Iterable[str]) -> None:
    if text := " ".join(notes):
        paper.paragraph(text, NOTE, before=3)
