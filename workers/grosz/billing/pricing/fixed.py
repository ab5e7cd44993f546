"""Fixed prices: the contract carries its own, by zone, and its own trade fee."""

from collections.abc import Hashable
from decimal import Decimal

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.electricity import ElectricityModel, Uncapped, common_likeness, zone_price
from grosz.dates import Period


class FixedModel(ElectricityModel):
    def uncapped(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Uncapped:
        self.price_list(point.contract, days.first)  # Holds the point before the offer's first day.
        own = point.contract.on(days.first).prices or {}
        return Uncapped("fixed", zone_price(own.get(zone), point, zone, days.first))

    def trade_fee(self, terms: Terms, prices: dict[str, Decimal]) -> Decimal | None:
        return terms.trade_fee

    def likeness(self, point: SuppliedPoint, terms: Terms, days: Period) -> Hashable:
        """The prices are text, as 0.5 equals 0.50 and is shown otherwise."""
        prices = terms.prices or {}
        return common_likeness(point, terms), terms.trade_fee, *prices, *map(str, prices.values())
