"""The seller's own lines: energy, monthly fees and passed-through charges."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from grosz.billing.commodities.gas import declarations, gas_group, gas_price
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.invoicing.lines import ONE, Energy, MonthlyRate, monthly_lines, months_charged, stretches
from grosz.billing.pricing.market import Price, power_excise, power_price
from grosz.dates import Month, Period
from grosz.events.contracts import ChargePassedThrough, GasPoint, Point
from grosz.events.invoices import Excise, Line
from grosz.money import ZERO, to_grosz


def energy_lines(contract: Contract, point: Point, energy: Energy, today: BillingDay) -> Iterator[Line]:
    """A line is one zone and a stretch of days with one list price, billed price and VAT rate."""
    usage, commodity = energy.usage, contract.offer.commodity

    def rates(zone: str, day: date) -> tuple[Price, Decimal]:
        if isinstance(point, GasPoint):
            return gas_price(contract, point, day, today), today.vat(commodity, day)
        return power_price(contract, point.group, zone, day, today), today.vat(commodity, day)

    pieces = _pieces(contract, point, usage.period, today)
    for zone, used in usage.used_before.items():
        for days, (price, vat) in stretches(pieces, partial(rates, zone), lambda rate: (*rate[0][:2], rate[1])):
            if kwh := energy.kwh(zone, days):
                start, end = usage.bounds(days)
                yield Line(
                    code="gas" if energy.wk else "energy",
                    first=days.first,
                    last=days.last,
                    zone=None if energy.wk else zone,
                    quantity=Decimal(kwh),
                    unit="kWh",
                    unit_price=price.billed,
                    list_price=price.listed if price.listed != price.billed else None,
                    net=to_grosz(kwh * price.billed),
                    vat_rate=vat,
                    rule=price.rule,
                    parts=price.parts,
                    used_before=_shown(used[start], usage.denominator),
                    used_through=_shown(used[end], usage.denominator),
                    hours=usage.hours_before[zone][end] - usage.hours_before[zone][start]
                    if usage.hours_before
                    else None,
                )


def _shown(numerator: int, denominator: int) -> Decimal:
    """Cut at three places, not rounded, so that the figure shown rounds to the same whole as the exact one."""
    return Decimal(numerator * 1000 // denominator).scaleb(-3)


def _pieces(contract: Contract, point: Point, period: Period, today: BillingDay) -> tuple[Period, ...]:
    return today.pieces(period, tuple(declarations(contract, point)) if isinstance(point, GasPoint) else ())


def excise_included(contract: Contract, point: Point, energy: Energy, today: BillingDay) -> tuple[Excise, ...]:
    def rate_on(day: date) -> Decimal:
        if isinstance(point, GasPoint):
            return gas_price(contract, point, day, today).parts["excise"]
        return power_excise(contract, day, today)

    kwh: dict[Decimal, int] = {}
    for days, rate in stretches(_pieces(contract, point, energy.usage.period, today), rate_on, lambda rate: rate):
        kwh[rate] = kwh.get(rate, 0) + energy.all_kwh(days)
    return tuple(Excise(kwh=used, rate=rate, amount=to_grosz(used * rate)) for rate, used in kwh.items() if used)


def fees_on(contract: Contract, point: Point, day: date, today: BillingDay) -> dict[str, MonthlyRate]:
    """The gas subscription is charged for each point; the other fees once for a contract, on its first point."""
    prices = today.price_list(contract.terms.offer, day, contract.changes)
    if isinstance(point, GasPoint):
        group = gas_group(contract, point, day)
        return {"subscription": MonthlyRate(prices[f"subscription.{group}"], {"group": group})}
    if point is not contract.terms.points[0]:
        return {}
    is_spared = contract.is_spared_trade_fee_in(Month.of(day))
    fees = {
        "trade_fee": None if is_spared else contract.terms.trade_fee or prices.get("trade_fee"),
        "package_fee": prices.get("package_fee") if contract.has_package_on(day) else None,
        "origin_fee": prices.get("origin_fee"),
    }
    return {code: MonthlyRate(to_grosz(fee)) for code, fee in fees.items() if fee}


def fee_lines(contract: Contract, point: Point, supplied: Period, today: BillingDay) -> Iterator[Line]:
    months = list(months_charged(contract, supplied))
    fees = {days.first: fees_on(contract, point, days.first, today) for days in months}

    def fee(code: str, day: date) -> MonthlyRate:
        return fees[day].get(code) or MonthlyRate(ZERO)

    for code in {code: None for month in fees.values() for code in month}:
        vat_on = partial(today.vat, contract.offer.commodity)
        yield from monthly_lines(code, "monthly_fee", months, partial(fee, code), vat_on)


def charge_line(charge: ChargePassedThrough, contract: Contract, today: BillingDay) -> Line:
    day, net = charge.data.date, to_grosz(charge.data.net)
    return Line(
        code="passed_through",
        first=day,
        last=day,
        quantity=ONE,
        unit="item",
        unit_price=net,
        net=net,
        vat_rate=today.vat(contract.offer.commodity, day),
        rule="passed_through",
        facts={"kind": charge.data.kind},
        description=charge.data.description,
        charge=charge.key,
    )
