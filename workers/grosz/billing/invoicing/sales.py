"""The seller's own lines: energy, monthly fees and single charges."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.metering.energy import Energy
from grosz.billing.pricing.model import Price
from grosz.billing.pricing.monthly import ONE, MonthlyRate, monthly_lines
from grosz.billing.pricing.offers import Pricing
from grosz.billing.prosumers.flows import excise_lines
from grosz.dates import Period, stretches
from grosz.events.contracts import ChargePassedThrough, SingleCharge
from grosz.events.invoices import Excise, Line
from grosz.money import to_grosz

_THOUSANDTH = Decimal("0.001")
_Rate = tuple[Price, Decimal, int]
"""With its VAT rate, and the number of cuts before it."""


class Sales:
    """For one point's period."""

    def __init__(
        self, point: SuppliedPoint, energy: Energy, commodity: Commodity, pricing: Pricing, cuts: tuple[date, ...] = ()
    ) -> None:
        """An energy line starts anew on each of `cuts`, whatever its price."""
        self._cuts = sorted(cuts)
        self._point = point
        self._energy = energy
        self._commodity = commodity
        self._model_on = partial(pricing.on, point.contract)
        self._vat_on = partial(pricing.taxes.vat, point.contract.commodity)
        self._pieces = {
            days: (self._model_on(days.first), commodity.zones(point, days.first))
            for days in pricing.pieces(point.contract, energy.usage.period, cuts)
            if point.is_supplied_on(days.first)
        }

    def energy_lines(self) -> list[Line]:
        """A line is one zone and a stretch of days with one list price, billed price and VAT rate."""
        return [
            self._energy_line(zone, days, kwh, price, vat)
            for zone in self._energy.zones
            for days, (price, vat, _) in stretches(self._pieces, partial(self._rate, zone), _as_billed)
            if (kwh := self._energy.payable_kwh(zone, days))
        ]

    def _rate(self, zone: str, days: Period) -> _Rate | None:
        model, zones = self._pieces[days]
        if zone not in zones:
            return None
        price = model.price(self._point, zone, days, self._energy.usage)
        return price, self._vat_on(days.first), bisect_right(self._cuts, days.first)

    def _energy_line(self, zone: str, days: Period, kwh: int, price: Price, vat: Decimal) -> Line:
        usage = self._energy.usage
        (start, end), used, hours = usage.bounds(days), usage.used_before[zone], usage.hours_before
        return Line(
            code=self._commodity.line_code,
            first=days.first,
            last=days.last,
            zone=zone if self._commodity.shows_zones else None,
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
            hours=hours[zone][end] - hours[zone][start] if hours else None,
        )

    def fee_lines(self) -> list[Line]:
        lines: list[Line] = []
        point = self._point
        months = point.months_charged(self._energy.usage.period)
        fees = {days.first: self._model_on(days.first).fees(point, days.first) for days in months}
        for code in {code: None for month in fees.values() for code in month}:
            charged = [days for days in months if code in fees[days.first]]
            lines += monthly_lines(code, "monthly_fee", charged, partial(_fee, fees, code), self._vat_on)
        return lines

    def excise_lines(self) -> list[Line]:
        """On the import that a prosumer's `energy` lines leave out."""
        return list(excise_lines(self._energy, [*self._pieces], lambda day: (self._excise_on(day), self._vat_on(day))))

    def _excise_on(self, day: date) -> Decimal:
        return self._model_on(day).excise(self._point, day)

    def excise_included(self, own_lines: Sequence[Line]) -> tuple[Excise, ...]:
        kwh: dict[Decimal, int] = {}
        for line in own_lines:
            kwh[line.unit_price] = kwh.get(line.unit_price, 0) + int(line.quantity)
        for days, rate in stretches(self._pieces, lambda days: self._pieces[days][0].excise(self._point, days.first)):
            kwh[rate] = kwh.get(rate, 0) + self._energy.all_payable_kwh(days)
        return tuple([_excise(used, str(rate)) for rate, used in kwh.items() if used])


@lru_cache(4096)
def _excise(kwh: int, rate: str) -> Excise:
    """Many points use as much as another. The rate is text, so that it keeps its places."""
    return Excise(kwh=kwh, rate=Decimal(rate), amount=to_grosz(kwh * Decimal(rate)))


def _as_billed(rate: _Rate) -> object:
    price, vat, cuts_before = rate
    return price.billed, price.listed, vat, cuts_before


def _fee(fees: dict[date, dict[str, MonthlyRate]], code: str, day: date) -> MonthlyRate:
    return fees[day][code]


def _shown(numerator: int, denominator: int) -> Decimal:
    """Cut at three places, not rounded, so that the figure shown rounds to the same whole as the exact one."""
    return Decimal(numerator * 1000 // denominator) * _THOUSANDTH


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
