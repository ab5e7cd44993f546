"""Bar charts, as places in per cent. An SVG drawn from them stretches to any width, and its text keeps its size."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.dates import DAY, Month
from grosz.desk.pages import links
from grosz.desk.views.points import BilledUse
from grosz.desk.views.today import Issued, MonthBilled
from grosz.desk.words.voice import DeskVoice
from grosz.events.invoices import Invoice

_FEWEST_SLOTS = 10
_FILLED = Decimal("0.7")
_THINNEST = Decimal("0.8")


class ChartColumn(NamedTuple):
    label: str
    title: str
    parts: Sequence[tuple[Decimal | int, str]]
    """Each a value and its style. They are stacked away from zero."""
    link: str | None = None


class ChartBar(NamedTuple):
    x: str
    y: str
    width: str
    height: str
    style: str
    title: str
    link: str | None


class Chart(NamedTuple):
    bars: list[ChartBar]
    labels: list[tuple[str, str]]
    rules: list[tuple[str, Decimal]]
    """Each level line, and its value."""


def _percent(value: Decimal) -> str:
    return f"{value:.2f}%"


def _step(span: Decimal) -> Decimal:
    """A round number that cuts the span into four at most."""
    unit = Decimal(1).scaleb(max((span / 4).adjusted(), 0)) if span else Decimal(1)
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * 4 >= span)


def _chart(columns: Sequence[ChartColumn], *, every: int) -> Chart:
    """`every` is how many columns there are to a label."""
    high = Decimal(max((sum(max(value, 0) for value, _ in each.parts) for each in columns), default=0))
    low = Decimal(min((sum(min(value, 0) for value, _ in each.parts) for each in columns), default=0))
    step = _step(high - low)
    levels = range(
        int((low / step).to_integral("ROUND_FLOOR")), max(int((high / step).to_integral("ROUND_CEILING")), 1) + 1
    )
    top, scale = levels[-1] * step, 100 / ((len(levels) - 1) * step)
    slot = Decimal(100) / max(len(columns), _FEWEST_SLOTS)
    return Chart(
        [bar for n, column in enumerate(columns) for bar in _bars(column, n * slot, slot, top, scale)],
        [(_percent(n * slot + slot / 2), column.label) for n, column in enumerate(columns) if n % every == 0],
        [(_percent((top - level * step) * scale), level * step) for level in levels],
    )


def _bars(column: ChartColumn, left: Decimal, slot: Decimal, top: Decimal, scale: Decimal) -> Iterable[ChartBar]:
    ends = {True: Decimal(), False: Decimal()}
    for value, style in (part for part in column.parts if part[0]):
        start, height = ends[value > 0], max(abs(Decimal(value)) * scale, _THINNEST)
        ends[value > 0] += value
        y = (top - start) * scale - (height if value > 0 else 0)
        place = left + slot * (1 - _FILLED) / 2, y, slot * _FILLED, height
        x, y_text, width, tall = map(_percent, place)
        yield ChartBar(x, y_text, width, tall, style, column.title, column.link)


def of_use(periods: Sequence[BilledUse], say: DeskVoice) -> Chart:
    def column(use: BilledUse) -> ChartColumn:
        title = f"{say.span(use.first_day, use.last_day)}: {say.figure(use.kwh)} kWh"
        title += say(", estimated", ", szacunek") if use.estimated else ""
        label = f"{say.short_month(use.last_day)} {use.last_day:%y}"
        return ChartColumn(
            label, title, [(use.kwh, "estimated" if use.estimated else "main")], links.document(use.document)
        )

    return _chart(list(map(column, periods)), every=1 + len(periods) // 12)


def of_month(month: MonthBilled, say: DeskVoice) -> Chart:
    def column(day: date, issued: Issued) -> ChartColumn:
        invoices = f"{say('invoices', 'faktury')} {say.zl(issued.invoiced)} ({issued.invoices})"
        corrections = f"{say('corrections', 'korekty')} {say.zl(issued.corrected)} ({issued.corrections})"
        title = f"{say.day(day)}: {invoices}, {corrections}"
        return ChartColumn(str(day.day), title, [(issued.invoiced, "main"), (issued.corrected, "second")])

    return _chart(
        [column(day, month.days.get(day, Issued())) for day in Month.of(month.first_day).period.each_day()], every=3
    )


def of_days(document: Invoice, say: DeskVoice) -> Chart:
    """A prosumer's export hangs below the line."""
    first, guessed = document.supply.first or document.first, {gap.date for gap in document.use.gaps or ()}
    given = document.netting.given.daily_wh if document.netting else []

    def column(n: int, wh: int) -> ChartColumn:
        day, kwh, out = first + DAY * n, Decimal(wh).scaleb(-3), Decimal(given[n] if n < len(given) else 0).scaleb(-3)
        title = f"{say.day(day)}: {say.figure(kwh)} kWh" + (f", −{say.figure(out)} kWh" if out else "")
        return ChartColumn(f"{day:%d.%m}", title, [(kwh, "estimated" if day in guessed else "main"), (-out, "second")])

    columns = [column(n, wh) for n, wh in enumerate(document.use.daily_wh or ())]
    return _chart(columns, every=1 + len(columns) // 10)
