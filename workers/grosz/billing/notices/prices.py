"""Telling customers their prices: each month's, each year's, and the seller's own changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.offer_changes import affects, change_notice_id, last_day_to_object
from grosz.billing.exchange.price_lists import ListChange, PriceLists
from grosz.billing.holds import Held
from grosz.billing.ledger import Entry, IssuedNotice
from grosz.billing.notices.notifier import Notifier
from grosz.billing.pricing.model import Price, PricingModel
from grosz.billing.pricing.offers import Pricing
from grosz.billing.taxes import TaxRates
from grosz.dates import Month, Period
from grosz.events.notices import IndexNotice, OfferChangeNotice, PriceNotice, PriceStep
from grosz.events.output import stable_id
from grosz.events.prices import Index
from grosz.events.quotes import OfferChanged
from grosz.money import ZERO, to_grosz, with_vat
from grosz.tariffs.offers import is_monthly


def tell_monthly_prices(notifier: Notifier, pricing: Pricing) -> Month | None:
    """Returns the last month told."""
    last = None
    for model in pricing.of(notifier.contract):
        for index, deadline in model.months_to_tell(notifier.contract):
            if (month := index.month) and _tell_month(notifier, model, month, index, deadline):
                last = max(last, month) if last else month
    return last


def _tell_month(notifier: Notifier, model: PricingModel, month: Month, index: Index, deadline: date) -> bool:
    """Once for each month, and again if its Cx is restated by the deadline. Returns whether it has been told."""
    contract, issued, today = notifier.contract, notifier.issued, notifier.today
    told: list[IssuedNotice] = []
    while (id := notifier.id("price", month, len(told))) in issued:
        told.append(issued[id])
    if not told and not notifier.answers_for(index.known_on or today):
        return True
    is_news = not told or (told[-1].note != str(index.value) and today <= deadline)
    if not (is_news and contract.takes_email_on(today) and (own := _own_price(contract, model, month.period))):
        return bool(told)
    price, figures = own
    listed = price.listed if price.listed != price.billed else None
    fields = {"month": month, "list_price": listed, "deadline": deadline, "revised": bool(told), **figures}
    notifier.send(id, PriceNotice, "customer", **fields)
    return True


def _own_price(contract: Contract, model: PricingModel, period: Period) -> tuple[Price, dict[str, Any]] | None:
    """On the period's first day under the offer. Where a rate is missing, the point's hold will say so."""
    for days, _ in contract.stretches(lambda terms: terms.offer_id == model.offer_id or None, period)[:1]:
        try:
            vat, price = model.taxes.vat(contract.commodity, period.first), model.told_price(contract, days.first)
        except Held:
            return None
        gross = with_vat(price.billed, vat)
        return price, {"net": price.billed, "gross": gross, "parts": price.parts, "index": price.source}
    return None


def new_indexes(
    contract: Contract, issued: Mapping[str, IssuedNotice], pricing: Pricing
) -> Iterator[tuple[str, Index, PricingModel]]:
    """Each year's CE that the customer has yet to be told, with its notice's id."""
    for model in pricing.of(contract):
        for index in model.years_to_tell(contract):
            is_ours = index.known_on is not None and index.known_on >= contract.taken_over_on
            if is_ours and (id := stable_id(contract.id, "index", index.year, index.value)) not in issued:
                yield id, index, model


def tell_yearly_prices(notifier: Notifier, entries: Sequence[Entry], pricing: Pricing) -> None:
    """With the contract's next invoice."""
    for id, index, model in new_indexes(notifier.contract, notifier.issued, pricing):
        assert index.year
        assert index.known_on
        year = Period(date(index.year, 1, 1), date(index.year, 12, 31))
        is_invoiced = any(entry.issue_date >= index.known_on for entry in entries if entry.corrects is None)
        if is_invoiced and (own := _own_price(notifier.contract, model, year)):
            notifier.send(id, IndexNotice, "customer", year=index.year, **own[1])


def tell_offer_changes(notifier: Notifier, lists: PriceLists, taxes: TaxRates) -> None:
    if not lists.changes:
        return
    contract, leaving = notifier.contract, notifier.contract.termination
    binding = {change.position for change in contract.list_changes}
    for published in map(lists.changes_of, contract.offer_ids):
        for count_before, (position, _) in enumerate(published):
            change = lists.changes[position]
            # One who has already left over a change keeps the old prices to the end, whatever is announced next.
            is_spared = position not in binding and leaving is not None and change.time > leaving.time
            if not is_spared and affects(change, contract) and notifier.answers_for(change.day):
                with suppress(Held):  # With no prices for that day there is nothing to tell. The point's hold says so.
                    _tell_change(notifier, change, published[:count_before], lists, taxes)


def _tell_change(
    notifier: Notifier, change: OfferChanged, earlier: tuple[ListChange, ...], lists: PriceLists, taxes: TaxRates
) -> None:
    contract, effective = notifier.contract, change.data.effective
    if (id := change_notice_id(contract.id, change)) in notifier.issued:
        return
    offer = contract.first_terms_of(change.subject).offer
    day = max(effective, offer.start)
    before, vat = lists.on(change.subject, day, earlier), taxes.vat(contract.commodity, day)
    notifier.send(
        id,
        OfferChangeNotice,
        "customer",
        offer=change.subject,
        offer_name=offer.name,
        effective=effective,
        reason=change.data.reason,
        changes=[_step(name, before.get(name, ZERO), net, vat) for name, net in change.data.set.items()],
        terminate_by=last_day_to_object(offer, effective=effective, told_on=notifier.today),
        change=change.key,
    )


def _step(component: str, before: Decimal, net: Decimal, vat: Decimal) -> PriceStep:
    if is_monthly(component):
        return PriceStep(
            component=component, unit="month", before=before, net=net, gross=to_grosz(net * (100 + vat) / 100)
        )
    return PriceStep(component=component, unit="kWh", before=before, net=net, gross=with_vat(net, vat))
