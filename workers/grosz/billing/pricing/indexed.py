"""The indexed list: a year's CE, plus the cost component and excise."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.exchange.indexes import Missing, delivery_starts
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.electricity import ElectricityModel, Uncapped, common_likeness, known, per_kwh
from grosz.billing.pricing.model import Parts, PriceSources
from grosz.dates import Month, Period, local_day
from grosz.events.prices import Index
from grosz.tariffs.offers import Offer


class IndexedModel(ElectricityModel):
    def __init__(self, offer_id: str, offer: Offer, sources: PriceSources) -> None:
        super().__init__(offer_id, offer, sources)
        self._ce = cache(lambda year: self.quotes.of_year(year, offer.listed_index.get(year)))

    def uncapped(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Uncapped:
        day = days.first
        prices, index = self.price_list(point.contract, day), known(self._ce(day.year), day.year)
        return Uncapped("indexed", _parts(index, prices, self.excise(point, day)), index)

    def likeness(self, point: SuppliedPoint, terms: Terms, days: Period) -> Hashable:
        return common_likeness(point, terms)

    def indexes(self, contract: Contract, days: Period) -> Iterable[Index]:
        return [known(self._ce(year), year) for year in range(days.first.year, days.last.year + 1)]

    def quoted_periods(self) -> Iterable[int]:
        years = (delivery_starts(name).year for name in self.quotes.names if name.startswith("BASE_Y"))
        return [year for year in years if year >= self.offer.start.year]

    def expected_periods(self, since: date) -> Iterable[int]:
        return range(max(since, self.offer.start).year, self.today.year + 1)

    def period_of(self, month: Month) -> int:
        return month.first.year

    def index_of(self, when: Month | int) -> Index | Missing:
        return self._ce(when)

    def published_parts(self, index: Index, prices: Mapping[str, Decimal], day: date) -> Parts:
        return _parts(index, prices, self.taxes.excise("household", day))

    def years_to_tell(self, contract: Contract) -> Iterator[Index]:
        on_offer = contract.stretches(lambda terms: terms.agreed_at if terms.offer_id == self.offer_id else None)
        for days, agreed_at in on_offer:
            for year in range(days.first.year, min(days.last.year, self.today.year + 1) + 1):
                index = self._ce(year)
                is_new = year > days.first.year
                if isinstance(index, Index) and index.known_on and (is_new or index.known_on >= local_day(agreed_at)):
                    yield index


def _parts(index: Index, prices: Mapping[str, Decimal], excise: Decimal) -> Parts:
    return {"index": per_kwh(index.value), "cost_component": prices["cost_component"], "excise": excise}
