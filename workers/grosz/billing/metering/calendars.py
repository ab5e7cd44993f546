"""A tariff group's zones, laid over real days as masks for packed intervals."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from grosz.billing.exchange.quarters import Integers
from grosz.billing.holds import Held
from grosz.dates import DAY, QUARTER_SECONDS, WARSAW, Period, first_quarter
from grosz.tariffs.dated import in_force
from grosz.tariffs.zones import ZonePlan

WINTER_TIME = timezone(timedelta(hours=1))


class ZoneMasks(NamedTuple):
    masks: Integers
    """A row for each zone, with 1 for each of its intervals."""
    day_starts: Integers
    hours_before: dict[str, list[int]]
    """For each zone, its hours before each day, and then in all."""

    def by_zone_and_day(self, values: Integers) -> Integers:
        sums: Integers = np.add.reduceat(self.masks * values, self.day_starts, axis=1)
        return sums


class ZoneCalendar:
    def __init__(self, name: str, zones: tuple[str, ...], plans: Sequence[ZonePlan], *, on_winter_time: bool) -> None:
        self.zones = zones
        self._name = name
        self._plans = plans
        self._clock = WINTER_TIME if on_winter_time else WARSAW
        self.layout = lru_cache(128)(self._layout)
        self.in_words = lru_cache(128)(self._in_words)
        self._zones_of_day = lru_cache(4096)(self._find_zones_of_day)

    def _layout(self, period: Period, quarters_in_interval: int) -> ZoneMasks:
        days = [self._zones_of_day(day) for day in period.each_day()]
        hourly = (np.concatenate(days) == np.arange(len(self.zones))[:, None]).astype(np.int64)
        starts = np.cumsum([0, *map(len, days[:-1])], dtype=np.int64)
        hours = np.add.reduceat(hourly, starts, axis=1).cumsum(axis=1).tolist()
        per_hour = 4 // quarters_in_interval
        hours_before = {zone: [0, *running] for zone, running in zip(self.zones, hours, strict=True)}
        return ZoneMasks(np.repeat(hourly, per_hour, axis=1), starts * per_hour, hours_before)

    def _find_zones_of_day(self, day: date) -> list[int]:
        quarters = range(first_quarter(day), first_quarter(day + DAY), 4)
        if len(self.zones) == 1:
            return [0] * len(quarters)
        plan, hours = self._plan(day), (datetime.fromtimestamp(q * QUARTER_SECONDS, self._clock) for q in quarters)
        return [self.zones.index(plan.zone_at(hour.date(), hour.hour)) for hour in hours]

    def _in_words(self, day: date) -> dict[str, str] | None:
        return self._plan(day).in_words() if len(self.zones) > 1 else None

    def _plan(self, day: date) -> ZonePlan:
        plan = in_force(self._plans, day)
        if plan is None:
            raise Held("tariff_missing", f"The zone hours of {self._name} on {day} are not known.")
        return plan
