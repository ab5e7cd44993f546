"""Telling customers their prices: each month's, each year's, and the seller's own changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import count, takewhile
from typing import Any

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import affects, change_notice_id
from grosz.billing.day import BillingDay
from grosz.billing.exchange.indexes import notice_deadline
from grosz.billing.holds import Held
from grosz.billing.ledger import Entry, IssuedNotice
from grosz.billing.notices.notifier import Post
from grosz.billing.pricing.market import Price, is_on_market_price, power_price
from grosz.dates import Month
from grosz.events.notices import IndexNotice, OfferChangeNotice, PriceNotice, PriceStep
from grosz.events.output import stable_id
from grosz.events.prices import Index
from grosz.money import ZERO, to_grosz, with_vat
from grosz.tariffs.offers import is_monthly


def tell_monthly_prices(post: Post) -> Month | None:
    """Once for each month, and again if its Cx is restated by the deadline. Returns the last month told."""
    contract, today, last_told = post.contract, post.today, None
    if not contract.offer.formula:
        return None
    for month, index in today.months_priced(contract.terms.offer).items():
        if not is_on_market_price(contract, month):
            continue
        told = [
            post.issued[id] for id in takewhile(post.issued.__contains__, (post.id("price", month, n) for n in count()))
        ]
        deadline = notice_deadline(month, contract.offer.formula)
        is_news = not told or (told[-1].note != str(index.value) and today.date <= deadline)
        if is_news and contract.takes_email_on(today.date) and (price := _own_price(contract, month.first, today)):
            post.send(
                post.id("price", month, len(told)),
                PriceNotice,
                "customer",
                month=month,
                list_price=price.listed if price.listed != price.billed else None,
                deadline=deadline,
                revised=bool(told),
                **_figures(price, month.first, today),
            )
            last_told = month
        elif told:
            last_told = month
    return last_told


def _own_price(contract: Contract, day: date, today: BillingDay) -> Price | None:
    """These offers have one price in all zones. Where a rate is missing, the point's hold will say so."""
    with suppress(Held):
        today.vat("electricity", day)
        return power_price(contract, "", "", max(day, contract.terms.start), today)
    return None


def _figures(price: Price, day: date, today: BillingDay) -> dict[str, Any]:
    gross = with_vat(price.billed, today.vat("electricity", day))
    return {"net": price.billed, "gross": gross, "parts": price.parts, "index": price.source}


def new_indexes(
    contract: Contract, issued: Mapping[str, IssuedNotice], today: BillingDay
) -> Iterator[tuple[str, Index]]:
    """Each year's CE that the customer could not know on signing and has not been told, with its notice's id."""
    if contract.offer.model != "indexed" or contract.supply is None:
        return
    for year in range(contract.terms.start.year, min(contract.last_day.year, today.date.year + 1) + 1):
        index = today.index_of_year(contract.terms.offer, year)
        if isinstance(index, Index) and index.known_on:
            is_new = year > contract.terms.start.year or index.known_on >= contract.signed_on
            if is_new and (id := stable_id(contract.id, "index", year, index.value)) not in issued:
                yield id, index


def tell_yearly_prices(post: Post, entries: Sequence[Entry]) -> None:
    """With the contract's next invoice."""
    invoiced_on = max((entry.issue_date for entry in entries if entry.corrects is None), default=date.min)
    for id, index in new_indexes(post.contract, post.issued, post.today):
        assert index.year
        assert index.known_on
        new_year = date(index.year, 1, 1)
        if invoiced_on >= index.known_on and (price := _own_price(post.contract, new_year, post.today)):
            post.send(id, IndexNotice, "customer", year=index.year, **_figures(price, new_year, post.today))


def tell_offer_changes(post: Post) -> None:
    contract, today, offer = post.contract, post.today, post.contract.terms.offer
    positions, leaving = today.changes_of(offer), contract.termination
    for count_before, position in enumerate(positions):
        change = today.changes[position]
        # One who has already left over a change keeps the old prices to the end, whatever is announced next.
        is_spared = position not in contract.changes and leaving is not None and change.time > leaving.time
        if is_spared or not affects(change, contract) or (id := change_notice_id(contract.id, change)) in post.issued:
            continue
        effective = change.data.effective
        with suppress(Held):  # With no prices for that day there is nothing to tell, and the point's hold will say so.
            day = max(effective, contract.offer.start)
            before, vat = today.price_list(offer, day, positions[:count_before]), today.vat("electricity", day)
            post.send(
                id,
                OfferChangeNotice,
                "customer",
                offer=offer,
                effective=effective,
                reason=change.data.reason,
                changes=[_step(name, before.get(name, ZERO), net, vat) for name, net in change.data.set.items()],
                terminate_by=contract.last_day_to_object(effective=effective, told_on=today.date),
                change=change.key,
            )


def _step(component: str, before: Decimal, net: Decimal, vat: Decimal) -> PriceStep:
    if is_monthly(component):
        return PriceStep(
            component=component, unit="month", before=before, net=net, gross=to_grosz(net * (100 + vat) / 100)
        )
    return PriceStep(component=component, unit="kWh", before=before, net=net, gross=with_vat(net, vat))
