"""The gas network's lines, for a point that names its operator and that operator's group."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal

from grosz.billing.commodities.network import Graded, NetworkCharges, kwh_lines
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import step_on
from grosz.billing.metering.energy import Energy
from grosz.billing.pricing.monthly import MonthlyRate
from grosz.billing.taxes import TaxRates
from grosz.dates import DAY, WARSAW, Period, stretches
from grosz.events.invoices import Line
from grosz.money import ZERO, to_grosz
from grosz.tariffs.networks import Distribution, GasRates

GAS_DAY_STARTS = time(6)


def is_comprehensive(point: SuppliedPoint, day: date) -> bool:
    is_named = point.is_supplied_on(day) and point.gas(day).distribution_group is not None
    return is_named and point.contract.on(day).comprehensive is not False


class GasNetwork(NetworkCharges):
    def __init__(self, tariffs: Distribution, taxes: TaxRates, point: SuppliedPoint, period: Period) -> None:
        months = [days for days in point.months_charged(period) if is_comprehensive(point, days.first)]
        super().__init__("gas", taxes, period, months)
        self._tariffs = tariffs
        self._point = point

    def lines(self, energy: Energy) -> Iterator[Line]:
        schedules = (schedule for groups in self._tariffs.gas.values() for schedule in groups.values())
        cut = self.pieces(schedules, self._point.contract.timeline.turning_days(energy.usage.period))
        pieces = [days for days in cut if is_comprehensive(self._point, days.first)]
        yield from kwh_lines(self.by_kwh("variable", None, pieces, self._variable), energy)
        yield from self.by_month("fixed", self._fixed_monthly)
        yield from self._by_capacity(pieces)

    def _rates(self, day: date) -> GasRates:
        said = self._point.gas(day)
        schedule = self._tariffs.gas.get(said.operator or "", {}).get(said.distribution_group or "", ())
        return step_on(schedule, f"gas distribution tariff for {said.distribution_group} at {said.operator}", day)

    def _variable(self, day: date) -> Graded:
        return self._rates(day).variable, self._rates(day).grade

    def _fixed_monthly(self, day: date) -> MonthlyRate:
        return MonthlyRate(self._rates(day).fixed_monthly or ZERO, None, self._rates(day).grade, is_prorated=True)

    def _by_capacity(self, pieces: Iterable[Period]) -> Iterator[Line]:
        def rate(days: Period) -> tuple[Decimal, Decimal, Decimal] | None:
            price = self._rates(days.first).fixed_hourly
            return (price, self._point.gas(days.first).capacity, self.vat_on(days.first)) if price else None

        for days, (price, capacity, vat) in stretches(pieces, rate):
            hours = gas_hours(days)
            yield Line(
                code="distribution.fixed",
                first=days.first,
                last=days.last,
                quantity=capacity * hours,
                unit="kWh/h*h",
                unit_price=price,
                net=to_grosz(capacity * hours * price),
                vat_rate=vat,
                rule="network_capacity",
                facts={"capacity": str(capacity), "hours": str(hours)},
                grade=self._rates(days.first).grade,
            )


def gas_hours(days: Period) -> int:
    start, end = (datetime.combine(day, GAS_DAY_STARTS, WARSAW) for day in (days.first, days.last + DAY))
    return (int(end.timestamp()) - int(start.timestamp())) // 3600
