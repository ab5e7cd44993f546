"""Checks of an event against the rulebook. They look at no other event, so order cannot change a verdict."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from grosz.billing.accounts.virtual_accounts import room_after
from grosz.billing.contracts.offer_changes import earliest_change
from grosz.billing.contracts.terms import Terms
from grosz.billing.contracts.validity import faults_in, unknown_offer
from grosz.events.amendments import Amendment, ContractAmended
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event
from grosz.events.parse import MAX_FAULTS_NAMED, Rejected
from grosz.events.quotes import OfferChanged
from grosz.events.readings import MeterRead, Reading
from grosz.tariffs.offers import Offer, is_monthly
from grosz.tariffs.rulebook import Rulebook

# A price in grosze is a hundred times too high. No true one reaches these.
MAX_PRICE, MAX_RISE = 10, 50


def admit(event: Event, rules: Rulebook) -> None:
    if type(event) is ContractSigned:
        faults = [*_signing_faults(event, rules), *_payer_faults(event.data.payer_number, rules)]
    elif type(event) is OfferChanged:
        faults = list(_change_faults(event, rules))
    elif type(event) is ContractAmended:
        faults = list(_amendment_faults(event.data, rules))
    elif type(event) is MeterRead:
        faults = list(_reading_faults(event.data))
    else:
        return
    if faults:
        raise Rejected("; ".join(list(dict.fromkeys(faults))[:MAX_FAULTS_NAMED]))


def _signing_faults(event: ContractSigned, rules: Rulebook) -> Iterator[str]:
    offer = rules.offers.get(event.data.offer)
    if offer is None:
        yield f"data.offer: {unknown_offer(event.data.offer, rules)}"
        return
    yield from _own_price_faults(event.data.prices)
    terms = Terms.signed(event.data, offer, event.time)
    places = {id: f"points.{position}" for position, id in enumerate(terms.points)}
    for fault in faults_in(terms, rules):
        yield f"{'.'.join(filter(None, ('data', places.get(fault.point or ''), fault.field)))}: {fault.en}"


def _own_price_faults(prices: Mapping[str, Decimal] | None) -> Iterator[str]:
    for zone, price in (prices or {}).items():
        if price >= MAX_PRICE:
            yield f"data.prices.{zone}: too high for a price in zł/kWh; if {price} is in grosze, write {price / 100}"


def _payer_faults(number: str | None, rules: Rulebook) -> Iterator[str]:
    prefix = rules.seller.virtual_account_prefix
    if number and prefix and len(number.lstrip("0")) > room_after(prefix):
        yield f"data.payer_number: the virtual account's prefix leaves room for {room_after(prefix)} digits"


def _amendment_faults(amendment: Amendment, rules: Rulebook) -> Iterator[str]:
    """Whether it fits the contract is for the contract to answer."""
    if amendment.offer and amendment.offer not in rules.offers:
        yield f"data.offer: {unknown_offer(amendment.offer, rules)}"
    yield from _own_price_faults(amendment.prices)
    if amendment.given.keys() == {"start"}:
        yield "data: it changes nothing; give the terms that change beside from"


def _reading_faults(reading: Reading) -> Iterator[str]:
    if "total" in reading.registers and len(reading.registers) > 1 and not reading.has_total_of_zones:
        yield "data.registers.total: not the sum of the zones beside it"


def _change_faults(event: OfferChanged, rules: Rulebook) -> Iterator[str]:
    offer = rules.offers.get(event.subject)
    if offer is None:
        yield f"subject: {unknown_offer(event.subject, rules)}"
        return
    for component, value in event.data.set.items():
        if fault := offer.price_fault(component, value) or _in_grosze(offer, component, value):
            yield f"data.set.{component}: {fault}"
    if event.data.effective < (earliest := earliest_change(offer, event.day)):
        yield f"data.effective: too little notice; the earliest date for a change made on {event.day} is {earliest}"


def _in_grosze(offer: Offer, component: str, value: Decimal) -> str | None:
    listed = max(prices.set.get(component, 0) for prices in offer.prices)
    if value < 1 or not 0 < listed * MAX_RISE < value:
        return None
    return f"over {MAX_RISE} times the list's {listed} {'zł' if is_monthly(component) else 'zł/kWh'}; is it in grosze?"
