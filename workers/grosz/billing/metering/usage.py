"""A period's use, whichever kind of meter measured it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Protocol

from grosz.billing.ledger import BilledPeriod
from grosz.dates import DAY, Month, Period
from grosz.events.invoices import Gap, Invoice, ReadingUsed
from grosz.tariffs.rulebook import Settings


@dataclass(frozen=True, slots=True)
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
