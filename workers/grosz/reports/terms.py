"""A contract's prices and fees, month by month, as billing would take them today."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.contract import ALL_DAYS, Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.pricing.model import Price, PricingModel
from grosz.dates import Month, Period, stretches
from grosz.reports.tables import Row, Table

_FEES = ("trade_fee", "package_fee", "origin_fee", "subscription")
_COLUMNS = ("from", "point", "group", "zone", "model", "zl_per_kwh", *_FEES, "invoice", "note")
Priced = tuple[str | None, Decimal | None, str]


def terms_by_month(contract: Contract | None, today: BillingDay) -> Table:
    rows = list(_rows(contract, today)) if contract else []
    return Table("terms", "Terms month by month, in zł net", _COLUMNS, rows)


def _rows(contract: Contract, today: BillingDay) -> Iterator[Row]:
    """As far ahead as a request made today can reach, or an amendment has."""
    now = max(today.date, contract.start, *contract.timeline.turning_days(ALL_DAYS)[-1:])
    ahead = max(
        Month.of(max(today.date, contract.start)) + contract.on(now).offer.deadlines.k_rises_months, Month.of(now)
    )
    shown = contract.supply_in(Period(contract.start, ahead.last))
    points = [SuppliedPoint(contract, id) for id in contract.point_ids]
    for month in shown.months() if shown else ():
        seen: set[Row] = set()
        for point in points:
            days = point.supply_in(month.period)
            for row in _month(point, days, today) if days else ():
                # Electricity points of one group have the same prices, and the first point carries the fees.
                if (said := row[: _COLUMNS.index("zl_per_kwh")]) not in seen:
                    seen.add(said)
                    yield row


def _month(point: SuppliedPoint, days: Period, today: BillingDay) -> Iterator[Row]:
    contract, commodity = point.contract, today.commodities[point.contract.commodity]
    fees = _fees(point, today.pricing.on(contract, days.first), days.first)

    def priced(piece: Period) -> tuple[str, str, list[Priced]]:
        model, terms = today.pricing.on(contract, piece.first), contract.on(piece.first)
        name = "standard" if terms.is_on_standard_list else terms.offer.model
        return commodity.group(point, piece.first), name, _prices(point, piece, model, commodity)

    for (day, _), (group, name, prices) in stretches(today.pricing.pieces(contract, days), priced):
        for zone, price, note in prices:
            what = None if commodity.shows_zones else point.id, group, zone, name
            yield day, *what, price, *map(fees.get, _FEES), contract.delivery_on(day), note
            fees = {}


def _fees(point: SuppliedPoint, model: PricingModel, day: date) -> dict[str, Decimal]:
    try:
        return {code: rate.price for code, rate in model.fees(point, day).items()}
    except Held:
        return {}  # The price's note says why.


def _prices(point: SuppliedPoint, days: Period, model: PricingModel, commodity: Commodity) -> list[Priced]:
    """One for each zone, unless all are the same."""
    try:
        prices = {zone: model.price(point, zone, days, None) for zone in commodity.zones(point, days.first)}
    except Held as held:
        return [(None, None, "no price yet" if held.hold.code == "price_missing" else held.hold.reason)]
    priced: list[Priced] = [(zone, price.billed, _note(price)) for zone, price in prices.items()]
    return [(None, *priced[0][1:])] if len({each[1:] for each in priced}) == 1 else priced


def _note(price: Price) -> str:
    notes = (
        "plus the month's mean spot price" if price.rule == "dynamic" else "",
        f"K {price.parts['k']}" if "k" in price.parts else "",
        f"capped from {price.listed}" if price.billed != price.listed else "",
        "notice missed" if price.source and price.source.lowered_to is not None else "",
    )
    return ", ".join(filter(None, notes))
