"""The prices to publish, and whom a change in the shared facts concerns."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from grosz.billing.day import BillingDay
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


def price_rows(today: BillingDay) -> Iterator[Row]:
    """Each month and year that has been quoted, for each offer on sale by then."""
    starts = sorted((delivery_starts(name), name.startswith("BASE_Y")) for name in today.quotes)
    for first, is_yearly in starts:
        for name, offer in today.rules.offers.items():
            if offer.model == "indexed" and is_yearly and first.year >= offer.start.year:
                yield price_row(name, first.year, today)
            elif offer.model == "market" and not is_yearly and Month.of(first).last >= offer.start:
                yield price_row(name, Month.of(first), today)


def price_row(offer: str, when: Month | int, today: BillingDay) -> Row:
    index = today.index_of_month(offer, when) if isinstance(when, Month) else today.index_of_year(offer, when)
    if isinstance(index, Missing):
        return Row(offer, when, index, None)
    try:
        return Row(offer, when, index, _price(offer, index, today))
    except Held as held:
        return Row(offer, when, Missing(index.name, held.hold.reason), None)


def _price(offer: str, index: Index, today: BillingDay) -> PriceSet:
    day = max(delivery_starts(index.name), today.rules.offers[offer].start)
    prices = today.price_list(offer, day, today.changes_of(offer))
    if index.month:
        net = total(market_parts(index, prices, has_discount=today.rules.offers[offer].has_package))
    else:
        net = total(indexed_parts(index, prices, today.excise("household", day)))
    return PriceSet(
        offer=offer,
        month=index.month,
        year=index.year,
        index=index.value,
        net=net,
        gross=with_vat(net, today.vat("electricity", day)),
        quotes=index.quotes,
        derivation=index,
    )


def prices_owed(today: BillingDay, published: Mapping[str, Publication]) -> Iterator[tuple[Publication, Outgoing]]:
    for key, figures, data in _price_events(today):
        before = published.get(key)
        if before is None or before.figures != figures:
            now = Publication(before.revision + 1 if before else 0, figures)
            yield now, outgoing(data, id=stable_id(key, *now), subject=key, day=today.date)


def _price_events(today: BillingDay) -> Iterator[tuple[str, str, PriceSet | PriceListChanged]]:
    for offer, when, _, price in price_rows(today):
        if price:
            yield f"{offer}/{when}", f"{price.index} {price.net} {price.gross}", price
    for (offer, day), reason in {(c.subject, c.data.effective): c.data.reason for c in today.changes}.items():
        with suppress(Held, KeyError):  # The rulebook no longer has the offer, or has no prices for that day.
            prices = today.price_list(offer, day, today.changes_of(offer))
            data = PriceListChanged(offer=offer, effective=day, reason=reason, prices=prices)
            yield f"{offer}/list/{day}", stable_id(*prices.items()), data


def shared_values(today: BillingDay) -> dict[str, tuple[str, Reach]]:
    """Each shared figure as it stands. Where one differs from the last time, its reach is billed again."""
    values = {}
    for offer, when, index, _ in price_rows(today):
        reach = Reach(offer, None, delivery_starts(index.name))
        if isinstance(index, Index):
            values[f"{offer}/{when}"] = f"{index.value} {index.known_on}", reach
        elif reach.since <= today.date:
            values[f"{offer}/{when}"] = index.reason, reach
    for (area, month), kwh in today.heat_values.items():
        values[f"heat/{area}/{month}"] = str(kwh), Reach(None, area, month.first)
    for change in today.changes:
        values[f"change/{change.key}"] = change.subject, Reach(change.subject, None, change.data.effective)
    return values
