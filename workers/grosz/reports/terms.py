"""A contract's prices and fees, month by month, as billing would take them today."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from grosz.billing.commodities.gas import declarations, gas_group, gas_price
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.invoicing.lines import stretches
from grosz.billing.invoicing.sales import fees_on
from grosz.billing.pricing.market import Price, power_price
from grosz.dates import Month, Period
from grosz.events.contracts import GasPoint, Point
from grosz.reports.tables import Row, Table

_FEES = ("trade_fee", "package_fee", "origin_fee", "subscription")
_COLUMNS = ("from", "point", "group", "zone", "model", "zl_per_kwh", *_FEES, "invoice", "note")
Priced = tuple[str | None, Decimal | None, str]


def terms_by_month(contract: Contract | None, today: BillingDay) -> Table:
    rows = list(_rows(contract, today)) if contract else []
    return Table("terms", "Terms month by month, in zł net", _COLUMNS, rows)


def _rows(contract: Contract, today: BillingDay) -> Iterator[Row]:
    """As far ahead as a request made today can reach."""
    ahead = Month.of(max(today.date, contract.terms.start)) + contract.offer.deadlines.k_rises_months
    shown = contract.supply_in(Period(contract.terms.start, ahead.last))
    # Electricity points of one group have the same prices, and the first point carries the fees.
    points: dict[str, Point] = {}
    for point in contract.terms.points:
        points.setdefault(point.id if isinstance(point, GasPoint) else point.group, point)
    for month in shown.months() if shown else ():
        for point in points.values():
            yield from _month(contract, point, contract.supply_in(month.period) or month.period, today)


def _month(contract: Contract, point: Point, days: Period, today: BillingDay) -> Iterator[Row]:
    is_gas, fees = isinstance(point, GasPoint), _fees(contract, point, days.first, today)
    pieces = today.pieces(days, tuple(declarations(contract, point)) if isinstance(point, GasPoint) else ())
    for piece, prices in stretches(pieces, lambda day: _prices(contract, point, day, today), tuple):
        day = piece.first
        group = gas_group(contract, point, day) if isinstance(point, GasPoint) else point.group
        for zone, price, note in prices:
            what = point.id if is_gas else None, group, zone, contract.model_in(Month.of(day))
            yield day, *what, price, *map(fees.get, _FEES), contract.delivery_on(day), note
            fees = {}


def _fees(contract: Contract, point: Point, day: date, today: BillingDay) -> dict[str, Decimal]:
    try:
        return {code: rate.price for code, rate in fees_on(contract, point, day, today).items()}
    except Held:
        return {}  # The price's note says why.


def _prices(contract: Contract, point: Point, day: date, today: BillingDay) -> list[Priced]:
    """One for each zone, unless all are the same."""
    try:
        if isinstance(point, GasPoint):
            return [(None, gas_price(contract, point, day, today).billed, "")]
        zones = today.rules.groups.get(point.group, ("total",))
        prices = {zone: power_price(contract, point.group, zone, day, today) for zone in zones}
    except Held as held:
        return [(None, None, "no price yet" if held.hold.code == "price_missing" else held.hold.reason)]
    priced: list[Priced] = [(zone, price.billed, _note(price)) for zone, price in prices.items()]
    return [(None, *priced[0][1:])] if len({each[1:] for each in priced}) == 1 else priced


def _note(price: Price) -> str:
    notes = (
        f"K {price.parts['k']}" if "k" in price.parts else "",
        f"capped from {price.listed}" if price.billed != price.listed else "",
        "notice missed" if price.source and price.source.lowered_to is not None else "",
    )
    return ", ".join(filter(None, notes))
