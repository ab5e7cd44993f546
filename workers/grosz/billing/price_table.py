"""The prices to publish, and whom a change in the shared facts concerns."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from grosz.billing.contracts.links import valued_by
from grosz.billing.day import BillingDay
from grosz.billing.exchange.indexes import Missing, delivery_starts
from grosz.billing.exchange.spot import RCE, RCEM
from grosz.billing.holds import Held
from grosz.billing.pricing.electricity import total
from grosz.billing.pricing.model import PricingModel
from grosz.dates import Month
from grosz.events.output import Outgoing, outgoing, stable_id
from grosz.events.prices import Index, PriceListChanged, PriceSet
from grosz.money import with_vat


class PriceRow(NamedTuple):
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
    is_spot: bool = False
    """Spot prices come daily, and concern no period that is still open."""


def price_rows(today: BillingDay) -> Iterator[PriceRow]:
    """Each month and year that has been quoted, for each offer on sale by then."""
    quoted = [(id, when) for id, model in today.pricing.models.items() for when in model.quoted_periods()]
    return (price_row(offer, when, today) for offer, when in sorted(quoted, key=lambda row: _in_order(row[1])))


def _in_order(when: Month | int) -> tuple[date, bool]:
    return (when.first, False) if isinstance(when, Month) else (date(when, 1, 1), True)


def price_row(offer: str, when: Month | int, today: BillingDay) -> PriceRow:
    model = today.pricing.models[offer]
    index = model.index_of(when)
    if isinstance(index, Missing):
        return PriceRow(offer, when, index, None)
    try:
        return PriceRow(offer, when, index, _price(model, index))
    except Held as held:
        return PriceRow(offer, when, Missing(index.name, held.hold.reason), None)


def _price(model: PricingModel, index: Index) -> PriceSet:
    offer, day = model.offer_id, max(delivery_starts(index.name), model.offer.start)
    net = total(model.published_parts(index, model.lists.on(offer, day, model.lists.changes_of(offer)), day))
    return PriceSet(
        offer=offer,
        month=index.month,
        year=index.year,
        index=index.value,
        net=net,
        gross=with_vat(net, model.taxes.vat(model.offer.commodity, day)),
        quotes=index.quotes,
        derivation=index,
    )


def prices_owed(today: BillingDay, published: Mapping[str, Publication]) -> Iterator[tuple[Publication, Outgoing]]:
    for key, figures, data in _price_events(today, published):
        before = published.get(key)
        if before is None or before.figures != figures:
            now = Publication(before.revision + 1 if before else 0, figures)
            yield now, outgoing(data, id=stable_id(key, *now), subject=key, day=today.date)


def _price_events(
    today: BillingDay, published: Collection[str]
) -> Iterator[tuple[str, str, PriceSet | PriceListChanged]]:
    for offer, when, _, price in price_rows(today):
        if price:
            yield f"{offer}/{when}", f"{price.index} {price.net} {price.gross}", price
    lists = today.price_lists
    reasons = {(c.subject, c.data.effective): "Wycofanie zmiany cennika" for c in lists.voided}
    reasons = {(offer, day): why for (offer, day), why in reasons.items() if f"{offer}/list/{day}" in published}
    reasons |= {(change.subject, change.data.effective): change.data.reason for change in lists.changes}
    for (offer, day), reason in reasons.items():
        with suppress(Held, KeyError):  # The rulebook no longer has the offer, or has no prices for that day.
            prices = lists.on(offer, day, lists.changes_of(offer))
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
    for (area, month), kwh in today.heat_values.kwh_per_m3.items():
        values[f"heat/{area}/{month}"] = str(kwh), Reach(None, area, month.first)
    for change in today.price_lists.changes:
        values[f"change/{change.key}"] = change.subject, Reach(change.subject, None, change.data.effective)
    return values | dict(_spot_values(today))


def _spot_values(today: BillingDay) -> Iterator[tuple[str, tuple[str, Reach]]]:
    followers = [(offer, index) for offer, model in today.pricing.models.items() for index in model.spot_indexes()]
    areas = {RCE: valued_by("hourly"), RCEM: valued_by("monthly")}
    for (index, month), mark in today.spot.statements().items():
        if month.first > today.date:
            continue
        if index in areas:
            yield f"spot/{index}/{month}", (mark, Reach(None, areas[index], month.first, is_spot=True))
        for offer in (offer for offer, followed in followers if followed == index):
            yield f"spot/{index}/{month}/{offer}", (mark, Reach(offer, None, month.first, is_spot=True))
