"""The electricity network's lines on a comprehensive contract."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from grosz.billing.commodities.network import Graded, KwhRate, NetworkCharges, kwh_lines
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import Held, step_on
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.billing.metering.energy import Energy
from grosz.billing.pricing.monthly import MonthlyRate
from grosz.billing.taxes import TaxRates
from grosz.dates import DAY, Period, add_months
from grosz.events.invoices import Line
from grosz.tariffs.dated import in_force
from grosz.tariffs.networks import Distribution, GroupRates, Operator, YearlyRates


class Connection(NamedTuple):
    """All that the rates depend on, other than the use."""

    operator: str
    group: str
    zones: tuple[str, ...]
    phases: int
    billing_months: int
    is_read_remotely: bool

    def __str__(self) -> str:
        return f"{self.group} at {self.operator}"


class YearlyUse(NamedTuple):
    kwh: Decimal | int
    source: str


def yearly_use(point: SuppliedPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> Callable[[date], YearlyUse]:
    """The twelve months that end with the period; else the contract's figure; else the use so far, not annualised."""
    period = energy.usage.period
    year_starts = add_months(period.last + DAY, -12)
    if period.first <= year_starts:
        return lambda _: YearlyUse(energy.all_kwh(Period(year_starts, period.last)), "twelve_months")
    if (before := use_in(Period(year_starts, period.first - DAY), earlier)) is not None:
        return lambda _: YearlyUse(before + energy.total, "twelve_months")

    def expected_on(day: date) -> YearlyUse:
        if (kwh := point.on(day).annual_kwh) is not None:
            return YearlyUse(kwh, "annual_kwh")
        so_far = sum(past.kwh for past in earlier if past.period.last >= year_starts)
        return YearlyUse(so_far + energy.total, "use_so_far")

    return expected_on


def _keyed(schedule: Sequence[YearlyRates], key: str, what: str, day: date) -> Graded:
    step = step_on(schedule, what, day)
    if key not in step.values:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return step.values[key], step.grade_of(key)


class PowerNetwork(NetworkCharges):
    def __init__(
        self,
        tariffs: Distribution,
        taxes: TaxRates,
        period: Period,
        connections: tuple[tuple[Period, Connection], ...],
        months: tuple[Period, ...],
    ) -> None:
        """`connections` cover the days on which the network is billed."""
        for _, connection in connections:
            if not connection.group.startswith("G"):
                why = "the network charges that Grosz knows are households'. Set comprehensive to false"
                raise Held("tariff_missing", f"{connection} is outside the G groups, and {why}.")
        self._connections = connections
        super().__init__("electricity", taxes, period, [days for days in months if self._connection_on(days.first)])
        self._tariffs = tariffs
        self._by_kwh = list(self._kwh_rates())
        self._by_month = self.by_month("fixed", self._fixed) + self.by_month("subscription", self._subscription)
        self._by_band = lru_cache(256)(self._banded_lines)

    def lines(self, energy: Energy, yearly_on: Callable[[date], YearlyUse]) -> Iterator[Line]:
        yield from kwh_lines(self._by_kwh, energy)
        yield from self._by_month
        yearly = [yearly_on(days.first) for days in self._months]
        yield from self._by_band(*[(str(kwh), source) for kwh, source in yearly])

    def _banded_lines(self, *yearly: tuple[str, str]) -> list[Line]:
        """From the yearly use in each month. It is text, so that it keeps its places."""
        on_day = {days.first: use for days, use in zip(self._months, yearly, strict=True)}
        names = "transitional", "capacity"
        return [line for name in names for line in self.by_month(name, partial(self._banded, name, on_day))]

    def _connection_on(self, day: date) -> Connection | None:
        return next((connection for days, connection in self._connections if days.holds(day)), None)

    def _operator(self, connection: Connection) -> Operator:
        return self._tariffs.operators.get(connection.operator) or Operator()

    def _rates(self, connection: Connection) -> GroupRates:
        return self._operator(connection).groups.get(connection.group) or GroupRates()

    def _kwh_rates(self) -> Iterator[KwhRate]:
        cuts = [day for days, _ in self._connections for day in (days.first, days.last + DAY)]
        pieces = self.pieces((self._rates(connection).variable for _, connection in self._connections), cuts)
        for zone in dict.fromkeys(zone for _, connection in self._connections for zone in connection.zones):
            yield from self.by_kwh("variable", zone, pieces, partial(self._variable, zone))
        for name in ("quality", "oze", "cogeneration"):
            pieces = self.pieces([getattr(self._tariffs.national, name)], cuts)
            yield from self.by_kwh(name, None, pieces, partial(self._national, name))

    def _variable(self, zone: str, day: date) -> Graded | None:
        connection = self._connection_on(day)
        if connection is None or zone not in connection.zones:
            return None
        return _keyed(self._rates(connection).variable, zone, f"variable distribution rate for {connection}", day)

    def _national(self, name: str, day: date) -> Graded | None:
        if self._connection_on(day) is None:
            return None
        step = step_on(getattr(self._tariffs.national, name), f"{name} rate", day)
        return step.value, step.grade

    def _fixed(self, day: date) -> MonthlyRate:
        connection = self._connection_on(day)
        assert connection
        what = f"fixed distribution rate for {connection} with {connection.phases} phase(s)"
        price, grade = _keyed(self._rates(connection).fixed, str(connection.phases), what, day)
        return MonthlyRate(price, {"phases": str(connection.phases)}, grade, is_prorated=True)

    def _subscription(self, day: date) -> MonthlyRate:
        if by_law := in_force(self._tariffs.national.subscription, day):
            return MonthlyRate(by_law.value, None, by_law.grade)
        connection = self._connection_on(day)
        assert connection
        operator, months = self._operator(connection), str(connection.billing_months)
        is_remote = connection.is_read_remotely and bool(operator.subscription_remote)
        schedule = operator.subscription_remote if is_remote else operator.subscription
        price, grade = _keyed(
            schedule, months, f"subscription at {connection.operator} for {months}-month periods", day
        )
        return MonthlyRate(price, {"billing_months": months} | ({"read": "remotely"} if is_remote else {}), grade)

    def _banded(self, name: str, yearly: Mapping[date, tuple[str, str]], day: date) -> MonthlyRate:
        step: YearlyRates = step_on(getattr(self._tariffs.national, name), f"{name} rate", day)
        kwh, source = yearly[day]
        band = step.band(Decimal(kwh))
        facts = {"band": band, "yearly_kwh": kwh, "yearly_kwh_from": source}
        return MonthlyRate(step.values[band], facts, step.grade_of(band), is_prorated=True)
