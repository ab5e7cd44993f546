"""Which of the seller's price changes bind a contract."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from grosz.billing.contracts.contract import Contract
from grosz.billing.exchange.price_lists import ListChange, PriceLists
from grosz.billing.ledger import IssuedNotice
from grosz.dates import DAY, Month, local_day
from grosz.events.output import stable_id
from grosz.events.quotes import OfferChanged
from grosz.tariffs.offers import Offer


def earliest_change(offer: Offer, told_on: date) -> date:
    days, months = offer.deadlines.change_notice_days, offer.deadlines.change_notice_full_months
    after_full_months = (Month.of(told_on) + 1 + months).first if months else told_on
    return max(told_on + timedelta(days=days), after_full_months)


def last_day_to_object(offer: Offer, *, effective: date, told_on: date) -> date:
    days = offer.deadlines.objection_days
    return effective - DAY if days == "until_effective" else told_on + timedelta(days=days)


def change_notice_id(contract: str, change: OfferChanged) -> str:
    return stable_id(contract, "offer_change", change.key)


def affects(change: OfferChanged, contract: Contract) -> bool:
    """Whether the customer must be told of a change, and may leave over it."""
    effective = change.data.effective
    terms = contract.on(max(effective, contract.start))
    is_supplied_after = contract.supply is not None and contract.last_day >= effective
    is_bound = terms.offer_id == change.subject and terms.offer.traits.changes_bind_signed_contracts
    return is_bound and is_supplied_after and local_day(terms.agreed_at) < effective


def binding_changes(
    contract: Contract, notices: Mapping[str, IssuedNotice], lists: PriceLists, today: date
) -> tuple[ListChange, ...]:
    if not lists.changes:
        return ()
    return tuple(each for offer in contract.offer_ids for each in _binding(contract, offer, notices, lists, today))


def _binding(
    contract: Contract, offer_id: str, notices: Mapping[str, IssuedNotice], lists: PriceLists, today: date
) -> Iterator[ListChange]:
    """A gas list binds those who sign after it. Whoever leaves over a change in time keeps the old prices."""
    changes = {each: lists.changes[each.position] for each in lists.changes_of(offer_id)}
    terms, leaving = contract.first_terms_of(offer_id), contract.termination
    if not terms.offer.traits.changes_bind_signed_contracts:
        return (each for each, change in changes.items() if change.time < terms.agreed_at)
    if leaving is None or leaving.data.reason != "price_change":
        return iter(changes)

    def is_objected_to(change: OfferChanged) -> bool:
        notice, effective = notices.get(change_notice_id(contract.id, change)), change.data.effective
        # A notice still to be issued will bear today's date or a later one, so the verdict holds either way.
        limit = last_day_to_object(terms.offer, effective=effective, told_on=notice.day if notice else today)
        return local_day(terms.agreed_at) < effective and change.time <= leaving.time and leaving.day <= limit

    if not any(map(is_objected_to, changes.values())):
        return iter(changes)
    return (each for each, change in changes.items() if change.time <= leaving.time and not is_objected_to(change))
