"""Two charts: the most telling of use that the document has data for, and failing a second, what the bill is for."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from grosz.documents.content import polish, terms
from grosz.documents.pdf.paper import LEFT, WIDTH, Paper
from grosz.documents.pdf.style import ACCENT, AMBER, BODY, LABEL, RULE, SOFT, TINY, clipped, shrunk, width
from grosz.events.invoices import Correction, Invoice, PastUse
from grosz.money import ZERO, divide

_GAP, _PLOT, _TITLE, _AXIS, _BAR_ROW = 24.0, 43.0, 22.0, 17.0, 14.0
_COSTS = {
    "energy": "Energia",
    "excise": "Energia",
    "gas": "Gaz",
    "distribution": "Dystrybucja",
    "passed_through": "Opłaty operatora",
    "adjustment": "Bonifikaty i inne",
}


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

    def draw(self, paper: Paper, x: float, top: float, room: float) -> None:
        floor, highest = top + _TITLE + _PLOT, max(1, *(bar.wh for bar in self.bars))
        if self.scaled:
            highest = round_above(highest)
            inset = _scale(paper, x, floor, room, highest)
            x, room = x + inset, room - inset
        slot = min(room / len(self.bars), 42)
        for place, bar in enumerate(self.bars):
            self._bar(paper, bar, x + (place + 0.5) * slot, floor, slot, _PLOT * max(bar.wh, 0) / highest)
        paper.box(x, floor, room, 0.5, RULE)

    def _bar(self, paper: Paper, bar: Bar, middle: float, floor: float, slot: float, height: float) -> None:
        paper.box(middle - slot * 0.36, floor - height, slot * 0.72, height, bar.colour)
        if not self.scaled:
            value = polish.number(polish.from_wh(bar.wh))
            paper.text(middle, floor - height - 2.5, value, shrunk(value, TINY, slot - 1.5), anchor=0.5)
        for drop, label in ((8, bar.label), (15, bar.sublabel)):
            if label:
                paper.text(middle, floor + drop, label, TINY, anchor=0.5)


class Share(NamedTuple):
    name: str
    size: Decimal | int
    figure: str
    colour: str = SOFT


class Bars(NamedTuple):
    """Level bars with names."""

    title: str
    shares: Sequence[Share]

    @property
    def height(self) -> float:
        return _TITLE - 7 + _BAR_ROW * len(self.shares)

    def draw(self, paper: Paper, x: float, top: float, room: float) -> None:
        highest = max(1, *(share.size for share in self.shares))
        names = [clipped(share.name, BODY, 100) for share in self.shares]
        start = x + max(width(name, BODY) for name in names) + 8
        longest = x + room - start - max(width(share.figure, BODY) for share in self.shares) - 5
        for place, (share, name) in enumerate(zip(self.shares, names, strict=True)):
            y, length = top + _TITLE - 7 + place * _BAR_ROW, max(0.6, longest * float(share.size / highest))
            paper.text(x, y + 8, name, BODY)
            paper.box(start, y, length, 10, share.colour)
            paper.text(start + length + 5, y + 8, share.figure, BODY)


def draw_charts(paper: Paper, doc: Invoice) -> None:
    of_use = [chart for chart in (_by_day(doc), _by_period(doc)) if chart]
    zones = [_by_zone(doc)] if len(doc.use.zones) > 1 or not of_use else []
    charts: list[Columns | Bars] = [*of_use, *zones, _by_cost(doc)]
    del charts[2:]
    height, room = max(chart.height for chart in charts), (WIDTH - _GAP) / 2
    paper.y += 5
    paper.need(height)
    for place, chart in enumerate(charts):
        x = LEFT + place * (room + _GAP)
        paper.text(x, paper.y + 8, clipped(chart.title, LABEL, room), LABEL)
        chart.draw(paper, x, paper.y, room)
    paper.y += height


def _by_day(doc: Invoice) -> Columns | None:
    if not doc.use.daily_wh or doc.netting:
        return None
    first, gaps = doc.supply.first or doc.first, {gap.date for gap in doc.use.gaps or ()}
    bars = []
    for offset, wh in enumerate(doc.use.daily_wh):
        day = first + timedelta(days=offset)
        colour = AMBER if day in gaps else SOFT if day.weekday() > 4 else ACCENT
        bars.append(Bar(wh, colour, day_label(day, offset, len(doc.use.daily_wh))))
    return Columns(f"Dzień po dniu, kWh (jaśniej weekendy{', żółto szacunki' if gaps else ''})", bars, scaled=True)


def day_label(day: date, offset: int, days: int) -> str:
    if days > 70:
        return polish.short_month(day) if day.day == 15 else ""
    step = 14 if days > 42 else 7 if days > 7 else 1
    return polish.day(day)[:5] if offset % step == 0 else ""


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
    shares = [_used("Ten okres", use.kwh, AMBER if doc.estimated else ACCENT)]
    if len(use.zones) > 1:
        shares += [_used(terms.zone_in_full(zone).capitalize(), kwh, SOFT) for zone, kwh in use.zones.items()]
    if use.last_year_kwh is not None:
        shares.append(_used("Rok wcześniej", use.last_year_kwh, RULE))
    if len(shares) == 1 and days > 7:
        shares.append(_used("Średnio w tygodniu", divide(use.kwh * 7, days), SOFT))
    daily = Decimal(divide(use.kwh * 10, days)).scaleb(-1)
    return Bars(f"{polish.days(days)}, średnio {polish.kwh(daily)} dziennie", shares)


def _used(name: str, kwh: int, colour: str) -> Share:
    return Share(name, kwh, polish.kwh(kwh), colour)


def _by_cost(doc: Invoice) -> Bars:
    costs: dict[str, Decimal] = {}
    title, summary = "Za co Państwo płacą: kwoty netto i VAT", doc.vat_summary
    if isinstance(doc, Correction):
        title, summary = "Koszt okresu po korekcie: kwoty netto i VAT", doc.vat_summary_after
    for line in doc.lines:
        kind = _COSTS.get(line.code.partition(".")[0], "Opłaty stałe")
        costs[kind] = costs.get(kind, ZERO) + line.net
    costs["VAT"] = sum((total.vat for total in summary), ZERO)
    return Bars(title, [Share(name, cost, polish.money(cost)) for name, cost in costs.items()])


def _scale(paper: Paper, x: float, floor: float, room: float, highest: int) -> float:
    """Draws the scale, and returns the width that its figures take."""
    marks = {share: polish.number(polish.from_wh(highest * share // 2)) for share in (0, 1, 2)}
    inset = max(width(mark, TINY) for mark in marks.values()) + 4
    for share, mark in marks.items():
        y = floor - _PLOT * share / 2
        paper.text(x + inset - 4, y + 2, mark, TINY, anchor=1)
        paper.box(x + inset, y, room - inset, 0.3, RULE)
    return inset


def round_above(wh: int) -> int:
    tops: Iterator[int] = (step * 10**power for power in count(2) for step in (10, 12, 16, 20, 30, 40, 60, 80))
    return next(top for top in tops if top >= wh)
