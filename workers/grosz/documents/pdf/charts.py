"""Up to two charts of use, the most telling that the document has data for."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from grosz.documents import polish, terms
from grosz.documents.pdf.sheet import LEFT, WIDTH, Sheet
from grosz.documents.pdf.style import ACCENT, AMBER, BODY, LABEL, RULE, SOFT, TINY, clipped, width
from grosz.events.invoices import Invoice, PastUse
from grosz.money import divide

_GAP, _PLOT, _TITLE, _AXIS, _BAR_ROW = 24.0, 56.0, 22.0, 18.0, 14.0


class Bar(NamedTuple):
    wh: int
    colour: str
    label: str = ""
    sublabel: str = ""


class Columns(NamedTuple):
    """Upright bars along time. A few are labelled with their values; many get a scale."""

    title: str
    bars: Sequence[Bar]
    scaled: bool

    @property
    def height(self) -> float:
        return _TITLE + _PLOT + _AXIS

    def draw(self, sheet: Sheet, x: float, top: float, room: float) -> None:
        floor, highest = top + _TITLE + _PLOT, max(1, *(bar.wh for bar in self.bars))
        if self.scaled:
            highest = _round_above(highest)
            inset = _scale(sheet, x, floor, room, highest)
            x, room = x + inset, room - inset
        slot = min(room / len(self.bars), 42)
        for place, bar in enumerate(self.bars):
            self._bar(sheet, bar, x + (place + 0.5) * slot, floor, slot, _PLOT * max(bar.wh, 0) / highest)
        sheet.box(x, floor, room, 0.5, RULE)

    def _bar(self, sheet: Sheet, bar: Bar, middle: float, floor: float, slot: float, height: float) -> None:
        sheet.box(middle - slot * 0.36, floor - height, slot * 0.72, height, bar.colour)
        if not self.scaled:
            value = polish.number(polish.from_wh(bar.wh))
            size = min(TINY.size, TINY.size * (slot - 1.5) / width(value, TINY))
            sheet.text(middle, floor - height - 2.5, value, TINY._replace(size=size), anchor=0.5)
        for drop, label in ((8, bar.label), (15, bar.sublabel)):
            if label:
                sheet.text(middle, floor + drop, label, TINY, anchor=0.5)


class Bars(NamedTuple):
    """Level bars with names."""

    title: str
    bars: Sequence[Bar]

    @property
    def height(self) -> float:
        return _TITLE - 6 + _BAR_ROW * len(self.bars)

    def draw(self, sheet: Sheet, x: float, top: float, room: float) -> None:
        highest = max(1, *(bar.wh for bar in self.bars))
        names = [clipped(bar.label, BODY, 100) for bar in self.bars]
        values = [polish.kwh(polish.from_wh(bar.wh)) for bar in self.bars]
        start = x + max(width(name, BODY) for name in names) + 8
        longest = x + room - start - max(width(value, BODY) for value in values) - 5
        for place, (bar, name, value) in enumerate(zip(self.bars, names, values, strict=True)):
            y, length = top + _TITLE - 6 + place * _BAR_ROW, max(0.6, longest * bar.wh / highest)
            sheet.text(x, y + 8, name, BODY)
            sheet.box(start, y, length, 10, bar.colour)
            sheet.text(start + length + 5, y + 8, value, BODY)


def draw_charts(sheet: Sheet, doc: Invoice) -> None:
    charts = [chart for chart in (_by_day(doc), _by_period(doc), _by_zone(doc)) if chart][:2]
    height, room = max(chart.height for chart in charts), (WIDTH + _GAP) / len(charts) - _GAP
    sheet.y += 5
    sheet.need(height)
    for place, chart in enumerate(charts):
        x = LEFT + place * (room + _GAP)
        sheet.text(x, sheet.y + 8, clipped(chart.title, LABEL, room), LABEL)
        chart.draw(sheet, x, sheet.y, room)
    sheet.y += height


def _by_day(doc: Invoice) -> Columns | None:
    if not doc.use.daily_wh:
        return None
    first, gaps = doc.supply.first or doc.first, {gap.date for gap in doc.use.gaps or ()}
    bars = []
    for offset, wh in enumerate(doc.use.daily_wh):
        day = first + timedelta(days=offset)
        colour = AMBER if day in gaps else SOFT if day.weekday() > 4 else ACCENT
        bars.append(Bar(wh, colour, _day_label(day, offset, len(doc.use.daily_wh))))
    return Columns(f"Dzień po dniu, kWh (jaśniej weekendy{', żółto szacunki' if gaps else ''})", bars, scaled=True)


def _day_label(day: date, offset: int, days: int) -> str:
    if days > 70:
        return polish.short_month(day) if day.day == 15 else ""
    return polish.day(day)[:5] if offset % (7 if days > 7 else 1) == 0 else ""


def _by_period(doc: Invoice) -> Columns | None:
    if not doc.history:
        return None
    periods = [*sorted(doc.history, key=lambda past: past.first)[-12:], _this_period(doc)]
    bars, year = [], None
    for past in periods:
        colour = SOFT if past is not periods[-1] else AMBER if doc.estimated else ACCENT
        sublabel, year = "" if past.last.year == year else str(past.last.year), past.last.year
        bars.append(Bar(past.kwh * 1000, colour, polish.short_month(past.last), sublabel))
    return Columns("Kolejne okresy według miesiąca zakończenia, kWh", bars, scaled=False)


def _this_period(doc: Invoice) -> PastUse:
    return PastUse(first=doc.supply.first or doc.first, last=doc.supply.last or doc.last, kwh=doc.use.kwh)


def _by_zone(doc: Invoice) -> Bars:
    use, days = doc.use, max(1, _this_period(doc).period.days)
    bars = [Bar(use.kwh * 1000, AMBER if doc.estimated else ACCENT, "Ten okres")]
    if len(use.zones) > 1:
        bars += [Bar(kwh * 1000, SOFT, terms.zone_in_full(zone)) for zone, kwh in use.zones.items()]
    if use.last_year_kwh is not None:
        bars.append(Bar(use.last_year_kwh * 1000, RULE, "Rok wcześniej"))
    if len(bars) == 1 and days > 7:
        bars.append(Bar(divide(use.kwh * 7, days) * 1000, SOFT, "Średnio w tygodniu"))
    daily = Decimal(divide(use.kwh * 10, days)).scaleb(-1)
    return Bars(f"{polish.days(days)}, średnio {polish.kwh(daily)} dziennie", bars)


def _scale(sheet: Sheet, x: float, floor: float, room: float, highest: int) -> float:
    """Draws the scale, and returns the width that its figures take."""
    marks = {share: polish.number(polish.from_wh(highest * share // 2)) for share in (0, 1, 2)}
    inset = max(width(mark, TINY) for mark in marks.values()) + 4
    for share, mark in marks.items():
        y = floor - _PLOT * share / 2
        sheet.text(x + inset - 4, y + 2, mark, TINY, anchor=1)
        sheet.box(x + inset, y, room - inset, 0.3, RULE)
    return inset


def _round_above(wh: int) -> int:
    return next(
        top for power in count(2) for step in (10, 12, 16, 20, 30, 40, 60, 80) if (top := step * 10**power) >= wh
    )
