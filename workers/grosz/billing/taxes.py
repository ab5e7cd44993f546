"""VAT and excise on a day. Answers are remembered, as a bill run asks the same few questions for every point."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache, partial
from typing import Literal

from grosz.billing.holds import step_on
from grosz.dates import Period, cut
from grosz.tariffs.dated import in_force, turning_days
from grosz.tariffs.rulebook import ExciseClass, Taxes


class TaxRates:
    def __init__(self, taxes: Taxes) -> None:
        self._taxes = taxes
        schedules = *taxes.vat.values(), *taxes.excise.values(), taxes.cap, taxes.freeze
        self._turning_days = sorted(set(turning_days(*schedules)))
        self.vat = cache(self._vat)
        self.excise = cache(self._excise)
        self.cap = cache(partial(in_force, taxes.cap))
        self.freeze = cache(partial(in_force, taxes.freeze))
        self.pieces = lru_cache(4096)(self._pieces)

    def _vat(self, commodity: Literal["electricity", "gas"], day: date) -> Decimal:
        return step_on(self._taxes.vat.get(commodity, ()), f"VAT rate for {commodity}", day).value

    def _excise(self, use: ExciseClass, day: date) -> Decimal:
        return step_on(self._taxes.excise.get(use, ()), f"excise rate for {use} use", day).value

    def _pieces(self, period: Period, more_cuts: tuple[date, ...] = ()) -> tuple[Period, ...]:
        """The period, cut at each month's start and wherever a tax or the cap may change."""
        days = self._turning_days
        inside = days[bisect_right(days, period.first) : bisect_right(days, period.last)]
        return cut(period, (*inside, *more_cuts, *(month.first for month in period.months())))
