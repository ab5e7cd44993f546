"""How quantities become lines, and lines become totals."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from datetime import date
from decimal import ROUND_UP, Decimal
from typing import NamedTuple, TypeVar

from grosz.billing.contracts.contract import Contract
from grosz.billing.metering.usage import Usage
from grosz.dates import DAY, Month, Period
from grosz.events.invoices import Grade, Line, VatTotal
from grosz.money import ZERO, divide, to_grosz

T = TypeVar("T")
ONE = Decimal(1)


class Energy:
    """Use in whole kWh. It is rounded as a running total from the period's start, so that lines add up."""

    def __init__(self, usage: Usage, wk: Decimal | None = None) -> None:
        self.usage = usage
        self.wk = wk
        self.zones = {zone: self._kwh(zone, usage.period) for zone in usage.used_before}
        self.total = sum(self.zones.values())

    def kwh(self, zone: str, days: Period) -> int:
        return self.zones[zone] if days == self.usage.period else self._kwh(zone, days)

    def all_kwh(self, days: Period) -> int:
        return self.total if days == self.usage.period else sum(self._kwh(zone, days) for zone in self.zones)

    def _kwh(self, zone: str, days: Period) -> int:
        start, end = self.usage.bounds(days)
        used, denominator = self.usage.used_before[zone], self.usage.denominator
        before, through = divide(used[start], denominator), divide(used[end], denominator)
        if self.wk is None:
            return through - before
        # Gas is first split into whole m³.
        kwh, m3 = self.wk.as_integer_ratio()
        return divide(through * kwh, m3) - divide(before * kwh, m3)


def stretches(
    pieces: Iterable[Period], at: Callable[[date], T], same: Callable[[T], Hashable]
) -> list[tuple[Period, T]]:
    """Joins neighbouring pieces for as long as their rates are the same."""
    joined: list[tuple[Period, T]] = []
    for piece in pieces:
        rate = at(piece.first)
        if joined and same(joined[-1][1]) == same(rate):
            joined[-1] = Period(joined[-1][0].first, piece.last), joined[-1][1]
        else:
            joined.append((piece, rate))
    return joined


class MonthlyRate(NamedTuple):
    price: Decimal
    facts: dict[str, str] | None = None
    grade: Grade | None = None
    is_prorated: bool = False


def months_charged(contract: Contract, supplied: Period) -> Iterator[Period]:
    """A month's fee goes on the one invoice that holds its first day of supply. Yields that month's days of supply."""
    for month in supplied.months():
        first = max(month.first, contract.terms.start)
        if first >= supplied.first:
            yield Period(first, min(month.last, contract.last_day))


def monthly_lines(
    code: str,
    rule: str,
    months: Iterable[Period],
    rate_on: Callable[[date], MonthlyRate],
    vat_on: Callable[[date], Decimal],
) -> list[Line]:
    """One line for whole months in a row at one rate. A rate of 0 gets none."""
    runs: list[tuple[Period, Decimal, MonthlyRate, Decimal]] = []
    for days in months:
        rate, vat = rate_on(days.first), vat_on(days.first)
        if not rate.price:
            continue
        length = Month.of(days.first).last.day
        if rate.is_prorated and days.days < length:
            # Rounded up at the sixth place, the share gives the same grosz as the exact fraction.
            share = (Decimal(days.days) / length).quantize(Decimal("0.000001"), ROUND_UP)
            runs.append(
                (days, share, rate._replace(facts={**(rate.facts or {}), "days": f"{days.days}/{length}"}), vat)
            )
        elif runs and runs[-1][2:] == (rate, vat) and runs[-1][0].last + DAY == days.first:
            runs[-1] = Period(runs[-1][0].first, days.last), runs[-1][1] + 1, rate, vat
        else:
            runs.append((days, ONE, rate, vat))
    return [
        Line(
            code=code,
            first=days.first,
            last=days.last,
            quantity=quantity,
            unit="month",
            unit_price=rate.price,
            net=to_grosz(quantity * rate.price),
            vat_rate=vat,
            rule=rule,
            facts=rate.facts,
            grade=rate.grade,
        )
        for days, quantity, rate, vat in runs
    ]


def vat_summary(lines: Iterable[Line]) -> tuple[VatTotal, ...]:
    """VAT is taken on the sum of the lines at each rate."""
    nets: dict[Decimal, Decimal] = {}
    for line in lines:
        nets[line.vat_rate] = nets.get(line.vat_rate, ZERO) + line.net
    return tuple(_total(rate, net, to_grosz(net * rate / 100)) for rate, net in sorted(nets.items(), reverse=True))


def vat_difference(after: Iterable[VatTotal], before: Iterable[VatTotal]) -> tuple[VatTotal, ...]:
    sums: dict[Decimal, tuple[Decimal, Decimal]] = {}
    for sign, totals in ((1, after), (-1, before)):
        for total in totals:
            net, vat = sums.get(total.vat_rate, (ZERO, ZERO))
            sums[total.vat_rate] = net + sign * total.net, vat + sign * total.vat
    return tuple(_total(rate, net, vat) for rate, (net, vat) in sorted(sums.items(), reverse=True) if net or vat)


def _total(rate: Decimal, net: Decimal, vat: Decimal) -> VatTotal:
    return VatTotal(vat_rate=rate, net=net, vat=vat, gross=net + vat)


def totals(summary: tuple[VatTotal, ...]) -> tuple[Decimal, Decimal, Decimal]:
    """Net, VAT and gross."""
    net = vat = ZERO
    for total in summary:
        net, vat = net + total.net, vat + total.vat
    return net, vat, net + vat
