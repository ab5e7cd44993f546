"""A point's use as its meter measured it, period by period, whether or not it could be billed."""

from collections.abc import Iterator
from functools import cache

from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay, known_by
from grosz.billing.holds import Held, NotYet
from grosz.billing.invoicing.lines import Energy
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.intervals import IntervalMeter
from grosz.billing.metering.positions import Dial
from grosz.billing.metering.registers import RegisterMeter
from grosz.billing.metering.series import Series, end_of_day_us
from grosz.billing.metering.usage import Meter, Usage
from grosz.billing.reconcile import PointFile
from grosz.dates import ALWAYS, DAY, Period, add_months
from grosz.errors import GroszError
from grosz.events.contracts import GasPoint, Point
from grosz.reports.explain.words import counted

_MINUTES_IN_DAY = 24 * 60
WithHistory = tuple[Usage, list[BilledPeriod]]


class NotComparable(Exception):
    """The text says why, in a sentence."""


class Measured:
    """The periods of one customer: the latest to be supplied in the days asked for."""

    def __init__(self, file: PointFile, today: BillingDay, days: Period | None) -> None:
        self._today = today
        contracts = _contracts(file, today)
        supplied = [each for each in contracts if each.supply_in(days or Period(ALWAYS, today.date))]
        if not supplied:
            raise GroszError(f"No contract supplies point {file.id}{' in these months' * bool(days)}.")
        self.contract = supplied[-1]
        self.point = self.contract.points[file.id]
        self._dial = Dial(known_by(file.events, today.date)[0], [each.terms.start for each in contracts])
        tomorrow_us = end_of_day_us(today.date)
        self._series = Series.of([run for run in file.runs if run.time_us < tomorrow_us])
        self.notes: list[str] = []
        self.periods = self._choose(list(self._walk()), days)
        self.span = Period(self.periods[0][0].period.first, self.periods[-1][0].period.last)
        self.usages = cache(self._usages)

    def point_in(self, group: str | None) -> Point:
        """Registers keep no record of hours, so they can only be added together."""
        point = self.point
        if isinstance(point, GasPoint) or group is None or group == point.group:
            return point
        if point.metering == "register" and len(self._today.rules.groups[group]) > 1:
            raise NotComparable(f"The meter's {point.group} registers do not show the use in these groups' hours.")
        return point.model_copy(update={"group": group})

    def _usages(self, point: Point) -> list[WithHistory]:
        meter = self._meter(point)
        return [(meter.next_usage(usage.period, earlier), earlier) for usage, earlier in self.periods]

    def _meter(self, point: Point) -> Meter:
        if not isinstance(point, GasPoint) and point.metering == "interval":
            return IntervalMeter(self._series, ALWAYS, self.contract, point, self._today)
        return RegisterMeter(self._dial, self.contract, point, self._today)

    def _walk(self) -> Iterator[WithHistory]:
        first, last, earlier = self.contract.terms.start, self.contract.last_day, list[BilledPeriod]()
        meter = self._meter(self.point)
        while first <= last:
            try:
                usage = meter.next_usage(Period(first, last), earlier)
            except NotYet:
                return
            except Held as held:
                self.notes.append(f"The use from {first} on is not known. {held.hold.reason}")
                return
            yield usage, earlier
            # Only electricity's yearly band reads these kWh.
            period, kwh = usage.period, Energy(usage).all_kwh(usage.period)
            earlier = [*earlier, BilledPeriod(self.contract.id, period, "", ALWAYS, 0, ALWAYS, period, kwh, (), None)]
            first = period.last + DAY

    def _choose(self, found: list[WithHistory], days: Period | None) -> list[WithHistory]:
        real = [each for each in found if _is_real(each[0])]
        if real and days is None:
            last = real[-1][0].period.last
            days = Period(add_months(last + DAY, -12), last)
        chosen = [each for each in real if days and days.holds(each[0].period.last)]
        if not chosen:
            why = f"Point {self.point.id} has no whole billing period of measured use{' in these months' * bool(days)}."
            raise GroszError(" ".join([why, *self.notes]))
        if left_out := sum(1 for usage, _ in found if days and days.holds(usage.period.last)) - len(chosen):
            self.notes.append(f"Left out for lack of meter data: {counted(left_out, 'period')}.")
        if minutes := sum(gap.minutes for usage, _ in chosen for gap in usage.gaps or ()):
            self.notes.append(f"Missing intervals are estimated: {counted(minutes, 'minute')} in all.")
        return chosen


def _contracts(file: PointFile, today: BillingDay) -> list[Contract]:
    try:
        read = [each.read(today)[0] for each in file.contracts]
    except Held as held:
        raise GroszError(held.hold.reason) from None
    supplying = (contract for contract in read if contract and contract.supply and file.id in contract.points)
    return sorted(supplying, key=lambda contract: contract.terms.start)


def _is_real(usage: Usage) -> bool:
    """Up to a tenth of a period's intervals may be missing."""
    if usage.gaps:
        return sum(gap.minutes for gap in usage.gaps) * 10 <= usage.period.days * _MINUTES_IN_DAY
    return not usage.estimated
