"""What given energy is worth under net-billing."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

import numpy as np

from grosz.billing.exchange.quarters import Integers, quarters_of, weighed_by_day
from grosz.billing.exchange.spot import RCE, RCEM, SpotMarket
from grosz.billing.holds import Held
from grosz.billing.metering.usage import UNITS_IN_KWH
from grosz.billing.prosumers.carry import DepositLot, Lack
from grosz.dates import Month, Period, day_of_quarter, first_quarter
from grosz.events.output import stable_id
from grosz.events.prosumers import Valuation
from grosz.money import ZERO, divide, to_grosz
from grosz.tariffs.dated import in_force
from grosz.tariffs.prosumers import ProsumerLaw

# An hour's energy times the sum of its four prices, in grosze for a MWh.
WEIGHED_IN_ZLOTY = UNITS_IN_KWH * 1000 * 4 * 100
# A changed price moves what is left of later deposits too, so it may reach further than its own twelve months.
MONTHS_TRACED = 24


class Valuer:
    """For one billing day."""

    def __init__(self, spot: SpotMarket, law: ProsumerLaw | None) -> None:
        self._spot = spot
        self._law = law
        self.prices_behind = lru_cache(1024)(self._prices_behind)
        self.digest_behind = lru_cache(1024)(lambda valued, last: stable_id(*self.prices_behind(valued, last).items()))

    @property
    def law(self) -> ProsumerLaw:
        if self._law is None:
            raise Held("tariff_missing", "The rulebook has no figures for prosumers.")
        return self._law

    def monthly(self, lot: DepositLot, given: int) -> DepositLot:
        """The lot with more energy in it."""
        month, given = lot.month, lot.given + given
        price, kwh = self._spot.rcem.get(month), divide(given, UNITS_IN_KWH)
        if price is None and kwh:
            lack = Lack(f"There is no RCEm for {month}", self._spot.overdue_from(RCEM, month))
            return lot._replace(given=given, lack=lack)
        return self._valued(lot, given, 0, price, to_grosz(kwh * max(price or ZERO, ZERO) / 1000))

    def hourly(self, lot: DepositLot, given: Integers, days: Period) -> tuple[DepositLot, list[int] | None]:
        """The lot with these days' hours in it, and what each day weighed."""
        prices = self._spot.export_prices(lot.month).hours[quarters_of(days, since=lot.month.first, step=4)]
        total = lot.given + int(np.add.reduce(given))
        if lack := lot.lack or (prices[prices.argmin()] < 0 and self._unpriced(given, prices, days)):
            return lot._replace(given=total, lack=lack), None
        daily = weighed_by_day(given, prices, days, 4)
        weighed = lot.weighed + sum(daily)
        mean = Decimal(divide(weighed, 4 * total)).scaleb(-2) if total else None
        value = Decimal(divide(weighed * 100, WEIGHED_IN_ZLOTY)).scaleb(-2)
        return self._valued(lot, total, weighed, mean, value), daily

    def refund_limit(self, lot: DepositLot) -> Decimal:
        return to_grosz(lot.value * self.law.refund_share[lot.valuation])

    def borrowed(self, days: Period) -> list[date]:
        return [day for day in self._spot.export_prices(Month.of(days.first)).borrowed if days.holds(day)]

    def _unpriced(self, given: Integers, prices: Integers, days: Period) -> Lack | None:
        hours = np.flatnonzero((given > 0) & (prices < 0))
        if not len(hours):
            return None
        day = day_of_quarter(first_quarter(days.first) + 4 * int(hours[0]))
        reason = f"RCE is missing for {len(hours)} hour(s) with export, the first on {day}"
        return Lack(reason, self._spot.overdue_from(RCE, Month.of(day)))

    def _valued(self, lot: DepositLot, given: int, weighed: int, price: Decimal | None, value: Decimal) -> DepositLot:
        factor = in_force(self.law.deposit_factor, lot.month.first)
        if factor is None:
            raise Held("tariff_missing", f"There is no deposit factor for {lot.month}.")
        deposit = to_grosz(value * factor.value)
        return DepositLot(lot.month, lot.valuation, given, weighed, price, value, factor.value, deposit, lot.used)

    def _prices_behind(self, valued: tuple[tuple[Period, Valuation], ...], last: Month) -> dict[str, str]:
        """Each shared price that may have shaped the deposits up to a month, by name."""
        traced, named = Period((last - MONTHS_TRACED).first, last.last), {}
        for days, valuation in valued:
            for month in shared.months() if (shared := days.overlap(traced)) else ():
                if valuation == "hourly":
                    named[f"{RCE}/{month}"] = self._spot.export_prices(month).digest
                elif month in self._spot.rcem:
                    named[f"{RCEM}/{month}"] = str(self._spot.rcem[month])
        return named
