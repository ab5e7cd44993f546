"""Checks of an event against the rulebook. They look at no other event, so order cannot change a verdict."""

from collections.abc import Iterator
from datetime import date, timedelta

from grosz.dates import Month
from grosz.events.contracts import ContractSigned, GasPoint, PowerPoint, Signing
from grosz.events.envelope import Event
from grosz.events.parse import MAX_FAULTS_NAMED, Rejected
from grosz.events.quotes import OfferChanged
from grosz.tariffs.offers import Offer
from grosz.tariffs.rulebook import Rulebook


def admit(event: Event, rules: Rulebook) -> None:
    if type(event) is ContractSigned:
        faults = list(_signing_faults(event.data, rules))
    elif type(event) is OfferChanged:
        faults = list(_change_faults(event, rules))
    else:
        return
    if faults:
        raise Rejected("; ".join(list(dict.fromkeys(faults))[:MAX_FAULTS_NAMED]))


def _unknown_offer(name: str, rules: Rulebook) -> str:
    return f"{name!r} is not an offer; there are {', '.join(rules.offers)}"


def _signing_faults(terms: Signing, rules: Rulebook) -> Iterator[str]:
    offer = rules.offers.get(terms.offer)
    if offer is None:
        yield f"data.offer: {_unknown_offer(terms.offer, rules)}"
        return
    if offer.model != "fixed" and (terms.prices is not None or terms.trade_fee):
        yield f"data.{'trade_fee' if terms.prices is None else 'prices'}: only a fixed offer takes the contract's own"
    if terms.package and not offer.has_package:
        yield f"data.package: {terms.offer} has no package"
    if offer.model == "gas" and terms.customer.nip is None:
        yield f"data.customer.nip: missing, and {terms.offer} is not for households"
    for position, point in enumerate(terms.points):
        place = f"data.points.{position}"
        if isinstance(point, GasPoint) != (offer.model == "gas"):
            yield f"{place}: {terms.offer} supplies {offer.commodity}, and this is not such a point"
        elif isinstance(point, GasPoint):
            yield from _gas_faults(place, point, offer)
        else:
            yield from _power_faults(place, point, terms, rules)


def _power_faults(place: str, point: PowerPoint, terms: Signing, rules: Rulebook) -> Iterator[str]:
    offer = rules.offers[terms.offer]
    groups = [group for group in offer.groups or rules.groups if group in rules.groups]
    if point.operator != point.operator.lower().strip():
        yield f"{place}.operator: should be in lower case, like tauron"
    if point.group not in groups:
        yield f"{place}.group: {point.group!r} is not one of {', '.join(groups)}"
    elif offer.model == "fixed":
        unpriced = [zone for zone in rules.groups[point.group] if zone not in (terms.prices or {})]
        yield from (f"data.prices.{zone}: missing, and group {point.group} needs it" for zone in unpriced)


def _gas_faults(place: str, point: GasPoint, offer: Offer) -> Iterator[str]:
    if offer.gas_group(point, point.capacity) is None:
        yield f"{place}.readings_per_year: no group has {point.readings_per_year} readings at {point.capacity} kWh/h"
    if (point.operator is None) != (point.distribution_group is None):
        yield f"{place}: operator and distribution_group go together"


def earliest_change(offer: Offer, published: date) -> date:
    days, months = offer.deadlines.change_notice_days, offer.deadlines.change_notice_full_months
    after_full_months = (Month.of(published) + 1 + months).first if months else published
    return max(published + timedelta(days=days), after_full_months)


def _change_faults(event: OfferChanged, rules: Rulebook) -> Iterator[str]:
    offer = rules.offers.get(event.subject)
    if offer is None:
        yield f"subject: {_unknown_offer(event.subject, rules)}"
        return
    for component, value in event.data.set.items():
        if fault := offer.price_fault(component, value):
            yield f"data.set.{component}: {fault}"
    if event.data.effective < (earliest := earliest_change(offer, event.day)):
        yield f"data.effective: too little notice; the earliest date for a change made on {event.day} is {earliest}"
