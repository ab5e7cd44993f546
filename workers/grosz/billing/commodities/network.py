"""What the networks' lines share. Each component is cut only where its own rate or VAT changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple

from grosz.billing.metering.energy import Energy
from grosz.billing.pricing.monthly import MonthlyRate, monthly_lines
from grosz.billing.taxes import TaxRates
from grosz.dates import Period, stretches
from grosz.events.invoices import Grade, Line
from grosz.events.unchecked import unchecked
from grosz.money import to_grosz
from grosz.tariffs.dated import Dated, turning_days

Graded = tuple[Decimal, Grade]
# With the variable charge, which alone is by zone.
_SPARED_BY_A_STORE = ("distribution.quality",)
_new_line = unchecked(Line)


class KwhRate(NamedTuple):
    code: str
    zone: str | None
    days: Period
    price: Decimal
    grade: Grade
    vat: Decimal


def kwh_lines(rates: Iterable[KwhRate], energy: Energy) -> Iterator[Line]:
    for code, zone, days, price, grade, vat in rates:
        if zone:
            kwh = energy.payable_kwh(zone, days)
        else:
            kwh = energy.all_payable_kwh(days) if code in _SPARED_BY_A_STORE else energy.all_kwh(days)
        if kwh and price:
            yield _new_line(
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


class NetworkCharges:
    """For one period. `months` are those whose monthly charges it carries."""

    def __init__(
        self, commodity: Literal["electricity", "gas"], taxes: TaxRates, period: Period, months: Sequence[Period]
    ) -> None:
        self._taxes = taxes
        self._period = period
        self._months = months
        self.vat_on = partial(taxes.vat, commodity)

    def pieces(self, schedules: Iterable[Iterable[Dated]], more_cuts: Iterable[date]) -> tuple[Period, ...]:
        cuts = filter(self._period.holds, (*turning_days(*schedules), *more_cuts))
        return self._taxes.pieces(self._period, tuple(cuts))

    def by_kwh(
        self, component: str, zone: str | None, pieces: Iterable[Period], rate_on: Callable[[date], Graded | None]
    ) -> list[KwhRate]:
        """`rate_on` gives None for a day on which the component is not billed."""

        def rate(days: Period) -> tuple[Decimal, Grade, Decimal] | None:
            graded = rate_on(days.first)
            return graded and (*graded, self.vat_on(days.first))

        steady = stretches(pieces, rate, lambda rate: rate[::2])
        return [KwhRate(f"distribution.{component}", zone, days, *rate) for days, rate in steady]

    def by_month(self, component: str, rate_on: Callable[[date], MonthlyRate]) -> list[Line]:
        return monthly_lines(f"distribution.{component}", "network_month", self._months, rate_on, self.vat_on)
