"""Market Price: a month's Cx plus K, lowered where its notice was missed. Those who leave it get its Standard list."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, lru_cache

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.exchange.indexes import Missing, delivery_starts, monthly_name, notice_deadline
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.electricity import ElectricityModel, Uncapped, common_likeness, known, per_kwh, zone_price
from grosz.billing.pricing.model import Parts, PriceSources
from grosz.dates import Month, Period, local_day
from grosz.events.contracts import NoticeReported
from grosz.events.prices import Index
from grosz.tariffs.offers import Offer

_MONTHS_AHEAD = 25


class MarketModel(ElectricityModel):
    def __init__(self, offer_id: str, offer: Offer, sources: PriceSources) -> None:
        super().__init__(offer_id, offer, sources)
        assert offer.formula
        self._formula = offer.formula
        self._cx = cache(lambda month: self.quotes.of_month(month, self._formula))
        self._deadline = cache(lambda month: notice_deadline(month, self._formula))
        self._named_cx = cache(lambda month: (monthly_name(month), str(known(self._cx(month), month).value)))
        # One invoice asks these for each zone, and again for the figures that it shows.
        self._applied_index = lru_cache(64)(self._find_applied_index)
        self._months_carried = lru_cache(64)(self._find_months_carried)
        self._applied_indexes = lru_cache(64)(self._find_applied_indexes)

    def uncapped(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Uncapped:
        contract, day = point.contract, days.first
        terms, prices = contract.on(day), self.price_list(contract, day)
        if terms.is_on_standard_list:
            listed = prices.get(f"standard.{point.power(day).group}.{zone}")
            return Uncapped("standard", zone_price(listed, point, zone, day))
        index = self._applied_index(contract, Month.of(day))
        return Uncapped("market", _parts(index, prices, has_discount=terms.has_package_discount), index)

    def trade_fee(self, terms: Terms, prices: dict[str, Decimal]) -> Decimal | None:
        return None if terms.has_e_invoice_discount else prices.get("trade_fee")

    def likeness(self, point: SuppliedPoint, terms: Terms, days: Period) -> Hashable:
        carried = [len(self._months_carried(point.contract, month)) for month in days.months()]
        discounts = terms.has_package_discount, terms.has_e_invoice_discount
        return common_likeness(point, terms), terms.is_on_standard_list, discounts, *carried

    def _find_applied_index(self, contract: Contract, month: Month) -> Index:
        """After a missed notice, the lower of the month's own Cx and the one applied the month before."""
        own = known(self._cx(month), month)
        if not (carried := self._months_carried(contract, month)):
            return own
        lowest = min([own.value, *(known(self._cx(earlier), earlier).value for earlier in carried)])
        return own if lowest == own.value else own.model_copy(update={"lowered_to": lowest})

    def _find_months_carried(self, contract: Contract, month: Month) -> list[Month]:
        """The earlier months whose price reaches this one through an unbroken run of missed notices."""
        months = []
        while self._is_notice_missed(contract, month) and self.owes_price_notice(contract, month - 1):
            month -= 1
            months.append(month)
        return months

    def _is_notice_missed(self, contract: Contract, month: Month) -> bool:
        deadline = self._deadline(month)
        is_late = self.today > deadline and not self._was_told_by(deadline, contract, month)
        return is_late and any(
            local_day(terms.agreed_at) <= deadline for terms in self._on_monthly_price(contract, month.period)
        )

    def _was_told_by(self, deadline: date, contract: Contract, month: Month) -> bool:
        reports = [event for event in contract.each(NoticeReported) if event.data.month == month]
        if reports:
            return any(report.type == "notice.delivered" and report.day <= deadline for report in reports)
        index = self._cx(month)
        came_late = isinstance(index, Missing) or (index.known_on or deadline) > deadline
        came_late &= deadline >= contract.taken_over_on  # The old system had its own quotes.
        return not came_late and contract.takes_email_on(deadline)

    def _on_monthly_price(self, contract: Contract, days: Period) -> list[Terms]:
        """The terms of each run of these days that is supplied at its monthly price."""
        supplied = contract.supply_in(days)
        during = contract.timeline.during(supplied) if supplied else ()
        return [terms for _, terms in during if self._is_monthly(terms)]

    def _is_monthly(self, terms: Terms) -> bool:
        return terms.offer_id == self.offer_id and not terms.is_on_standard_list

    def owes_price_notice(self, contract: Contract, month: Month) -> bool:
        if terms := contract.timeline.unchanged:
            return self._is_monthly(terms) and contract.supply_in(month.period) is not None
        return bool(self._on_monthly_price(contract, month.period))

    def indexes(self, contract: Contract, days: Period) -> Iterable[Index]:
        return self._applied_indexes(contract, days)

    def _find_applied_indexes(self, contract: Contract, days: Period) -> list[Index]:
        months = (
            month for month in days.months() if self._on_monthly_price(contract, month.period.overlap(days) or days)
        )
        return [self._applied_index(contract, month) for month in months]

    def basis(self, contract: Contract, days: Period) -> dict[str, str]:
        own = [index.month for index in self.indexes(contract, days) if index.month]
        carried = [earlier for month in own for earlier in self._months_carried(contract, month)]
        return dict(map(self._named_cx, (*own, *carried)))

    def quoted_periods(self) -> Iterable[Month]:
        months = (Month.of(delivery_starts(name)) for name in self.quotes.names if name.startswith("BASE_M"))
        return [month for month in months if month.last >= self.offer.start]

    def expected_periods(self, since: date) -> Iterable[Month]:
        first, last = max(since, self.offer.start), (Month.of(self.today) + self._formula.lead_months).last
        return Period(first, last).months() if first <= last else ()

    def period_of(self, month: Month) -> Month:
        return month

    def index_of(self, when: Month | int) -> Index | Missing:
        return self._cx(when)

    def published_parts(self, index: Index, prices: Mapping[str, Decimal], day: date) -> Parts:
        return _parts(index, prices, has_discount=self.offer.has_package)

    def months_to_tell(self, contract: Contract) -> Iterable[tuple[Index, date]]:
        return [priced for month, priced in self._coming_months.items() if self.owes_price_notice(contract, month)]

    @cached_property
    def _coming_months(self) -> dict[Month, tuple[Index, date]]:
        """From this one on, those whose Cx is known, with their deadlines."""
        coming = (Month.of(self.today) + ahead for ahead in range(_MONTHS_AHEAD))
        quoted = {month: self._cx(month) for month in coming if monthly_name(month) in self.quotes.names}
        return {m: (cx, self._deadline(m)) for m, cx in quoted.items() if isinstance(cx, Index)}


def _parts(index: Index, prices: Mapping[str, Decimal], *, has_discount: bool) -> Parts:
    k = prices.get("k_with_package" if has_discount else "k_without_package")
    return {"index": per_kwh(index.applied)} | ({} if k is None else {"k": k})
