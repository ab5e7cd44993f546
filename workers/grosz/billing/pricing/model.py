"""The interface of a pricing model. Only `price`, `excise` and `fees` have no default."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.exchange.indexes import Missing
from grosz.billing.exchange.price_lists import PriceLists
from grosz.billing.exchange.quotes import Quotes
from grosz.billing.exchange.spot import SpotMarket
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.monthly import MonthlyRate
from grosz.billing.taxes import TaxRates
from grosz.dates import Month, Period
from grosz.events.prices import Index
from grosz.tariffs.offers import Offer

Parts = dict[str, Decimal]
"""What a price is the sum of, in zł/kWh."""


class Price(NamedTuple):
    billed: Decimal
    listed: Decimal
    """Before any cap."""
    rule: str
    parts: Parts
    source: Index | None = None


class PriceSources(NamedTuple):
    today: date
    lists: PriceLists
    quotes: Quotes
    taxes: TaxRates
    spot: SpotMarket


class PricingModel(ABC):
    """One offer, on one billing day."""

    def __init__(self, offer_id: str, offer: Offer, sources: PriceSources) -> None:
        self.offer_id = offer_id
        self.offer = offer
        self.today, self.lists, self.quotes, self.taxes, self.spot = sources

    @abstractmethod
    def price(self, point: SuppliedPoint, zone: str, days: Period, usage: Usage | None) -> Price:
        """A kWh's net price. `usage` is the whole period's, or None where only the terms are being shown."""

    @abstractmethod
    def excise(self, point: SuppliedPoint, day: date) -> Decimal:
        """The excise that the price includes."""

    @abstractmethod
    def fees(self, point: SuppliedPoint, day: date) -> dict[str, MonthlyRate]:
        """By line code, for the month whose first day of supply at the point this is."""

    def price_list(self, contract: Contract, day: date) -> dict[str, Decimal]:
        return self.lists.on(self.offer_id, day, contract.list_changes)

    def likeness(self, point: SuppliedPoint, terms: Terms, days: Period) -> Hashable:
        """All that the model reads of a point that is on these terms throughout, but its price list.

        Points for which it is equal share their prices, fees and indexes. With None, each is priced alone.
        """
        return None

    # What a document shows of the exchange's figures behind its prices.

    def indexes(self, contract: Contract, days: Period) -> Iterable[Index]:
        return ()

    def basis(self, contract: Contract, days: Period) -> dict[str, str]:
        """Each shared figure that priced these days, by name. One that changes tells what a correction is due to."""
        return {index.name: str(index.value) for index in self.indexes(contract, days)}

    def spot_indexes(self) -> set[str]:
        """Those whose prices it follows."""
        return set()

    # The published price table, for a model that follows an index.

    def quoted_periods(self) -> Iterable[Month | int]:
        """The months or years for which the exchange has said anything."""
        return ()

    def expected_periods(self, since: date) -> Iterable[Month | int]:
        """Those that should have a price by now, or are getting one."""
        return ()

    def period_of(self, month: Month) -> Month | int | None:
        """The row of the table that prices a month."""
        return None

    def index_of(self, when: Month | int) -> Index | Missing:
        raise NotImplementedError

    def published_parts(self, index: Index, prices: Mapping[str, Decimal], day: date) -> Parts:
        raise NotImplementedError

    # What customers must be told.

    def months_to_tell(self, contract: Contract) -> Iterable[tuple[Index, date]]:
        """Each coming month's index that is known and concerns the contract, with its notice's deadline."""
        return ()

    def owes_price_notice(self, contract: Contract, month: Month) -> bool:
        return False

    def years_to_tell(self, contract: Contract) -> Iterable[Index]:
        """Each year's index that the customer could not know on taking the offer."""
        return ()

    def told_price(self, contract: Contract, day: date) -> Price:
        """The contract's own price, the same in all zones, for a notice."""
        raise NotImplementedError
