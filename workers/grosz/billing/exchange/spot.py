"""The spot prices that are known, as integer grosze for each quarter-hour, and RCEm by month.

A month's array is built only when it is asked for, so that years of prices cost a billing day next to nothing.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from grosz.billing.exchange.quarters import Integers, clock_quarters, quarters_of
from grosz.billing.exchange.spot_runs import NO_PRICE, SpotRun, packed
from grosz.dates import DAY, Month, Period, day_of_quarter, first_quarter
from grosz.events.envelope import Event, precedence, standing
from grosz.events.spot import SpotMonthly
from grosz.money import divide, to_grosz
from grosz.tariffs.rulebook import Settings

RCE, RCEM = "rce", "rcem"
# PSE publishes a month's RCEm on this day of the next.
RCEM_DAY = 11


class ExportPrices(NamedTuple):
    """A month's RCE as the law has export valued: never negative, and an overdue one taken from an earlier day."""

    quarters: Integers
    """`NO_PRICE` where there is still none."""
    hours: Integers
    """The sum of each hour's four, or -1 where one is missing."""
    borrowed: tuple[date, ...]
    digest: str


class SpotMarket:
    def __init__(self, facts: Iterable[Event], today: date, settings: Settings) -> None:
        self._today = today
        self._settings = settings
        self._runs: dict[tuple[str, Month], list[SpotRun]] = {}
        monthly = []
        for fact in map(packed, facts):
            if isinstance(fact, SpotRun):
                for month in Period(day_of_quarter(fact.quarter), day_of_quarter(fact.end - 1)).months():
                    self._runs.setdefault((fact.subject, month), []).append(fact)
            elif isinstance(fact, SpotMonthly):
                monthly.append(fact)
        said = standing(monthly, lambda fact: fact.data.month)
        self.rcem: dict[Month, Decimal] = {month: to_grosz(fact.data.price) for month, fact in said.items()}
        self.of_month = lru_cache(256)(self._of_month)
        self.export_prices = lru_cache(128)(self._export_prices)
        self.digest = cache(lambda index, month: _digest(self.of_month(index, month).tobytes()))

    def statements(self) -> dict[tuple[str, Month], str]:
        """For each index and month, a mark that changes with the facts about it. No price is unpacked."""
        names = {key: sorted(f"{run.key} {run.sent}" for run in runs) for key, runs in self._runs.items()}
        marks = {key: _digest("\n".join(said).encode()) for key, said in names.items()}
        return marks | {(RCEM, month): str(price) for month, price in self.rcem.items()}

    def months(self, index: str) -> set[Month]:
        """Those of which anything has been said."""
        return set(self.rcem) if index == RCEM else {month for name, month in self._runs if name == index}

    def during(self, index: str, days: Period) -> Integers:
        """The days lie in one month."""
        month = Month.of(days.first)
        return self.of_month(index, month)[quarters_of(days, since=month.first)]

    def mean(self, index: str, month: Month) -> Decimal | None:
        if index == RCEM:
            return self.rcem.get(month)
        prices = self.of_month(index, month)
        known = prices[prices != NO_PRICE]
        return Decimal(divide(int(known.sum()), len(known))).scaleb(-2) if len(known) else None

    def days_missing(self, index: str, month: Month) -> list[date]:
        lacking = np.flatnonzero(self.of_month(index, month) == NO_PRICE) + first_quarter(month.first)
        return sorted(set(map(day_of_quarter, lacking.tolist())))

    def overdue_from(self, index: str, month: Month) -> date:
        """As meter data would be that were due with these prices."""
        return (month + (2 if index == RCEM else 1)).day(self._settings.overdue_after_day) + DAY

    def _of_month(self, index: str, month: Month) -> Integers:
        """A later price replaces what it overlaps; a gap replaces nothing."""
        start, end = first_quarter(month.first), first_quarter(month.last + DAY)
        prices = np.full(end - start, NO_PRICE, np.int64)
        for run in sorted(self._runs.get((index, month), ()), key=precedence):
            first, last = max(start, run.quarter), min(end, run.end)
            said = np.repeat(np.frombuffer(run.grosze, "<i4"), run.step)[first - run.quarter : last - run.quarter]
            np.copyto(prices[first - start : last - start], said, where=said != NO_PRICE)
        return prices

    def _export_prices(self, month: Month) -> ExportPrices:
        prices, borrowed = self.of_month(RCE, month).copy(), list[date]()
        if prices.min() == NO_PRICE and self._today >= self.overdue_from(RCE, month):
            borrowed = self._borrow(prices, month)
        prices[(prices < 0) & (prices != NO_PRICE)] = 0
        hours = np.maximum(prices.reshape(-1, 4).sum(axis=1), -1)
        return ExportPrices(prices, hours, tuple(borrowed), _digest(prices.tobytes()))

    def _borrow(self, prices: Integers, month: Month) -> list[date]:
        """Fills gaps with the same quarter, by the clock, of the nearest earlier day. Returns the days filled."""
        latest, filled = self._latest_before(month), []
        for day in month.period.each_day():
            own, clock = prices[quarters_of(Period(day, day), since=month.first)], clock_quarters(day)
            is_known = own != NO_PRICE
            if (latest[clock][~is_known] != NO_PRICE).any():
                filled.append(day)
            own[~is_known] = latest[clock][~is_known]
            latest[clock[is_known]] = own[is_known]
        return filled

    def _latest_before(self, month: Month) -> Integers:
        latest = np.full(96, NO_PRICE, np.int64)
        for earlier in sorted((each for each in self.months(RCE) if each < month), reverse=True):
            for day in reversed(list(earlier.period.each_day())):
                own, clock = self.during(RCE, Period(day, day)), clock_quarters(day)
                is_new = (latest[clock] == NO_PRICE) & (own != NO_PRICE)
                latest[clock[is_new]] = own[is_new]
                if latest.min() != NO_PRICE:
                    return latest
        return latest


def _digest(content: bytes) -> str:
    return blake2b(content, digest_size=4).hexdigest()
