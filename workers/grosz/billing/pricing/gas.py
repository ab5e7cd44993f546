"""Business gas: the list's price plus excise, and a subscription for each point by its tariff group."""

from datetime import date
from decimal import Decimal

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import Held
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.model import Price, PricingModel
from grosz.billing.pricing.monthly import MonthlyRate
from grosz.dates import Period

FIVE_PLACES = Decimal("0.00000")


class GasModel(PricingModel):
    def price(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Price:
        parts = {"list": self.price_list(point.contract, days.first)["price"], "excise": self.excise(point, days.first)}
        price = sum(parts.values(), FIVE_PLACES)
        return Price(price, price, "gas", parts)

    def excise(self, point: SuppliedPoint, day: date) -> Decimal:
        """Without a declaration, gas counts as used for heating."""
        return self.taxes.excise(point.contract.on(day).excise_uses.get(point.id, "heating"), day)

    def fees(self, point: SuppliedPoint, day: date) -> dict[str, MonthlyRate]:
        prices, group = self.price_list(point.contract, day), gas_group(point, day)
        return {"subscription": MonthlyRate(prices[f"subscription.{group}"], {"group": group})}


def gas_group(point: SuppliedPoint, day: date) -> str:
    said = point.gas(day)
    group = point.contract.on(day).offer.gas_group(said, said.capacity)
    if group is None:
        raise Held("tariff_missing", f"No group has {said.readings_per_year} readings a year at {said.capacity} kWh/h.")
    return group
