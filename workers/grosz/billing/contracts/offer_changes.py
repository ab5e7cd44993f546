"""Which of the seller's price changes bind a contract."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import takewhile

from grosz.billing.contracts.contract import Contract
from grosz.billing.exchange.price_lists import ListChange, PriceLists
from grosz.billing.ledger import IssuedNotice
from grosz.dates import DAY, NEVER, Month, local_day
from grosz.events.contracts import NoticeReported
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
    binding = (each for offer in contract.offer_ids for each in _binding(contract, offer, notices, lists, today))
    as_told = (each._replace(since=_binds_from(contract, lists.changes[each.position])) for each in binding)
    return tuple(each for each in as_told if each.since < NEVER)


def _delivered_on(contract: Contract, change: OfferChanged) -> date | None:
    """By the mailer's reports: None with no report, and NEVER while the last word is a failure."""
    reports = [event for event in contract.each(NoticeReported) if event.data.effective == change.data.effective]
    reports = [report for report in reports if report.day >= change.day]
    delivered = list(takewhile(lambda report: report.type == "notice.delivered", reversed(reports)))
    return delivered[-1].day if delivered else NEVER if reports else None


def _binds_from(contract: Contract, change: OfferChanged) -> date:
    """The time of notice runs from delivery. With no report, the notice counts as received in time."""
    delivered, effective = _delivered_on(contract, change), change.data.effective
    if delivered is None or not affects(change, contract):
        return effective
    offer = contract.first_terms_of(change.subject).offer
    return NEVER if delivered == NEVER else max(effective, earliest_change(offer, delivered))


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
        issued_on = notice.day if notice else change.day if change.day < contract.taken_over_on else today
        told_on = _delivered_on(contract, change) or issued_on
        limit = last_day_to_object(terms.offer, effective=_binds_from(contract, change), told_on=told_on)
        return local_day(terms.agreed_at) < effective and change.time <= leaving.time and leaving.day <= limit

    if not any(map(is_objected_to, changes.values())):
        return iter(changes)
    return (each for each, change in changes.items() if change.time <= leaving.time and not is_objected_to(change))
