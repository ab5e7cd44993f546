"""What all electricity models share: the household cap, excise, and the contract's monthly fees."""

from abc import abstractmethod
from collections.abc import Hashable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import ClassVar, NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint, supplied_point
from grosz.billing.contracts.terms import Terms
from grosz.billing.exchange.indexes import Missing
from grosz.billing.holds import Held
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.model import Parts, Price, PricingModel
from grosz.billing.pricing.monthly import MonthlyRate
from grosz.dates import Month, Period
from grosz.events.contracts import PowerPoint
from grosz.events.prices import Index
from grosz.money import rounded, to_grosz

FOUR_PLACES = Decimal("0.0000")


class Uncapped(NamedTuple):
    rule: str
    parts: Parts
    source: Index | None = None


class ElectricityModel(PricingModel):
    is_capped: ClassVar[bool] = True

    @abstractmethod
    def uncapped(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Uncapped: ...

    def price(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Price:
        cap = self._cap(point.contract, days.first) if self.is_capped else None
        rule, parts, source = self.uncapped(point, zone, days, usage)
        listed = total(parts)
        return Price(listed if cap is None else min(listed, cap), listed, rule, parts, source)

    def told_price(self, contract: Contract, day: date) -> Price:
        return self.price(supplied_point(contract, next(iter(contract.on(day).points))), "", Period(day, day), None)

    def excise(self, point: SuppliedPoint, day: date) -> Decimal:
        return self._excise(point.contract.on(day), day)

    def _excise(self, terms: Terms, day: date) -> Decimal:
        return self.taxes.excise("household" if terms.is_household else "business", day)

    def _cap(self, contract: Contract, day: date) -> Decimal | None:
        terms = contract.on(day)
        freeze, cap = self.taxes.freeze(day), self.taxes.cap(day)
        if not ((freeze or cap) and terms.is_cap_eligible):
            return None
        if freeze:
            raise Held(
                "tariff_missing",
                f"The price freeze of {freeze.start} to {freeze.until}, with its volume limits, is not modelled. "
                f"Start contract {contract.id} later.",
            )
        return None if cap is None else cap.value + self._excise(terms, day)

    def fees(self, point: SuppliedPoint, day: date) -> dict[str, MonthlyRate]:
        terms, prices = point.contract.on(day), self.price_list(point.contract, day)
        if point.contract.is_withdrawn or not point.carries_contract_fees_on(day):
            return {}
        fees = {
            "trade_fee": self.trade_fee(terms, prices),
            "package_fee": prices.get("package_fee") if terms.has_package else None,
            "origin_fee": prices.get("origin_fee"),
        }
        return {code: MonthlyRate(to_grosz(fee)) for code, fee in fees.items() if fee}

    def trade_fee(self, terms: Terms, prices: dict[str, Decimal]) -> Decimal | None:
        return prices.get("trade_fee")


def common_likeness(point: SuppliedPoint, terms: Terms) -> Hashable:
    """What `ElectricityModel` itself reads, with the tariff group."""
    said, pays_fees = terms.points[point.id], next(iter(terms.points)) == point.id and not point.contract.is_withdrawn
    group = said.group if isinstance(said, PowerPoint) else None
    return group, terms.is_household, terms.cap_eligible, terms.has_package, pays_fees


@lru_cache(4096)
def per_kwh(per_mwh: Decimal) -> Decimal:
    return rounded(per_mwh / 1000, 4)


def total(parts: Parts) -> Decimal:
    return sum(parts.values(), FOUR_PLACES)


def known(index: Index | Missing, when: Month | int) -> Index:
    if isinstance(index, Missing):
        raise Held("price_missing", f"There is no price for {when}: {index.reason}.")
    return index


def zone_price(listed: Decimal | None, point: SuppliedPoint, zone: str, day: date) -> Parts:
    if listed is None:
        group = point.power(day).group
        raise Held("tariff_missing", f"Contract {point.contract.id} has no price for zone {zone} of {group} on {day}.")
    return {"list": listed}
