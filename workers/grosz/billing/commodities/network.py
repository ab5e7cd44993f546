"""The network's lines on a comprehensive contract. Each component is cut only where its own rate or VAT changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.invoicing.lines import Energy, MonthlyRate, monthly_lines, months_charged, stretches
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.dates import DAY, WARSAW, Period, add_months
from grosz.events.contracts import GasPoint, Point, PowerPoint
from grosz.events.invoices import Grade, Line
from grosz.money import ZERO, to_grosz
from grosz.tariffs.dated import D, Dated, in_force, turning_days
from grosz.tariffs.networks import GasRates, GroupRates, Operator, YearlyRate, YearlyRates

GAS_DAY_STARTS = time(6)
Graded = tuple[Decimal, Grade]


class YearlyUse(NamedTuple):
    kwh: Decimal | int
    source: str


class _KwhRate(NamedTuple):
    code: str
    zone: str | None
    days: Period
    price: Decimal
    grade: Grade
    vat: Decimal


class _Connection(NamedTuple):
    """All that an electricity network's rates depend on, other than the use. Many points share one."""

    operator: str
    group: str
    zones: tuple[str, ...]
    phases: int
    billing_months: int
    is_read_remotely: bool
    period: Period
    months: tuple[Period, ...]


def distribution_lines(
    contract: Contract, point: Point, energy: Energy, earlier: Sequence[BilledPeriod], today: BillingDay
) -> Iterator[Line]:
    period = energy.usage.period
    months = tuple(months_charged(contract, period))
    if isinstance(point, GasPoint):
        yield from _GasNetwork("gas", period, months, today).lines(contract, point, energy)
        return
    meter = tuple(energy.zones), point.phases, point.billing_months, point.is_read_remotely
    network = today.remembered(_PowerNetwork, _Connection(point.operator, point.group, *meter, period, months))
    yield from network.lines(energy, yearly_use(point, energy, earlier))


def yearly_use(point: PowerPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> YearlyUse:
    """The twelve months that end with the period; else the contract's figure; else the use so far, not annualised."""
    period = energy.usage.period
    year_starts = add_months(period.last + DAY, -12)
    if period.first <= year_starts:
        return YearlyUse(energy.all_kwh(Period(year_starts, period.last)), "twelve_months")
    if (before := use_in(Period(year_starts, period.first - DAY), earlier)) is not None:
        return YearlyUse(before + energy.total, "twelve_months")
    if point.annual_kwh is not None:
        return YearlyUse(point.annual_kwh, "annual_kwh")
    so_far = sum(past.kwh for past in earlier if past.period.last >= year_starts)
    return YearlyUse(so_far + energy.total, "use_so_far")


def _step(schedule: Sequence[D], what: str, day: date) -> D:
    step = in_force(schedule, day)
    if step is None:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return step


def _flat(schedule: Sequence[YearlyRate], what: str, day: date) -> Graded:
    step = _step(schedule, what, day)
    return step.value, step.grade


def _keyed(schedule: Sequence[YearlyRates], key: str, what: str, day: date) -> Graded:
    step = _step(schedule, what, day)
    if key not in step.values:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return step.values[key], step.grade_of(key)


def _kwh_lines(rates: Iterable[_KwhRate], energy: Energy) -> Iterator[Line]:
    for code, zone, days, price, grade, vat in rates:
        kwh = energy.kwh(zone, days) if zone else energy.all_kwh(days)
        if kwh and price:
            yield Line(
                code=code,
                first=days.first,
                last=days.last,
                zone=zone,
                quantity=Decimal(kwh),
                unit="kWh",
                unit_price=price,
                net=to_grosz(kwh * price),
                vat_rate=vat,
                rule="network_kwh",
                grade=grade,
            )


class _Network:
    def __init__(
        self, commodity: Literal["electricity", "gas"], period: Period, months: Sequence[Period], today: BillingDay
    ) -> None:
        self.today = today
        self.period = period
        self.months = months
        self.vat_on = partial(today.vat, commodity)

    def pieces(self, *schedules: Iterable[Dated], more_cuts: Iterable[date] = ()) -> tuple[Period, ...]:
        cuts = filter(self.period.holds, (*turning_days(*schedules), *more_cuts))
        return self.today.pieces(self.period, tuple(cuts))

    def by_kwh(
        self, component: str, zone: str | None, pieces: Iterable[Period], rate_on: Callable[[date], Graded]
    ) -> list[_KwhRate]:
        steady = stretches(pieces, lambda day: (*rate_on(day), self.vat_on(day)), lambda rate: rate[::2])
        return [_KwhRate(f"distribution.{component}", zone, days, *rate) for days, rate in steady]

    def by_month(self, component: str, rate_on: Callable[[date], MonthlyRate]) -> list[Line]:
        return monthly_lines(f"distribution.{component}", "network_month", self.months, rate_on, self.vat_on)


class _PowerNetwork(_Network):
    def __init__(self, today: BillingDay, connection: _Connection) -> None:
        super().__init__("electricity", connection.period, connection.months, today)
        self._connection = connection
        self._national = today.rules.distribution.national
        self._operator = today.rules.distribution.operators.get(connection.operator) or Operator()
        self._rates = self._operator.groups.get(connection.group) or GroupRates()
        self._where = f"for {connection.group} at {connection.operator}"
        self._by_kwh = list(self._kwh_rates())
        self._by_month = self.by_month("fixed", self._fixed) + self.by_month("subscription", self._subscription)

    def lines(self, energy: Energy, yearly: YearlyUse) -> Iterator[Line]:
        yield from _kwh_lines(self._by_kwh, energy)
        yield from self._by_month
        for name in ("transitional", "capacity"):
            yield from self.by_month(name, partial(self._banded, name, yearly))

    def _kwh_rates(self) -> Iterator[_KwhRate]:
        variable = self._rates.variable
        for zone in self._connection.zones:
            rate_on = partial(_keyed, variable, zone, f"variable distribution rate {self._where}")
            yield from self.by_kwh("variable", zone, self.pieces(variable), rate_on)
        for name in ("quality", "oze", "cogeneration"):
            schedule = getattr(self._national, name)
            yield from self.by_kwh(name, None, self.pieces(schedule), partial(_flat, schedule, f"{name} rate"))

    def _fixed(self, day: date) -> MonthlyRate:
        phases = str(self._connection.phases)
        what = f"fixed distribution rate {self._where} with {phases} phase(s)"
        price, grade = _keyed(self._rates.fixed, phases, what, day)
        return MonthlyRate(price, {"phases": phases}, grade, is_prorated=True)

    def _subscription(self, day: date) -> MonthlyRate:
        if by_law := in_force(self._national.subscription, day):
            return MonthlyRate(by_law.value, None, by_law.grade)
        operator, months = self._operator, str(self._connection.billing_months)
        is_remote = self._connection.is_read_remotely and bool(operator.subscription_remote)
        schedule = operator.subscription_remote if is_remote else operator.subscription
        what = f"subscription at {self._connection.operator} for {months}-month periods"
        price, grade = _keyed(schedule, months, what, day)
        return MonthlyRate(price, {"billing_months": months} | ({"read": "remotely"} if is_remote else {}), grade)

    def _banded(self, name: str, yearly: YearlyUse, day: date) -> MonthlyRate:
        step: YearlyRates = _step(getattr(self._national, name), f"{name} rate", day)
        band = step.band(yearly.kwh)
        facts = {"band": band, "yearly_kwh": str(yearly.kwh), "yearly_kwh_from": yearly.source}
        return MonthlyRate(step.values[band], facts, step.grade_of(band), is_prorated=True)


class _GasNetwork(_Network):
    def lines(self, contract: Contract, point: GasPoint, energy: Energy) -> Iterator[Line]:
        groups = self.today.rules.distribution.gas.get(point.operator or "", {})
        pieces = self.pieces(*groups.values(), more_cuts=(change.start for change in contract.capacities))

        def rates(day: date) -> GasRates:
            group = contract.network_group_on(point, day) or ""
            return _step(groups.get(group, ()), f"gas distribution tariff for {group} at {point.operator}", day)

        variable = self.by_kwh("variable", None, pieces, lambda day: (rates(day).variable, rates(day).grade))
        yield from _kwh_lines(variable, energy)
        yield from self.by_month(
            "fixed", lambda day: MonthlyRate(rates(day).fixed_monthly or ZERO, None, rates(day).grade, is_prorated=True)
        )
        yield from self._by_capacity(partial(contract.capacity_on, point), pieces, rates)

    def _by_capacity(
        self, capacity_on: Callable[[date], Decimal], pieces: Iterable[Period], rates: Callable[[date], GasRates]
    ) -> Iterator[Line]:
        def terms(day: date) -> tuple[Decimal | None, Decimal, Decimal]:
            return rates(day).fixed_hourly, capacity_on(day), self.vat_on(day)

        for days, (price, capacity, vat) in stretches(pieces, terms, lambda terms: terms):
            if price:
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
                    grade=rates(days.first).grade,
                )


def gas_hours(days: Period) -> int:
    start, end = (datetime.combine(day, GAS_DAY_STARTS, WARSAW) for day in (days.first, days.last + DAY))
    return (int(end.timestamp()) - int(start.timestamp())) // 3600
