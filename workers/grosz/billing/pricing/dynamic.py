"""Dynamic prices: each month's mean of a spot index, weighted by the point's own use, plus a margin and excise."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache

import numpy as np

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.exchange.quarters import Integers, weighed_by_day
from grosz.billing.exchange.spot_runs import NO_PRICE
from grosz.billing.holds import Held
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.electricity import FOUR_PLACES, ElectricityModel, Uncapped, total
from grosz.billing.pricing.model import Parts, PriceSources
from grosz.dates import Month, Period, day_of_quarter, first_quarter
from grosz.money import divide
from grosz.tariffs.dated import in_force
from grosz.tariffs.offers import Offer
from grosz.tariffs.prosumers import SpotTerms


class DynamicModel(ElectricityModel):
    is_capped = False

    def __init__(self, offer_id: str, offer: Offer, sources: PriceSources) -> None:
        super().__init__(offer_id, offer, sources)
        self._prices = lru_cache(256)(self._limited_prices)

    def uncapped(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Uncapped:
        day = days.first
        parts = {"margin": self.price_list(point.contract, day)["margin"], "excise": self.excise(point, day)}
        if usage is None:
            return Uncapped("dynamic", parts)
        month = Month.of(day).period.overlap(usage.period) or days
        on_offer = point.contract.stretches(lambda terms: terms.offer_id == self.offer_id or None, month)
        parts = {"index": self._mean([each for each, _ in on_offer], usage), **parts}
        return Uncapped("dynamic", _within_limits(parts, self._terms(day)))

    def spot_indexes(self) -> set[str]:
        return {terms.index for terms in self.offer.spot}

    def basis(self, contract: Contract, days: Period) -> dict[str, str]:
        used = ((self._terms(max(month.first, days.first)).index, month) for month in days.months())
        return {f"{index}/{month}": self.spot.digest(index, month) for index, month in used}

    def _terms(self, day: date) -> SpotTerms:
        terms = in_force(self.offer.spot, day)
        if terms is None:
            raise Held("tariff_missing", f"The offer {self.offer_id} names no spot index for {day}.")
        return terms

    def _mean(self, stretches: list[Period], usage: Usage) -> Decimal:
        """In zł/kWh. Estimated use weighs nothing, unless there is no other: then every quarter weighs the same."""
        measured = list(_quarters_used(stretches, usage))
        if not any(used.any() for _, used in measured):
            if not any(days.holds(gap.date) for gap in usage.gaps or () for days in stretches):
                return FOUR_PLACES
            measured = [(days, np.ones_like(used)) for days, used in measured]
        weighed = sum(self._weighed(used, days) for days, used in measured)
        # A grosz for a MWh is a tenth of the fourth decimal of a zł/kWh.
        return Decimal(divide(weighed, 10 * sum(int(used.sum()) for _, used in measured))).scaleb(-4)

    def _weighed(self, used: Integers, days: Period) -> int:
        prices, gaps = self._prices(days)
        if len(gaps) and len(unpriced := gaps[used[gaps] > 0]):
            index, day = self._terms(days.first).index, day_of_quarter(first_quarter(days.first) + int(unpriced[0]))
            why = f"{index} is missing for {len(unpriced)} quarter-hour(s) with use, the first on {day}"
            raise Held("price_missing", f"There is no price for {Month.of(day)}: {why}.")
        return sum(weighed_by_day(used, prices, days, 1))

    def _limited_prices(self, days: Period) -> tuple[Integers, Integers]:
        """Each quarter's index within the floor and the ceiling, and which quarters have none."""
        terms = self._terms(days.first)
        prices = self.spot.during(terms.index, days)
        low = NO_PRICE if terms.floor is None else int(terms.floor * 100)
        high = -NO_PRICE if terms.ceiling is None else int(terms.ceiling * 100)
        return np.clip(prices, low, high), np.flatnonzero(prices == NO_PRICE)


def _quarters_used(stretches: list[Period], usage: Usage) -> Iterator[tuple[Period, Integers]]:
    for measured in usage.measured:
        for days in filter(None, (each.overlap(measured.period) for each in stretches)):
            yield days, measured.by_quarter(days)


def _within_limits(parts: Parts, terms: SpotTerms) -> Parts:
    price = total(parts)
    if terms.month_floor is not None and price < terms.month_floor:
        return parts | {"floor": terms.month_floor - price}
    if terms.month_ceiling is not None and price > terms.month_ceiling:
        return parts | {"ceiling": terms.month_ceiling - price}
    return parts
