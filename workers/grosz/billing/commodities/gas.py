"""Gas: one register in m³, turned into kWh by the area's heat of combustion."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from fractions import Fraction
from functools import partial
from math import ceil

from grosz.billing.commodities.gas_network import GasNetwork, is_comprehensive
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.exchange.heat import Conversion, HeatValues
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.readings import Position
from grosz.billing.metering.registers import RegisterMeter
from grosz.billing.metering.usage import Meter, Usage
from grosz.billing.pricing.gas import gas_group
from grosz.billing.taxes import TaxRates
from grosz.dates import DAY, Month, Period
from grosz.events.invoices import Line, Supply
from grosz.tariffs.rulebook import Rulebook

ZONES = ("total",)


class Gas:
    line_code, shows_zones = "gas", False

    def __init__(self, today: date, rules: Rulebook, taxes: TaxRates, heat_values: HeatValues) -> None:
        self._today = today
        self._rules = rules
        self._taxes = taxes
        self._heat_values = heat_values

    def group(self, point: SuppliedPoint, day: date) -> str:
        return gas_group(point, day)

    def zones(self, point: SuppliedPoint, day: date) -> tuple[str, ...]:
        return ZONES

    def meter(self, point: SuppliedPoint, data: MeterData, day: date) -> Meter:
        plan = _GasReadings(point, partial(self._conversion, point))
        return RegisterMeter(data, point, plan, self._today, self._rules.settings)

    def energy(self, point: SuppliedPoint, usage: Usage) -> Energy:
        return Energy(usage, self._conversion(point, usage.period))

    def _conversion(self, point: SuppliedPoint, period: Period) -> Conversion:
        """A small point takes the plain mean of the months that end in the period; a large one weighs them by days."""
        said = point.gas(period.last)
        if said.capacity <= point.contract.on(period.last).offer.mean_heat_up_to:
            ended = [month for month in period.months() if month.last <= period.last]
            return self._heat_values.mean(said.area, dict.fromkeys(ended or [Month.of(period.first) - 1]))
        days = {month: (month.period.overlap(period) or period).days for month in period.months()}
        return self._heat_values.mean(said.area, days)

    def bills_network(self, point: SuppliedPoint, day: date) -> bool:
        return is_comprehensive(point, day)

    def network_lines(self, point: SuppliedPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> Iterable[Line]:
        return GasNetwork(self._rules.distribution, self._taxes, point, energy.usage.period).lines(energy)

    def supply(self, point: SuppliedPoint, days: Period) -> Supply:
        said = point.gas(days.last)
        return Supply(
            commodity="gas",
            metering="register",
            group=gas_group(point, days.last),
            operator=said.operator,
            address=said.address,
            area=said.area,
            capacity=said.capacity,
        )

    def basis(self, point: SuppliedPoint, energy: Energy) -> dict[str, str]:
        assert energy.conversion
        area = point.gas(energy.usage.period.last).area
        return {f"{area}/{value.month}": str(value.kwh_per_m3) for value in energy.conversion.heat_values}


class _GasReadings:
    zones: tuple[str, ...] = ZONES

    def __init__(self, point: SuppliedPoint, conversion: Callable[[Period], Conversion]) -> None:
        self._point = point
        self._conversion = conversion

    def is_closed_by_customer(self, reading: Position) -> bool:
        return self._point.gas(reading.day).customer_readings and reading.day == Month.of(reading.day).last

    def month_due(self, first_day: date) -> Month:
        said = self._point.gas(first_day)
        if said.customer_readings:
            return Month.of(first_day)
        return Month.of(first_day - DAY) + ceil(Fraction(12, said.readings_per_year))

    def in_units(self, kwh: Fraction, period: Period) -> Fraction:
        return kwh / Fraction(self._conversion(period).wk)

    def zone_hours(self, period: Period) -> None:
        return None
