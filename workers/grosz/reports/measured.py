"""A point's use as its meter measured it, period by period, whether or not it could be billed."""

from collections.abc import Iterator

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held, NotYet
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.series import runs_known_by
from grosz.billing.metering.usage import Usage
from grosz.billing.reconcile import PointFile, meter_of
from grosz.dates import ALWAYS, DAY, Period, add_months
from grosz.errors import GroszError
from grosz.events.envelope import known_by
from grosz.reports.explain.words import counted

_MINUTES_IN_DAY = 24 * 60
WithHistory = tuple[Usage, list[BilledPeriod]]


class NotComparable(Exception):
    """The text says why, in a sentence."""


class Measured:
    """The periods of one customer: the latest to be supplied in the days asked for."""

    def __init__(self, file: PointFile, today: BillingDay, days: Period | None) -> None:
        self._today = today
        tenants = _tenants(file, today)
        supplied = [each for each in tenants if each.supply_in(days or Period(ALWAYS, today.date))]
        if not supplied:
            raise GroszError(f"No contract supplies point {file.id}{' in these months' * bool(days)}.")
        self.point, self.contract = supplied[-1], supplied[-1].contract
        self._data = MeterData(known_by(file.events, today.date)[0], runs_known_by(file.runs, today.date)[0], tenants)
        self.notes: list[str] = []
        self.periods = self._choose(list(self._walk()), days)
        self.span = Period(self.periods[0][0].period.first, self.periods[-1][0].period.last)

    def usages(self, point: SuppliedPoint) -> list[WithHistory]:
        """The same periods, had the point been on these terms."""
        meter = meter_of(point, self._data, self._today)
        return [(meter.usage(usage.period, None, earlier), earlier) for usage, earlier in self.periods]

    def _walk(self) -> Iterator[WithHistory]:
        """From the first day that no other system billed."""
        first, last = self.point.supply[-1]
        first = max(first, self.point.billed_to + DAY)
        earlier = [BilledPeriod.elsewhere(self.contract.id, days, kwh) for days, kwh in self.point.past_use]
        meter = meter_of(self.point, self._data, self._today)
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
            earlier = [*earlier, BilledPeriod.elsewhere(self.contract.id, period, kwh)]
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


def _tenants(file: PointFile, today: BillingDay) -> list[SuppliedPoint]:
    try:
        read = [each.read(today)[0] for each in file.contracts]
    except Held as held:
        raise GroszError(held.hold.reason) from None
    points = (SuppliedPoint(contract, file.id) for contract in read if contract)
    return sorted((point for point in points if point.supply), key=lambda point: point.first_day)


def _is_real(usage: Usage) -> bool:
    """Up to a tenth of a period's intervals may be missing."""
    if usage.gaps:
        return sum(gap.minutes for gap in usage.gaps) * 10 <= usage.period.days * _MINUTES_IN_DAY
    return not usage.estimated
