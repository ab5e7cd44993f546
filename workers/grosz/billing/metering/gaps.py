"""Estimates for missing intervals, from the point's own comparable days."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from grosz.billing.exchange.quarters import Integers, clock_quarters
from grosz.billing.holds import Held
from grosz.billing.metering.calendars import ZoneCalendar
from grosz.billing.metering.series import GAP, Series
from grosz.billing.metering.usage import UNITS_IN_WH
from grosz.dates import Period, is_working_day
from grosz.events.invoices import Gap
from grosz.money import divide

COMPARABLE_DAYS = 8


def estimate_gaps(
    series: Series, calendar: ZoneCalendar, period: Period, around: Period, issued: Sequence[Gap]
) -> tuple[Gap, ...]:
    """An issued estimate of a day stays as it is until real data for that day come."""
    days = {day: _quarters(series, day) for day in around.each_day()}
    profiles = {day: _by_the_clock(day, values) for day, values in days.items() if values.max() >= 0}
    kept = {(gap.date, gap.minutes): gap for gap in issued if gap.wh.keys() == set(calendar.zones)}
    gaps = []
    for day in period.each_day():
        missing = days[day] < 0
        if minutes := int(np.count_nonzero(missing)) * 15:
            if (day, minutes) in kept:
                gaps.append(kept[day, minutes])
                continue
            typical = np.where(missing, _typical_day(day, profiles)[clock_quarters(day)], 0)
            if typical.min() < 0:
                raise Held("readings_overdue", f"Intervals are missing on {day}, with no comparable day to go by.")
            by_zone = calendar.layout(Period(day, day), 1).by_zone_and_day(typical)[:, 0].tolist()
            wh = {zone: divide(units, UNITS_IN_WH) for zone, units in zip(calendar.zones, by_zone, strict=True)}
            gaps.append(Gap(date=day, minutes=minutes, wh=wh))
    return tuple(gaps)


def _quarters(series: Series, day: date) -> Integers:
    values = np.repeat(series.during(Period(day, day)), series.step)
    return np.where(values < 0, GAP, values * (UNITS_IN_WH // series.units_in_wh) // series.step)


def _by_the_clock(day: date, values: Integers) -> Integers:
    profile = np.full(96, GAP, np.int64)
    profile[clock_quarters(day)] = values
    return profile


def _typical_day(day: date, profiles: dict[date, Integers]) -> Integers:
    """For each quarter-hour, the mean of the nearest days of the same kind, working or free; failing that, of any."""
    nearest = sorted(profiles, key=lambda other: (abs(other - day), other))
    alike = _mean([profiles[other] for other in nearest if is_working_day(other) == is_working_day(day)])
    return alike if alike.min() >= 0 else np.where(alike < 0, _mean([profiles[other] for other in nearest]), alike)


def _mean(profiles: list[Integers]) -> Integers:
    values = np.array(profiles, np.int64).reshape(-1, 96)
    taken = (values >= 0) & (np.cumsum(values >= 0, axis=0) <= COMPARABLE_DAYS)
    count, total = taken.sum(axis=0), (values * taken).sum(axis=0)
    return np.where(count > 0, (2 * total + count) // np.maximum(2 * count, 1), GAP)
