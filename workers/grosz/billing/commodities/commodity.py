"""The interface of a commodity."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Protocol

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.usage import Meter, Usage
from grosz.dates import Period
from grosz.events.invoices import Line, Supply


class Commodity(Protocol):
    line_code: str
    shows_zones: bool

    def group(self, point: SuppliedPoint, day: date) -> str: ...

    def zones(self, point: SuppliedPoint, day: date) -> tuple[str, ...]: ...

    def meter(self, point: SuppliedPoint, data: MeterData, day: date) -> Meter:
        """For the days from this one on over which the point is measured in the same way."""

    def energy(self, point: SuppliedPoint, usage: Usage) -> Energy: ...

    def bills_network(self, point: SuppliedPoint, day: date) -> bool: ...

    def network_lines(self, point: SuppliedPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> Iterable[Line]:
        """For the days on which the contract is comprehensive."""

    def supply(self, point: SuppliedPoint, days: Period) -> Supply:
        """As a document describes it."""

    def basis(self, point: SuppliedPoint, energy: Energy) -> dict[str, str]:
        """The shared figures behind the quantities, by name."""
