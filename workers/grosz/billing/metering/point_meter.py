"""A point's use under one contract, across changes of its metering and tariff group."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from math import lcm

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.usage import Meter, Usage
from grosz.dates import DAY, Period
from grosz.events.invoices import Invoice


class PointMeter:
    def __init__(self, point: SuppliedPoint, meter_on: Callable[[date], Meter]) -> None:
        measured = point.stretches(lambda said: said.measurement)
        self._meters = [(days, meter_on(days.first)) for days, _ in measured]
        kinds = point.stretches(lambda said: said.metering) if len(measured) > 1 else measured
        self._kinds_end = [days.last for days, _ in kinds]

    def affected_from(self, changed_from: date) -> date:
        return min((meter.affected_from(changed_from) for _, meter in self._meters), default=changed_from)

    def next_usage(self, unbilled: Period, earlier: Sequence[BilledPeriod], asked_for: Sequence[date] = ()) -> Usage:
        """Of the period that starts these unbilled days. A change of metering ends it, and so does a day asked for."""
        first = unbilled.first
        for day in (*self._kinds_end, *asked_for):
            if first <= day < unbilled.last:
                unbilled = Period(first, day)
        days, meter = self._meter_on(first)
        period, is_overdue = meter.next_period(unbilled, earlier)
        usage = meter.usage(period, None, earlier) if period.last <= days.last else self.usage(period, None, earlier)
        return replace(usage, estimated=True) if is_overdue else usage

    def _meter_on(self, day: date) -> tuple[Period, Meter]:
        for days, meter in self._meters:
            if days.first <= day <= days.last:
                return days, meter
        raise LookupError(f"the point is not supplied on {day}")

    def usage(self, period: Period, issued: Invoice | None, earlier: Sequence[BilledPeriod]) -> Usage:
        parts = [meter.usage(own, issued, earlier) for days, meter in self._meters if (own := period.overlap(days))]
        return parts[0] if len(parts) == 1 else _joined(period, parts)


def _joined(period: Period, parts: Sequence[Usage]) -> Usage:
    """A zone has no use on the days when the group lacks it, and none has any between the parts."""
    denominator = lcm(*(part.denominator for part in parts))
    zones = dict.fromkeys(zone for part in parts for zone in part.used_before)

    def running(of: Callable[[Usage], Sequence[int] | None], scale: Callable[[Usage], int]) -> list[int]:
        sums = [0]
        for part in parts:
            if own := of(part):
                sums += [sums[-1]] * ((part.period.first - period.first).days + 1 - len(sums))
                sums += [sums[-1] + each * scale(part) for each in own[1:]]
        return sums + [sums[-1]] * (period.days + 1 - len(sums))

    def used(zone: str) -> list[int]:
        return running(lambda part: part.used_before.get(zone), lambda part: denominator // part.denominator)

    def hours(zone: str) -> list[int]:
        return running(lambda part: (part.hours_before or {}).get(zone), lambda part: 1)

    has_intervals_only = all(part.daily_wh for part in parts)
    readings = [reading for part in parts for reading in part.readings]
    return Usage(
        period,
        {zone: used(zone) for zone in zones},
        denominator,
        estimated=any(part.estimated for part in parts),
        readings=tuple(reading for n, reading in enumerate(readings) if reading not in readings[:n]),
        hours_before={zone: hours(zone) for zone in zones} if has_intervals_only else None,
        daily_wh=_daily_wh(period, parts) if has_intervals_only else None,
        gaps=tuple(gap for part in parts for gap in part.gaps or ()) or None,
        measured=tuple(each for part in parts for each in part.measured),
        exchanged=tuple(each for part in parts for each in part.exchanged),
        has_stray_export=any(part.has_stray_export for part in parts),
    )


def _daily_wh(period: Period, parts: Sequence[Usage]) -> list[int]:
    by_day = {part.period.first + DAY * n: wh for part in parts for n, wh in enumerate(part.daily_wh or ())}
    return [by_day.get(day, 0) for day in period.each_day()]
