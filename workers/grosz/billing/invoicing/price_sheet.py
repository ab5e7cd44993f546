"""All of a period's own prices and fees, before its use is counted. Points on like terms share one sheet."""

from bisect import bisect_right
from collections.abc import Hashable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.model import Price
from grosz.billing.pricing.monthly import MonthlyRate, monthly_lines
from grosz.billing.pricing.offers import Pricing
from grosz.dates import Month, Period, stretches
from grosz.events.invoices import Line
from grosz.events.prices import Index

_MOST_SHARED = 4096
_Rate = tuple[Price, Decimal, int]
"""With its VAT rate, and the number of cuts before it."""


class EnergyRate(NamedTuple):
    """One zone, and a stretch of days with one list price, billed price and VAT rate."""

    zone: str
    days: Period
    price: Price
    vat: Decimal


class PriceSheet(NamedTuple):
    pieces: list[Period]
    """The days of supply, cut wherever a price can change."""
    energy: list[EnergyRate]
    fee_lines: list[Line]
    excise: list[tuple[Period, Decimal]]
    indexes: tuple[Index, ...]
    basis: dict[str, str]


class PriceSheets:
    def __init__(self, pricing: Pricing) -> None:
        self._pricing = pricing
        self._shared: dict[Hashable, PriceSheet] = {}

    def of(self, point: SuppliedPoint, usage: Usage, commodity: Commodity, cuts: tuple[date, ...]) -> PriceSheet:
        """An energy line starts anew on each of `cuts`, whatever its price."""
        likeness = self._likeness(point, usage, cuts)
        if sheet := self._shared.get(likeness):
            return sheet
        sheet = _Drafting(point, usage, commodity, self._pricing, cuts).sheet()
        if likeness:
            if len(self._shared) >= _MOST_SHARED:
                self._shared.clear()
            self._shared[likeness] = sheet
        return sheet

    def _likeness(self, point: SuppliedPoint, usage: Usage, cuts: tuple[date, ...]) -> Hashable:
        """None unless the point is supplied on the same terms through all the months that the period touches."""
        period = usage.period
        first = Month.of(period.first)
        months = first.period if period.last <= first.last else Period(first.first, Month.of(period.last).last)
        terms = point.contract.timeline.throughout(months)
        if not (terms and len(point.supply) == 1 and point.first_day <= months.first and months.last <= point.last_day):
            return None
        own = self._pricing.models[terms.offer_id].likeness(point, terms, period)
        return own and (terms.offer_id, period, cuts, tuple(usage.used_before), point.contract.list_changes, own)


class _Drafting:
    def __init__(
        self, point: SuppliedPoint, usage: Usage, commodity: Commodity, pricing: Pricing, cuts: tuple[date, ...]
    ) -> None:
        self._cuts = sorted(cuts)
        self._point = point
        self._usage = usage
        self._pricing = pricing
        self._vat_on = partial(pricing.taxes.vat, point.contract.commodity)
        self._pieces = {
            days: (pricing.on(point.contract, days.first), commodity.zones(point, days.first))
            for days in pricing.pieces(point.contract, usage.period, cuts)
            if point.is_supplied_on(days.first)
        }

    def sheet(self) -> PriceSheet:
        energy = [
            EnergyRate(zone, days, price, vat)
            for zone in self._usage.used_before
            for days, (price, vat, _) in stretches(self._pieces, partial(self._rate, zone), _as_billed)
        ]
        fees, contract = self._fee_lines(), self._point.contract
        basis, indexes = dict[str, str](), list[Index]()
        for days, model in self._pricing.during(contract, self._usage.period):
            basis |= model.basis(contract, days)
            indexes += model.indexes(contract, days)
        return PriceSheet([*self._pieces], energy, fees, stretches(self._pieces, self._excise), tuple(indexes), basis)

    def _rate(self, zone: str, days: Period) -> _Rate | None:
        model, zones = self._pieces[days]
        if zone not in zones:
            return None
        price = model.price(self._point, zone, days, self._usage)
        return price, self._vat_on(days.first), bisect_right(self._cuts, days.first)

    def _excise(self, days: Period) -> Decimal:
        return self._pieces[days][0].excise(self._point, days.first)

    def _fee_lines(self) -> list[Line]:
        lines: list[Line] = []
        point = self._point
        months = point.months_charged(self._usage.period)
        fees = {day: self._pricing.on(point.contract, day).fees(point, day) for day, _ in months}
        for code in {code: None for month in fees.values() for code in month}:
            charged = [days for days in months if code in fees[days.first]]
            lines += monthly_lines(code, "monthly_fee", charged, partial(_fee, fees, code), self._vat_on)
        return lines


def _as_billed(rate: _Rate) -> object:
    price, vat, cuts_before = rate
    return price.billed, price.listed, vat, cuts_before


def _fee(fees: dict[date, dict[str, MonthlyRate]], code: str, day: date) -> MonthlyRate:
    return fees[day][code]
