"""The exchange's quotes that are known, by the contract that they price."""

from collections.abc import Iterable
from decimal import Decimal

from grosz.billing.exchange.indexes import Missing, monthly_index, monthly_name, yearly_index, yearly_name
from grosz.dates import Month
from grosz.events.envelope import Event
from grosz.events.prices import Index
from grosz.events.quotes import PriceOverridden, TgeQuote, YearlyAverage
from grosz.tariffs.offers import Formula
from grosz.tariffs.rulebook import Exchange


class Quotes:
    def __init__(self, facts: Iterable[Event], exchange: Exchange) -> None:
        self._exchange = exchange
        self._facts: dict[str, list[Event]] = {}
        for fact in facts:
            if isinstance(fact, TgeQuote | YearlyAverage | PriceOverridden):
                self._facts.setdefault(fact.subject, []).append(fact)
        self.names = self._facts.keys()

    def of_month(self, month: Month, formula: Formula) -> Index | Missing:
        return monthly_index(month, self._facts.get(monthly_name(month), ()), formula, self._exchange)

    def of_year(self, year: int, listed: Decimal | None) -> Index | Missing:
        return yearly_index(year, self._facts.get(yearly_name(year), ()), listed, self._exchange)
