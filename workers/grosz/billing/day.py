"""What all points share on one billing day, wired together in one place."""

from collections.abc import Sequence
from datetime import date

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.commodities.electricity import Electricity
from grosz.billing.commodities.gas import Gas
from grosz.billing.exchange.heat import HeatValues
from grosz.billing.exchange.price_lists import PriceLists
from grosz.billing.exchange.quotes import Quotes
from grosz.billing.exchange.spot import SpotMarket
from grosz.billing.invoicing.rating import Rater
from grosz.billing.pricing.model import PriceSources
from grosz.billing.pricing.offers import Pricing
from grosz.billing.prosumers.valuation import Valuer
from grosz.billing.taxes import TaxRates
from grosz.events.envelope import Event, known_by, voided_among
from grosz.events.quotes import ChangeApproved
from grosz.tariffs.rulebook import Rulebook


class BillingDay:
    """The rulebook, and the facts of `billing.quotes` that are known by the day."""

    def __init__(self, rules: Rulebook, facts: Sequence[Event], day: date) -> None:
        known, _ = known_by(facts, day)
        self.date = day
        self.rules = rules
        self.approvals = [fact for fact in known if isinstance(fact, ChangeApproved)]
        self.approved = {approval.subject for approval in self.approvals}
        self.taxes = TaxRates(rules.taxes)
        self.quotes = Quotes(known, rules.exchange)
        self.heat_values = HeatValues(known)
        self.price_lists = PriceLists(rules.offers, known, voided_among(facts, known))
        self.spot = SpotMarket(known, day, rules.settings)
        self.valuer = Valuer(self.spot, rules.prosumers)
        self.pricing = Pricing(rules.offers, PriceSources(day, self.price_lists, self.quotes, self.taxes, self.spot))
        self.commodities: dict[str, Commodity] = {
            "electricity": Electricity(day, rules, self.taxes),
            "gas": Gas(day, rules, self.taxes, self.heat_values),
        }
        self.rater = Rater(day, rules, self.pricing, self.commodities)
