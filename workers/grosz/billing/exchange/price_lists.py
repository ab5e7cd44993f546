"""The offers' price lists: what the rulebook prints, and the seller's changes on top."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from grosz.billing.holds import Held
from grosz.events.envelope import Event, precedence
from grosz.events.quotes import OfferChanged
from grosz.tariffs.dated import in_force, turning_days
from grosz.tariffs.offers import Offer


class ListChange(NamedTuple):
    """An `offer.changed`, named cheaply by its position in `PriceLists.changes`, and the day from which it binds."""

    position: int
    since: date


class PriceLists:
    def __init__(self, offers: Mapping[str, Offer], facts: Iterable[Event], voided: Iterable[Event]) -> None:
        self._offers = offers
        self.changes = sorted((fact for fact in facts if isinstance(fact, OfferChanged)), key=precedence)
        self.voided = sorted((fact for fact in voided if isinstance(fact, OfferChanged)), key=precedence)
        self.turning_days = sorted(set(turning_days(*(offer.prices for offer in offers.values()))))
        self.changes_of = cache(self._changes_of)
        self.on = lru_cache(4096)(self._on)

    def _changes_of(self, offer: str) -> tuple[ListChange, ...]:
        """As they were published."""
        changes = enumerate(self.changes)
        return tuple(ListChange(n, change.data.effective) for n, change in changes if change.subject == offer)

    def _on(self, offer: str, day: date, changes: tuple[ListChange, ...]) -> dict[str, Decimal]:
        """The offer's prices on a day, under these changes. Of two from one date, the one made later stands."""
        lists = self._offers[offer].prices
        if day < self._offers[offer].start or (lists and in_force(lists, day) is None):
            raise Held("tariff_missing", f"The offer {offer} has no prices for {day}.")
        steps = [(listed.start, listed.set) for listed in lists if listed.start <= day]
        made = (self.changes[change.position] for change in changes if change.since <= day)
        steps += [(change.data.effective, change.data.set) for change in made if change.subject == offer]
        return {name: price for _, prices in sorted(steps, key=lambda step: step[0]) for name, price in prices.items()}
