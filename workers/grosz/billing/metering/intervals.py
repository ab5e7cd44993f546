"""Interval meters: calendar periods, summed by zone and day."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate

import numpy as np

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.exchange.quarters import Integers
from grosz.billing.holds import Held, HistoryNeeded, NotYet
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.calendars import ZoneCalendar
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.gaps import estimate_gaps
from grosz.billing.metering.usage import Closing, IntervalUse, Usage, in_all_zones, overdue_from
from grosz.dates import DAY, NEVER, Month, Period
from grosz.events.invoices import Gap, Invoice
from grosz.tariffs.rulebook import Settings

LOOK_BACK, LOOK_AHEAD = timedelta(days=366), timedelta(days=62)


class IntervalMeter:
    def __init__(
        self,
        data: MeterData,
        point: SuppliedPoint,
        calendar: ZoneCalendar,
        today: date,
        settings: Settings,
        *,
        is_netted: bool,
    ) -> None:
        """A prosumer's use is what it took after netting."""
        self._data = data
        self._is_netted = is_netted
        self._series = data.netted.taken if is_netted else data.series
        self._loaded_from = data.loaded_from
        self._point = point
        self._calendar = calendar
        self._today = today
        self._settings = settings

    def affected_from(self, changed_from: date) -> date:
        return changed_from

    def next_period(self, unbilled: Period, earlier: Sequence[BilledPeriod]) -> Closing:
        """Periods are counted from the month in which the point's cycle began."""
        month, months = Month.of(unbilled.first), self._point.power(unbilled.first).billing_months
        if months > 1:
            cycles = self._point.stretches(lambda said: said.cycle)
            began = next(days.first for days, _ in cycles if days.holds(unbilled.first))
            month += months - 1 - month.since(Month.of(began)) % months
        period = Period(unbilled.first, min(unbilled.last, month.last))
        if self._today <= period.last:
            raise NotYet(period.last + DAY, quiet_from=period.first)
        return Closing(period)

    def _values(self, period: Period) -> Integers:
        if period.first < self._loaded_from:
            raise HistoryNeeded
        return self._series.during(period)

    def usage(self, days: Period, issued: Invoice | None, earlier: Sequence[BilledPeriod]) -> Usage:
        values, zones, units = self._values(days), self._calendar.zones, self._series.units_in_wh
        has_gaps = values[values.argmin()] < 0  # A third of the cost of `min`.
        gaps = self._gaps(days, issued, earlier) if has_gaps else None
        layout = self._calendar.layout(days, self._series.step)
        real = np.maximum(values, 0) if gaps else values
        daily = layout.by_zone_and_day(real)
        for gap in gaps or ():
            daily[:, (gap.date - days.first).days] += [gap.wh[zone] * units for zone in zones]
        by_zone = daily.tolist()
        used_before: dict[str, Sequence[int]] = {}
        for position, zone in enumerate(zones):
            used_before[zone] = [0, *accumulate(by_zone[position])]
        in_all = in_all_zones(by_zone)
        return Usage(
            days,
            used_before,
            denominator=1000 * units,
            estimated=bool(gaps),
            hours_before=layout.hours_before,
            daily_wh=in_all if units == 1 else [used // units for used in in_all],
            gaps=gaps,
            measured=(IntervalUse(days, self._series.step, units, real),),
            exchanged=(self._data.netted.exchanged(days, zones, layout),) if self._is_netted else (),
            has_stray_export=not self._is_netted and self._data.has_export_in(days),
        )

    def _gaps(self, period: Period, issued: Invoice | None, earlier: Sequence[BilledPeriod]) -> tuple[Gap, ...]:
        if self._today < (overdue := overdue_from(period.last, self._settings)):
            raise NotYet(overdue)
        supplied = [past.supplied for past in earlier if past.supplied]
        if issued is None or not issued.estimated:
            self._refuse_to_ignore_readings(period, issued)
        if self._is_netted and self._data.export.during(period).max() < 0 <= self._data.series.during(period).max():
            why = "and a prosumer's hours cannot be netted without it. Send the intervals again, with export_wh"
            raise Held("readings_overdue", f"{period} has import and no export at all, {why}.")
        if issued is None:
            self._stop_after_too_many_estimates(period, [days for days in supplied if self._had_intervals(days)])
        # Only this customer's own days are comparable.
        first = max(period.first - LOOK_BACK, supplied[0].first if supplied else period.first)
        around = Period(first, min(period.last + LOOK_AHEAD, self._point.last_day))
        if around.first < self._loaded_from:
            raise HistoryNeeded
        return estimate_gaps(self._series, self._calendar, period, around, issued.use.gaps or () if issued else ())

    def _refuse_to_ignore_readings(self, period: Period, issued: Invoice | None) -> None:
        """An interval meter may be read too. But with intervals on one side of a reading only, it was replaced."""
        readings = (each.day for each in self._data.positions.readings if period.holds(each.day) and not each.bill_now)
        has_intervals = self._data.first_day_of_intervals
        is_beside = (has_intervals(Period(period.first, day)) and has_intervals(Period(day, NEVER)) for day in readings)
        if not (issued and issued.readings) and all(is_beside):
            return
        raise Held(
            "meter_changed",
            f"{period} has register readings, and contract {self._point.contract.id} has an interval meter here, with "
            "intervals missing. Send them. Or, if the meter was replaced, sign for the meter that it had at first, "
            "and send contract.amended with the point's metering from the day of the change.",
        )

    def _had_intervals(self, days: Period) -> bool:
        """As far as this contract tells. Another system's periods and a register's have none to miss."""
        point = self._point
        is_own = point.is_supplied_on(days.first)
        return days.first > point.billed_to and (not is_own or point.on(days.first).metering == "interval")

    def _stop_after_too_many_estimates(self, period: Period, supplied: list[Period]) -> None:
        limit = self._settings.max_estimates
        row = [*supplied, period][-limit - 1 :]
        if len(row) > limit and all(map(self._is_over_a_tenth_missing, row)):
            raise Held(
                "readings_overdue", f"Intervals are missing in {period}, and the {limit} periods before are estimated."
            )

    def _is_over_a_tenth_missing(self, period: Period) -> bool:
        values = self._values(period)
        return int(np.count_nonzero(values < 0)) * 10 > len(values)
