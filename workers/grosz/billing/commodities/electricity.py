"""Electricity: tariff groups with zones, on register or interval meters."""

from collections.abc import Iterable, Sequence
from datetime import date
from fractions import Fraction
from functools import cache, lru_cache, partial
from operator import attrgetter
from typing import Literal

from grosz.billing.commodities.power_network import Connection, PowerNetwork, yearly_use
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.holds import Held
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.calendars import ZoneCalendar
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.intervals import IntervalMeter
from grosz.billing.metering.readings import Position
from grosz.billing.metering.registers import RegisterMeter
from grosz.billing.metering.usage import Meter, Usage
from grosz.billing.taxes import TaxRates
from grosz.dates import DAY, Month, Period
from grosz.events.contracts import PowerPoint
from grosz.events.invoices import Line, Supply
from grosz.events.unchecked import changed
from grosz.tariffs.rulebook import Rulebook

_Metering = Literal["register", "interval"]
_Clock = Literal["local", "winter"]


class Electricity:
    line_code, shows_zones = "energy", True

    def __init__(self, today: date, rules: Rulebook, taxes: TaxRates) -> None:
        self._today = today
        self._rules = rules
        self._calendars = cache(self._new_calendar)
        self._supply = lru_cache(4096)(self._new_supply)
        # Many points share a connection and a period, so its rates are worked out once.
        self._network = lru_cache(4096)(partial(PowerNetwork, rules.distribution, taxes))

    def group(self, point: SuppliedPoint, day: date) -> str:
        return point.power(day).group

    def zones(self, point: SuppliedPoint, day: date) -> tuple[str, ...]:
        return self._zones(point.power(day).group)

    def _zones(self, group: str) -> tuple[str, ...]:
        if group not in self._rules.groups:
            raise Held("tariff_missing", f"The rulebook no longer has the group {group}.")
        return self._rules.groups[group]

    def _calendar(self, said: PowerPoint) -> ZoneCalendar:
        return self._calendars(said.operator, said.group, said.clock)

    def _new_calendar(self, operator: str, group: str, clock: str) -> ZoneCalendar:
        plans = self._rules.zones.get(operator, {}).get(group, ())
        return ZoneCalendar(f"{group} at {operator}", self._zones(group), plans, on_winter_time=clock == "winter")

    def meter(self, point: SuppliedPoint, data: MeterData, day: date) -> Meter:
        said = point.power(day)
        if said.metering == "interval":
            calendar, is_netted = self._calendar(said), said.prosumer is not None
            return IntervalMeter(data, point, calendar, self._today, self._rules.settings, is_netted=is_netted)
        plan = _PowerReadings(point, self._calendar(said))
        return RegisterMeter(data, point, plan, self._today, self._rules.settings)

    def energy(self, point: SuppliedPoint, usage: Usage) -> Energy:
        return Energy(usage)

    def bills_network(self, point: SuppliedPoint, day: date) -> bool:
        return _is_comprehensive(point.contract.on(day))

    def network_lines(self, point: SuppliedPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> Iterable[Line]:
        period, unchanged = energy.usage.period, point.contract.timeline.unchanged
        if unchanged and not _is_comprehensive(unchanged):
            return ()
        connections = point.contract.stretches(partial(self._connection, point.id), period)
        if not connections:
            return ()
        network = self._network(period, tuple(connections), tuple(point.months_charged(period)))
        return network.lines(energy, yearly_use(point, energy, earlier))

    def _connection(self, id: str, terms: Terms) -> Connection | None:
        said = terms.points.get(id)
        if not (isinstance(said, PowerPoint) and _is_comprehensive(terms)):
            return None
        meter = said.phases, said.billing_months, said.is_read_remotely
        return Connection(said.operator, said.group, self._zones(said.group), *meter)

    def supply(self, point: SuppliedPoint, days: Period) -> Supply:
        said = point.power(days.last)
        earlier = point.stretches(attrgetter("group"), days)[:-1] if point.contract.amendments else []
        shared = self._supply(said.metering, said.operator, said.group, said.clock, said.is_read_remotely, days.last)
        if said.address is None and not earlier:
            return shared
        groups = tuple(group for _, group in earlier) or None
        return changed(shared, address=said.address, earlier_groups=groups)

    def _new_supply(
        self, metering: _Metering, operator: str, group: str, clock: _Clock, is_read_remotely: bool, day: date
    ) -> Supply:
        calendar = self._calendars(operator, group, clock) if metering == "interval" else None
        return Supply(
            commodity="electricity",
            metering=metering,
            group=group,
            operator=operator,
            clock=clock if calendar else None,
            remote_read=is_read_remotely,
            zone_hours=calendar.in_words(day) if calendar else None,
        )

    def basis(self, point: SuppliedPoint, energy: Energy) -> dict[str, str]:
        return {}


def _is_comprehensive(terms: Terms) -> bool:
    return terms.offer.comprehensive if terms.comprehensive is None else terms.comprehensive


class _PowerReadings:
    def __init__(self, point: SuppliedPoint, calendar: ZoneCalendar) -> None:
        self._point = point
        self._calendar = calendar
        self.zones = calendar.zones

    def is_closed_by_customer(self, reading: Position) -> bool:
        """Billing on demand comes with the offer, so its Standard list has it too."""
        return reading.bill_now and self._point.contract.on(reading.day).offer.traits.bills_on_demand

    def month_due(self, first_day: date) -> Month:
        return Month.of(first_day - DAY) + self._point.power(first_day).billing_months

    def in_units(self, kwh: Fraction, period: Period) -> Fraction:
        return kwh

    def zone_hours(self, period: Period) -> Sequence[int] | None:
        try:
            return [zone[-1] for zone in self._calendar.layout(period, 4).hours_before.values()]
        except Held:
            return None
