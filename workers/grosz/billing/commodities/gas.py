"""Gas: from m³ to kWh, the tariff group, and the price with its excise."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay, ExciseClass
from grosz.billing.holds import Held
from grosz.billing.pricing.market import Price
from grosz.dates import Month, Period
from grosz.events.contracts import ExciseDeclared, GasPoint
from grosz.events.invoices import HeatUsed
from grosz.money import rounded

FIVE_PLACES = Decimal("0.00000")


class Conversion(NamedTuple):
    wk: Decimal
    heat_values: tuple[HeatUsed, ...]


def conversion(contract: Contract, point: GasPoint, period: Period, today: BillingDay) -> Conversion:
    """A small point takes the plain mean of the months that end in the period; a large one weighs months by days."""
    weights: dict[Month, int | None]
    if contract.capacity_on(point, period.last) <= contract.offer.mean_heat_up_to:
        ended = [month for month in period.months() if month.last <= period.last]
        weights = dict.fromkeys(ended or [Month.of(period.first) - 1])
    else:
        weights = {month: (month.period.overlap(period) or period).days for month in period.months()}
    if missing := [str(month) for month in weights if (point.area, month) not in today.heat_values]:
        raise Held("heat_value_missing", f"Area {point.area} has no heat value for {', '.join(missing)}.")
    values = {month: today.heat_values[point.area, month] for month in weights}
    weighted = sum(values[month] * (days or 1) for month, days in weights.items())
    return Conversion(
        rounded(Fraction(weighted, sum(days or 1 for days in weights.values())), 3),
        tuple(
            HeatUsed(month=month, kwh_per_m3=rounded(values[month], 6), days=days) for month, days in weights.items()
        ),
    )


def gas_group(contract: Contract, point: GasPoint, day: date) -> str:
    capacity = contract.capacity_on(point, day)
    group = contract.offer.gas_group(point, capacity)
    if group is None:
        raise Held("tariff_missing", f"No group has {point.readings_per_year} readings a year at {capacity} kWh/h.")
    return group


def declarations(contract: Contract, point: GasPoint) -> dict[date, ExciseClass]:
    """Of two from the same day, the later stands."""
    declared = (event.data for event in contract.each(ExciseDeclared))
    return {declaration.start: declaration.use for declaration in declared if declaration.point == point.id}


def gas_price(contract: Contract, point: GasPoint, day: date, today: BillingDay) -> Price:
    """Without a declaration, gas counts as used for heating."""
    declared = declarations(contract, point)
    use = declared[max(starts)] if (starts := [start for start in declared if start <= day]) else "heating"
    parts = {"list": today.price_list(contract.terms.offer, day, contract.changes)["price"]}
    parts["excise"] = today.excise(use, day)
    price = sum(parts.values(), FIVE_PLACES)
    return Price(price, price, "gas", parts)
