"""Each offer's pricing model, and the days on which a contract's prices may change."""

from bisect import bisect_right
from collections.abc import Mapping
from datetime import date
from functools import cache
from importlib import import_module

from grosz.billing.contracts.contract import Contract
from grosz.billing.pricing.model import PriceSources, PricingModel
from grosz.dates import Period
from grosz.tariffs.offers import Offer


@cache
def _model_class(name: str) -> type[PricingModel]:
    """The model `time_of_use` is the class `TimeOfUseModel` in `time_of_use.py`."""
    found: type[PricingModel] = getattr(import_module(f"{__package__}.{name}"), f"{name.title().replace('_', '')}Model")
    return found


class Pricing:
    def __init__(self, offers: Mapping[str, Offer], sources: PriceSources) -> None:
        self.models = {id: _model_class(offer.model)(id, offer, sources) for id, offer in offers.items()}
        self.lists, self.taxes = sources.lists, sources.taxes

    def on(self, contract: Contract, day: date) -> PricingModel:
        return self.models[contract.timeline.on(day).offer_id]

    def of(self, contract: Contract) -> list[PricingModel]:
        return [self.models[id] for id in contract.offer_ids]

    def during(self, contract: Contract, period: Period) -> list[tuple[Period, PricingModel]]:
        return [(days, self.models[id]) for days, id in contract.stretches(lambda terms: terms.offer_id, period)]

    def pieces(self, contract: Contract, period: Period, more_cuts: tuple[date, ...] = ()) -> tuple[Period, ...]:
        """The period, cut wherever the month, the terms, a price list or a tax changes."""
        lists = self.lists.turning_days
        listed = lists[bisect_right(lists, period.first) : bisect_right(lists, period.last)]
        changed = [change.since for change in contract.list_changes if period.holds(change.since)]
        return self.taxes.pieces(period, (*listed, *changed, *more_cuts, *contract.timeline.turning_days(period)))
