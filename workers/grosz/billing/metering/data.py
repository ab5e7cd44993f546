"""All that a point's meters have said by the billing day, under whichever contract."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from operator import itemgetter

import numpy as np

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import HistoryNeeded
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.netting import Netted
from grosz.billing.metering.positions import MeterPositions
from grosz.billing.metering.readings import Position, as_openings, standing_readings
from grosz.billing.metering.series import EXPORT, Run, Series
from grosz.dates import ALWAYS, DAY, Period, day_of_quarter, first_quarter
from grosz.events.envelope import Event, voided_in


class MeterData:
    def __init__(
        self,
        events: Sequence[Event],
        runs: Sequence[Run],
        tenants: Sequence[SuppliedPoint],
        ledger: Sequence[BilledPeriod] = (),
        loaded_from: date = ALWAYS,
    ) -> None:
        self._events = events
        voided = {name[1:] for name in voided_in(events)} if events else ()
        self._runs = [run for run in runs if (run.source, run.id) not in voided] if voided else runs
        self._has_export = any(map(itemgetter(EXPORT), self._runs))
        self._tenants = tenants
        self._ledger = ledger
        self.loaded_from = loaded_from
        """Runs that end before this day may be missing."""
        self._series: Series | None = None

    @property
    def is_empty(self) -> bool:
        return not (self._runs or standing_readings(self._events, ()))

    @cached_property
    def positions(self) -> MeterPositions:
        starts = [day for point in self._tenants for day in _opened_on(point)]
        # A group ends by an amendment, or with its tenant.
        regrouped = {day - DAY for point in self._tenants for day in _regrouped_on(point, self._tenants)}
        positions = MeterPositions(as_openings(standing_readings(self._events, regrouped), starts))
        _assume_issued_estimates(positions, self._ledger)
        return positions

    def first_day_of_intervals(self, period: Period) -> date | None:
        if self._runs and period.first < self.loaded_from:
            raise HistoryNeeded
        series = self.series
        start, end = ((first_quarter(day) - series.quarter) // series.step for day in (period.first, period.last + DAY))
        found = np.flatnonzero(series.values[max(start, 0) : max(end, 0)] >= 0)
        return day_of_quarter(series.quarter + (max(start, 0) + int(found[0])) * series.step) if len(found) else None

    @property
    def series(self) -> Series:
        """Nearly every point asks, and `cached_property` takes a lock."""
        self._series = self._series or Series.of(self._runs)
        return self._series

    @cached_property
    def export(self) -> Series:
        return self.series.export_of(self._runs)

    @cached_property
    def netted(self) -> Netted:
        return Netted.of(self.series, self.export)

    def has_export_in(self, days: Period) -> bool:
        return self._has_export and bool(self.export.during(days).max() > 0)


def _opened_on(point: SuppliedPoint) -> list[date]:
    """A register counts from the start of supply, and from the day on which it replaces an interval meter."""
    kinds = point.stretches(lambda said: said.metering) if point.contract.amendments else []
    return [*(days.first for days in point.supply), *(days.first for days, kind in kinds if kind == "register")]


def _regrouped_on(point: SuppliedPoint, tenants: Sequence[SuppliedPoint]) -> Iterator[date]:
    for (day, _), now in point.stretches(lambda said: said.measurement):
        if any(other.is_supplied_on(day - DAY) and other.on(day - DAY).measurement != now for other in tenants):
            yield day


def _assume_issued_estimates(positions: MeterPositions, ledger: Sequence[BilledPeriod]) -> None:
    """An issued estimate stays as it is until a real reading passes it."""
    unconfirmed = [billed.latest for billed in ledger if billed.supplied and billed.supplied.last > positions.last_read]
    estimates = [reading for document in unconfirmed for reading in document.readings if reading.by == "estimate"]
    for shown in sorted(estimates, key=lambda reading: reading.date):
        positions.assume(
            Position(shown.date, shown.meter, "estimate", shown.registers, shown.multiplier, basis=shown.basis)
        )
