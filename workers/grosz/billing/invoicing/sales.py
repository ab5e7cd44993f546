"""The seller's own lines: energy, the excise in it, and single charges."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.invoicing.price_sheet import PriceSheet
from grosz.billing.metering.energy import Energy
from grosz.billing.pricing.offers import Pricing
from grosz.billing.prosumers.flows import excise_lines
from grosz.events.contracts import ChargePassedThrough, SingleCharge
from grosz.events.invoices import Excise, Line
from grosz.events.unchecked import unchecked
from grosz.money import ONE, to_grosz

_THOUSANDTH = Decimal("0.001")
_NOTHING = Decimal("0.000")
_new_line = unchecked(Line)


def energy_lines(sheet: PriceSheet, energy: Energy, commodity: Commodity) -> list[Line]:
    lines, usage = [], energy.usage
    for zone, days, (billed, listed, rule, parts, _), vat in sheet.energy:
        if not (kwh := energy.payable_kwh(zone, days)):
            continue
        (start, end), used, hours = usage.bounds(days), usage.used_before[zone], usage.hours_before
        quantity = Decimal(kwh)
        line = _new_line(
            code=commodity.line_code,
            first=days.first,
            last=days.last,
            zone=zone if commodity.shows_zones else None,
            quantity=quantity,
            unit="kWh",
            unit_price=billed,
            list_price=listed if listed != billed else None,
            net=to_grosz(quantity * billed),
            vat_rate=vat,
            rule=rule,
            parts=parts,
            used_before=_shown(used[start], usage.denominator),
            used_through=_shown(used[end], usage.denominator),
            hours=hours[zone][end] - hours[zone][start] if hours else None,
        )
        lines.append(line)
    return lines


def prosumers_excise_lines(sheet: PriceSheet, energy: Energy, point: SuppliedPoint, pricing: Pricing) -> list[Line]:
    """On the import that a prosumer's `energy` lines leave out."""

    def rates_on(day: date) -> tuple[Decimal, Decimal]:
        return pricing.on(point.contract, day).excise(point, day), pricing.taxes.vat(point.contract.commodity, day)

    return list(excise_lines(energy, sheet.pieces, rates_on))


def excise_included(sheet: PriceSheet, energy: Energy, own_lines: Sequence[Line]) -> tuple[Excise, ...]:
    kwh: dict[Decimal, int] = {}
    for line in own_lines:
        kwh[line.unit_price] = kwh.get(line.unit_price, 0) + int(line.quantity)
    for days, rate in sheet.excise:
        kwh[rate] = kwh.get(rate, 0) + energy.all_payable_kwh(days)
    return tuple([_excise(used, str(rate)) for rate, used in kwh.items() if used])


@lru_cache(4096)
def _excise(kwh: int, rate: str) -> Excise:
    """Many points use as much as another. The rate is text, so that it keeps its places."""
    return Excise(kwh=kwh, rate=Decimal(rate), amount=to_grosz(kwh * Decimal(rate)))


def _shown(numerator: int, denominator: int) -> Decimal:
    """Cut at three places, not rounded, so that the figure shown rounds to the same whole as the exact one."""
    return numerator * 1000 // denominator * _THOUSANDTH if numerator else _NOTHING


def charge_line(charge: SingleCharge, vat: Decimal) -> Line:
    day, net = charge.data.date, to_grosz(charge.data.net)
    code = "passed_through" if isinstance(charge, ChargePassedThrough) else "adjustment"
    return Line(
        code=code,
        first=day,
        last=day,
        quantity=ONE,
        unit="item",
        unit_price=net,
        net=net,
        vat_rate=vat,
        rule=code,
        facts={"kind": charge.data.kind},
        description=charge.data.description,
        charge=charge.key,
    )
