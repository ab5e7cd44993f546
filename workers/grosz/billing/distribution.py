"""The network's lines on a comprehensive contract. Each component is cut only where its own rate or VAT changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from grosz.billing.contract import Contract
from grosz.billing.holds import Held
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.billing.lines import Energy, MonthlyRate, monthly_lines, months_charged, stretches
from grosz.billing.market import Market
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


def distribution_lines(
    contract: Contract, point: Point, energy: Energy, earlier: Sequence[BilledPeriod], market: Market
) -> Iterator[Line]:
    if isinstance(point, GasPoint):
        return _GasNetwork(contract, energy, market).lines(point)
    return _PowerNetwork(contract, energy, market).lines(point, yearly_use(point, energy, earlier))


def yearly_use(point: PowerPoint, energy: Energy, earlier: Sequence[BilledPeriod]) -> YearlyUse:
    """The twelve months that end with the period; else the contract's figure; else the use so far, not annualised."""
    period = energy.usage.period
    year_starts = add_months(period.last + DAY, -12)
    if period.first <= year_starts:
        return YearlyUse(energy.all_kwh(Period(year_starts, period.last)), "twelve_months")
    if (before := use_in(Period(year_starts, period.first - DAY), earlier)) is not None:
        return YearlyUse(before + energy.all_kwh(period), "twelve_months")
    if point.annual_kwh is not None:
        return YearlyUse(point.annual_kwh, "annual_kwh")
    so_far = sum(past.kwh for past in earlier if past.period.last >= year_starts)
    return YearlyUse(so_far + energy.all_kwh(period), "use_so_far")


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


class _Network:
    def __init__(self, contract: Contract, energy: Energy, market: Market) -> None:
        self.contract = contract
        self.energy = energy
        self.market = market
        self.period = energy.usage.period
        self.vat_on = partial(market.vat, contract.offer.commodity)
        self.months = list(months_charged(contract, self.period))

    def pieces(self, *schedules: Iterable[Dated], more_cuts: Iterable[date] = ()) -> tuple[Period, ...]:
        return self.market.pieces(
            self.period, tuple(filter(self.period.holds, (*turning_days(*schedules), *more_cuts)))
        )

    def by_kwh(
        self, component: str, zone: str | None, pieces: Iterable[Period], rate_on: Callable[[date], Graded]
    ) -> Iterator[Line]:
        for days, (price, grade, vat) in stretches(pieces, lambda d: (*rate_on(d), self.vat_on(d)), lambda r: r[::2]):
            kwh = self.energy.kwh(zone, days) if zone else self.energy.all_kwh(days)
            if kwh and price:
                yield Line(
                    code=f"distribution.{component}",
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

    def by_month(self, component: str, rate_on: Callable[[date], MonthlyRate]) -> list[Line]:
        return monthly_lines(f"distribution.{component}", "network_month", self.months, rate_on, self.vat_on)


class _PowerNetwork(_Network):
    def lines(self, point: PowerPoint, yearly: YearlyUse) -> Iterator[Line]:
        national = self.market.rules.distribution.national
        operator = self.market.rules.distribution.operators.get(point.operator) or Operator()
        rates, where = operator.groups.get(point.group) or GroupRates(), f"for {point.group} at {point.operator}"
        for zone in self.energy.usage.used_before:
            rate_on = partial(_keyed, rates.variable, zone, f"variable distribution rate {where}")
            yield from self.by_kwh("variable", zone, self.pieces(rates.variable), rate_on)
        for name in ("quality", "oze", "cogeneration"):
            schedule = getattr(national, name)
            yield from self.by_kwh(name, None, self.pieces(schedule), partial(_flat, schedule, f"{name} rate"))
        yield from self.by_month("fixed", partial(self._fixed, rates, point, where))
        yield from self.by_month("subscription", partial(self._subscription, operator, point))
        for name in ("transitional", "capacity"):
            yield from self.by_month(name, partial(self._banded, getattr(national, name), name, yearly))

    def _fixed(self, rates: GroupRates, point: PowerPoint, where: str, day: date) -> MonthlyRate:
        phases = str(point.phases)
        price, grade = _keyed(rates.fixed, phases, f"fixed distribution rate {where} with {phases} phase(s)", day)
        return MonthlyRate(price, {"phases": phases}, grade, is_prorated=True)

    def _subscription(self, operator: Operator, point: PowerPoint, day: date) -> MonthlyRate:
        if by_law := in_force(self.market.rules.distribution.national.subscription, day):
            return MonthlyRate(by_law.value, None, by_law.grade)
        is_remote = point.is_read_remotely and bool(operator.subscription_remote)
        schedule, months = operator.subscription_remote if is_remote else operator.subscription, point.billing_months
        price, grade = _keyed(
            schedule, str(months), f"subscription at {point.operator} for {months}-month periods", day
        )
        return MonthlyRate(price, {"billing_months": str(months)} | ({"read": "remotely"} if is_remote else {}), grade)

    def _banded(self, schedule: Sequence[YearlyRates], name: str, yearly: YearlyUse, day: date) -> MonthlyRate:
        step = _step(schedule, f"{name} rate", day)
        band = step.band(yearly.kwh)
        facts = {"band": band, "yearly_kwh": str(yearly.kwh), "yearly_kwh_from": yearly.source}
        return MonthlyRate(step.values[band], facts, step.grade_of(band), is_prorated=True)


class _GasNetwork(_Network):
    def lines(self, point: GasPoint) -> Iterator[Line]:
        groups = self.market.rules.distribution.gas.get(point.operator or "", {})
        pieces = self.pieces(*groups.values(), more_cuts=(change.start for change in self.contract.capacities))

        def rates(day: date) -> GasRates:
            group = self.contract.network_group_on(point, day) or ""
            return _step(groups.get(group, ()), f"gas distribution tariff for {group} at {point.operator}", day)

        yield from self.by_kwh("variable", None, pieces, lambda day: (rates(day).variable, rates(day).grade))
        yield from self.by_month(
            "fixed", lambda day: MonthlyRate(rates(day).fixed_monthly or ZERO, None, rates(day).grade, is_prorated=True)
        )
        yield from self._by_capacity(point, pieces, rates)

    def _by_capacity(
        self, point: GasPoint, pieces: Iterable[Period], rates: Callable[[date], GasRates]
    ) -> Iterator[Line]:
        def terms(day: date) -> tuple[Decimal | None, Decimal, Decimal]:
            return rates(day).fixed_hourly, self.contract.capacity_on(point, day), self.vat_on(day)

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
