"""The prices to publish, and whom a change in the shared facts concerns."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from grosz.billing.day import Market
from grosz.billing.exchange.indexes import Missing, delivery_starts
from grosz.billing.holds import Held
from grosz.billing.pricing.market import indexed_parts, market_parts, total
from grosz.dates import Month
from grosz.events.output import Outgoing, outgoing, stable_id
from grosz.events.prices import Index, PriceListChanged, PriceSet
from grosz.money import with_vat


class Row(NamedTuple):
    offer: str
    when: Month | int
    source: Index | Missing
    price: PriceSet | None


class Publication(NamedTuple):
    """What stands on `billing.prices` under a key."""

    revision: int
    figures: str


class Reach(NamedTuple):
    """Whose bills a shared fact may change, and from when."""

    offer: str | None
    area: str | None
    since: date


def price_rows(market: Market) -> Iterator[Row]:
    """Each month and year that has been quoted, for each offer on sale by then."""
    starts = sorted((delivery_starts(name), name.startswith("BASE_Y")) for name in market.quotes)
    for first, is_yearly in starts:
        for name, offer in market.rules.offers.items():
            if offer.model == "indexed" and is_yearly and first.year >= offer.start.year:
                yield price_row(name, first.year, market)
            elif offer.model == "market" and not is_yearly and Month.of(first).last >= offer.start:
                yield price_row(name, Month.of(first), market)


def price_row(offer: str, when: Month | int, market: Market) -> Row:
    index = market.index_of_month(offer, when) if isinstance(when, Month) else market.index_of_year(offer, when)
    if isinstance(index, Missing):
        return Row(offer, when, index, None)
    try:
        return Row(offer, when, index, _price(offer, index, market))
    except Held as held:
        return Row(offer, when, Missing(index.name, held.hold.reason), None)


def _price(offer: str, index: Index, market: Market) -> PriceSet:
    day = max(delivery_starts(index.name), market.rules.offers[offer].start)
    prices = market.price_list(offer, day, market.changes_of(offer))
    if index.month:
        net = total(market_parts(index, prices, has_discount=market.rules.offers[offer].has_package))
    else:
        net = total(indexed_parts(index, prices, market.excise("household", day)))
    return PriceSet(
        offer=offer,
        month=index.month,
        year=index.year,
        index=index.value,
        net=net,
        gross=with_vat(net, market.vat("electricity", day)),
        quotes=index.quotes,
        derivation=index,
    )


def prices_owed(market: Market, published: Mapping[str, Publication]) -> Iterator[tuple[Publication, Outgoing]]:
    for key, figures, data in _price_events(market):
        before = published.get(key)
        if before is None or before.figures != figures:
            now = Publication(before.revision + 1 if before else 0, figures)
            yield now, outgoing(data, id=stable_id(key, *now), subject=key, day=market.day)


def _price_events(market: Market) -> Iterator[tuple[str, str, PriceSet | PriceListChanged]]:
    for offer, when, _, price in price_rows(market):
        if price:
            yield f"{offer}/{when}", f"{price.index} {price.net} {price.gross}", price
    for (offer, day), reason in {(c.subject, c.data.effective): c.data.reason for c in market.changes}.items():
        with suppress(Held, KeyError):  # The rulebook no longer has the offer, or has no prices for that day.
            prices = market.price_list(offer, day, market.changes_of(offer))
            data = PriceListChanged(offer=offer, effective=day, reason=reason, prices=prices)
            yield f"{offer}/list/{day}", stable_id(*prices.items()), data


def shared_values(market: Market) -> dict[str, tuple[str, Reach]]:
    """Each shared figure as it stands. Where one differs from the last time, its reach is billed again."""
    values = {}
    for offer, when, index, _ in price_rows(market):
        reach = Reach(offer, None, delivery_starts(index.name))
        if isinstance(index, Index):
            values[f"{offer}/{when}"] = f"{index.value} {index.known_on}", reach
        elif reach.since <= market.day:
            values[f"{offer}/{when}"] = index.reason, reach
    for (area, month), kwh in market.heat_values.items():
        values[f"heat/{area}/{month}"] = str(kwh), Reach(None, area, month.first)
    for change in market.changes:
        values[f"change/{change.key}"] = change.subject, Reach(change.subject, None, change.data.effective)
    return values
