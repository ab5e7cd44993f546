"""VAT and excise on a day. Answers are remembered, as a bill run asks the same few questions for every point."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Literal

from grosz.billing.holds import Held
from grosz.dates import Period, cut
from grosz.tariffs.dated import Rate, in_force, turning_days
from grosz.tariffs.rulebook import Taxes

ExciseClass = Literal["household", "business", "heating", "exempt", "engine"]


class TaxRates:
    def __init__(self, taxes: Taxes) -> None:
        self.law = taxes
        schedules = *taxes.vat.values(), *taxes.excise.values(), taxes.cap, taxes.freeze
        self._turning_days = sorted(set(turning_days(*schedules)))
        self.vat = cache(self._vat)
        self.excise = cache(self._excise)
        self.cap = cache(partial(in_force, taxes.cap))
        self.freeze = cache(partial(in_force, taxes.freeze))
        self.pieces = lru_cache(4096)(self._pieces)

    def _vat(self, commodity: Literal["electricity", "gas"], day: date) -> Decimal:
        return _rate(self.law.vat.get(commodity, ()), day, f"VAT rate for {commodity}")

    def _excise(self, use: ExciseClass, day: date) -> Decimal:
        return _rate(self.law.excise.get(use, ()), day, f"excise rate for {use} use")

    def _pieces(self, period: Period, more_cuts: tuple[date, ...] = ()) -> tuple[Period, ...]:
        """The period, cut at each month's start and wherever a tax or the cap may change."""
        days = self._turning_days
        inside = days[bisect_right(days, period.first) : bisect_right(days, period.last)]
        return cut(period, (*inside, *more_cuts, *(month.first for month in period.months())))


def _rate(schedule: Sequence[Rate], day: date, what: str) -> Decimal:
    rate = in_force(schedule, day)
    if rate is None:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return rate.value
