"""Grosz's invoices beside another system's, for the same points and days."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.holds import Hold
from grosz.billing.invoicing.totals import totals, vat_summary
from grosz.billing.ledger import BilledPeriod
from grosz.dates import Period
from grosz.reports.tables import Printout, Row, Table

FIGURES = ("kwh", "net", "vat", "gross")
_COLUMNS = ("point", "from", "to", "old_numbers", "numbers", "what", "old", "grosz", "difference", "note")
OldRow = tuple[str, str, Period, Mapping[str, Decimal]]
"""Its number, point, period and figures."""


class _Bill(NamedTuple):
    period: Period
    is_old: bool
    number: str
    figures: Mapping[str, Decimal]
    is_estimated: bool = False


class Shadow:
    """Where the two systems cut their periods differently, those that overlap are compared by their sums."""

    def __init__(self, old: Iterable[OldRow], tolerance: Decimal) -> None:
        self._old: dict[str, list[_Bill]] = {}
        for number, point, period, figures in old:
            self._old.setdefault(point, []).append(_Bill(period, True, number, figures))
        periods = [bill.period for bills in self._old.values() for bill in bills]
        self.span = Period(min(period.first for period in periods), max(period.last for period in periods))
        self._tolerance = tolerance
        self._rows: list[Row] = []
        self._verdicts: Counter[str] = Counter()

    @property
    def points(self) -> list[str]:
        return sorted(self._old)

    @property
    def differs(self) -> bool:
        return bool(self._rows)

    def add(self, point: str, ledger: Sequence[BilledPeriod], hold: Hold | None) -> None:
        """Each point once. Of Grosz's periods, only those count that touch the days of the old system's table."""
        own = [_own(each) for each in ledger if each.period.overlap(self.span) and (each.supplied or each.charges)]
        for bills in _overlapping([*self._old.get(point, ()), *own]):
            rows = list(self._differences(bills, hold))
            self._verdicts[_verdict(bills, is_equal=not rows)] += 1
            numbers = [", ".join(bill.number for bill in bills if bill.is_old == side) for side in (True, False)]
            self._rows += ((point, *_days(bills), *numbers, *row) for row in rows)

    def _differences(self, bills: Sequence[_Bill], hold: Hold | None) -> Iterator[Row]:
        old, own = ([bill for bill in bills if bill.is_old == side] for side in (True, False))
        names = [name for name in FIGURES if all(name in bill.figures for bill in old)]
        note = _note(old, own, hold)
        for name in names if old and own else names[-1:]:
            was, now = (sum((bill.figures[name] for bill in side), Decimal()) for side in (old, own))
            if not (old and own) or abs(now - was) > (0 if name == "kwh" else self._tolerance):
                yield name, was if old else None, now if own else None, now - was, note
                note = ""

    def report(self) -> Printout:
        order = ("equal", "different", "only in the old system", "only in Grosz")
        rows = sorted(self._rows, key=lambda row: (str(row[0]), str(row[1])))
        tables = [
            Table("differences", "Differences: Grosz less the old system", _COLUMNS, rows),
            Table(
                "summary", f"Periods of {self.span}", ("outcome", "periods"), [(v, self._verdicts[v]) for v in order]
            ),
        ]
        return Printout(
            tables, ["`grosz explain NUMBER` shows how Grosz came to a figure." if rows else "No difference found."]
        )


def _own(billed: BilledPeriod) -> _Bill:
    """As its corrections have left it."""
    document = billed.latest
    figures = dict(zip(FIGURES, (Decimal(billed.kwh), *totals(vat_summary(document.lines))), strict=True))
    return _Bill(billed.period, False, billed.number, figures, document.estimated)


def _days(bills: Sequence[_Bill]) -> Period:
    return Period(bills[0].period.first, max(bill.period.last for bill in bills))


def _overlapping(bills: Iterable[_Bill]) -> list[list[_Bill]]:
    groups: list[list[_Bill]] = []
    for bill in sorted(bills, key=lambda bill: bill.period):
        if groups and bill.period.first <= _days(groups[-1]).last:
            groups[-1].append(bill)
        else:
            groups.append([bill])
    return groups


def _verdict(bills: Sequence[_Bill], *, is_equal: bool) -> str:
    if len({bill.is_old for bill in bills}) == 1:
        return "only in the old system" if bills[0].is_old else "only in Grosz"
    return "equal" if is_equal else "different"


def _note(old: Sequence[_Bill], own: Sequence[_Bill], hold: Hold | None) -> str:
    if not own:
        return f"Held: {hold.reason}" if hold else "Grosz has not billed these days."
    if not old:
        return "The table has no invoice for these days."
    if _days(old) != _days(own):
        return f"The old system billed {_days(old)}, and Grosz {_days(own)}."
    return "Grosz estimated it." if any(bill.is_estimated for bill in own) else ""
