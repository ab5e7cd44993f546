"""All that a point's meters have said by the billing day, under whichever contract."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.positions import MeterPositions
from grosz.billing.metering.registers import assume_issued_estimates
from grosz.billing.metering.series import Run, Series
from grosz.dates import ALWAYS
from grosz.events.envelope import Event


class MeterData:
    def __init__(
        self,
        events: Iterable[Event],
        runs: Sequence[Run],
        tenants: Sequence[SuppliedPoint],
        ledger: Sequence[BilledPeriod] = (),
        loaded_from: date = ALWAYS,
    ) -> None:
        self._events = events
        self._runs = runs
        self._tenants = tenants
        self._ledger = ledger
        self.loaded_from = loaded_from
        """Runs that end before this day may be missing."""

    @property
    def is_empty(self) -> bool:
        return not (self._runs or MeterPositions(self._events, ()).readings)

    @cached_property
    def positions(self) -> MeterPositions:
        positions = MeterPositions(self._events, [days.first for point in self._tenants for days in point.supply])
        assume_issued_estimates(positions, self._ledger)
        return positions

    @cached_property
    def series(self) -> Series:
        return Series.of(self._runs)
