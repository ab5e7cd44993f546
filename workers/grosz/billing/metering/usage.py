"""A period's use, whichever kind of meter measured it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import add
from typing import NamedTuple, Protocol

import numpy as np

from grosz.billing.exchange.quarters import Integers, quarters_of
from grosz.billing.ledger import BilledPeriod
from grosz.dates import DAY, Month, Period
from grosz.events.invoices import Gap, Invoice, ReadingUsed
from grosz.tariffs.rulebook import Settings

# Quarter-hours are held in fourths of a Wh, so that an hour divides exactly.
UNITS_IN_WH = 4
UNITS_IN_KWH = 1000 * UNITS_IN_WH


class IntervalUse(NamedTuple):
    """An interval meter's own values on some days, with 0 for a gap. A prosumer's are what it took."""

    period: Period
    step: int
    units_in_wh: int
    values: Integers

    def by_quarter(self, days: Period) -> Integers:
        """In sixteenths of a Wh. An hour counts a fourth in each of its quarters."""
        values = self.values[quarters_of(days, since=self.period.first, step=self.step)]
        return np.repeat(values * (16 // self.units_in_wh // self.step), self.step)


def in_all_zones(by_zone: Iterable[list[int]]) -> list[int]:
    """Each day's sum."""
    days, *others = by_zone
    for other in others:
        days = list(map(add, days, other))
    return days


class Exchanged(NamedTuple):
    """What a prosumer gave on some days, in `1 / UNITS_IN_WH` Wh."""

    period: Period
    given: Integers
    """By the hour."""
    given_by_zone: dict[str, list[int]]
    """For each day."""
    offset_by_zone: dict[str, list[int]]
    """For each day: what was both imported and exported within an hour."""

    def given_in(self, days: Period) -> Integers:
        if days == self.period:
            return self.given
        return self.given[quarters_of(days, since=self.period.first, step=4)]

    def positions(self, days: Period) -> slice:
        return slice((days.first - self.period.first).days, (days.last - self.period.first).days + 1)


@dataclass(slots=True)
class Usage:
    period: Period
    used_before: dict[str, Sequence[int]]
    """For each zone, the use before each day of the period and then in all, in `1 / denominator` kWh or m³."""
    denominator: int
    estimated: bool
    readings: tuple[ReadingUsed, ...] = ()
    hours_before: dict[str, list[int]] | None = None
    daily_wh: list[int] | None = None
    gaps: tuple[Gap, ...] | None = None
    measured: tuple[IntervalUse, ...] = ()
    exchanged: tuple[Exchanged, ...] = ()
    has_stray_export: bool = False
    """The point exported on days when it was no prosumer."""

    def bounds(self, days: Period) -> tuple[int, int]:
        """Where these days start and end in `used_before` and `hours_before`."""
        return (days.first - self.period.first).days, (days.last - self.period.first).days + 1


class Closing(NamedTuple):
    period: Period
    is_overdue: bool = False
    """Nothing came to close it, so the calendar did."""


class Meter(Protocol):
    """Methods raise `NotYet` or `Held` where they cannot answer. `earlier` are this customer's periods here."""

    def next_period(self, unbilled: Period, earlier: Sequence[BilledPeriod]) -> Closing:
        """The period that starts these unbilled days."""

    def usage(self, days: Period, issued: Invoice | None, earlier: Sequence[BilledPeriod]) -> Usage:
        """By what is known now. `issued` is the document that last billed these days, if one did."""

    def affected_from(self, changed_from: date) -> date:
        """Periods that end before this day cannot be changed by facts about `changed_from` or later."""


def overdue_from(due: date, settings: Settings) -> date:
    """Data are overdue after the 5th day of the month after the one in which they were due."""
    return (Month.of(due) + 1).day(settings.overdue_after_day) + DAY
