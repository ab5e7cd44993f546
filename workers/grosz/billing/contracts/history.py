"""From a contract's events, in whatever order they came, to the contract."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Protocol

from grosz.billing.contracts import requests
from grosz.billing.contracts.amendments import amend, barred_by_requests
from grosz.billing.contracts.contract import Answer, Contract
from grosz.billing.contracts.offer_changes import binding_changes
from grosz.billing.contracts.restated import as_restated
from grosz.billing.contracts.terms import Terms, Timeline
from grosz.billing.contracts.validity import bar_to_supply, offer_of
from grosz.billing.exchange.price_lists import PriceLists
from grosz.billing.ledger import IssuedNotice
from grosz.billing.reasons import Reason
from grosz.dates import NEVER, local_day
from grosz.events.arrears import ArrearsEvent
from grosz.events.contracts import ContractSigned, HolidayRequested, PaymentReceived, PowerPoint, Signing
from grosz.events.envelope import Event, known_by, latest, precedence, voided_among
from grosz.events.ksef import KsefFact
from grosz.events.output import stable_id
from grosz.tariffs.rulebook import Rulebook

_CONTACT = ("name", "address", "email")

Unpriced = PaymentReceived | HolidayRequested | ArrearsEvent | KsefFact
"""The events of a contract that change no bill."""


class OffersToday(Protocol):
    """As much of a billing day as a contract is read by."""

    date: date
    rules: Rulebook
    price_lists: PriceLists


@dataclass(slots=True)
class ContractFile:
    """A contract's facts, and the notices issued under it."""

    id: str
    events: list[Event] = field(default_factory=list)
    notices: dict[str, IssuedNotice] = field(default_factory=dict)
    _read: tuple[OffersToday, Contract | None, date] | None = None

    def read(self, today: OffersToday) -> tuple[Contract | None, date]:
        """The contract, if it is signed yet, and the next day on which one of its facts starts to count."""
        if self._read is None or self._read[0] is not today:
            known, next_day = known_by(self.events, today.date)
            voided = voided_among(self.events, known) if len(known) < len(self.events) else []
            self._read = today, contract_from(self.id, known, voided, self.notices, today), next_day
        return self._read[1:]


def contract_from(
    id: str, events: list[Event], voided: list[Event], notices: Mapping[str, IssuedNotice], today: OffersToday
) -> Contract | None:
    events = as_restated(sorted(events, key=precedence)) if len(events) > 1 else events
    signings = [event for event in events if type(event) is ContractSigned]
    if signings:
        contract = _with_requests(id, signings, events, today)
        if contract.amendments and (barred := barred_by_requests(contract)):
            contract = _with_requests(id, signings, events, today, barred)
        contract.list_changes = binding_changes(contract, notices, today.price_lists, today.date)
    elif signings := sorted((event for event in voided if type(event) is ContractSigned), key=precedence):
        # It is kept in outline, so that what was issued under it can be taken back.
        contract = _as_signed(id, signings, events, today)
        contract.is_void = True
    else:
        return None
    if voided:
        contract.voided = sorted(voided, key=precedence)
    adds_points = contract.amendments and any(event.data.points_added for event in contract.amendments)
    if adds_points or len(contract.signing.points) > 1:
        priced = (event for event in events if not isinstance(event, Unpriced))
        contract.digest = stable_id(latest(signings).key, *(event.key for event in priced))[:8]
    return contract


def _with_requests(
    id: str, signings: list[ContractSigned], events: list[Event], today: OffersToday, barred: Collection[Answer] = ()
) -> Contract:
    contract = _as_signed(id, signings, events, today)
    if len(events) > len(signings):
        answers = list(amend(contract, today.rules, barred))
        answers += filter(None, (requests.apply(contract, event) for event in events))
        contract.answers = sorted(answers, key=lambda answer: precedence(answer.request))
    return contract


def _as_signed(id: str, signings: list[ContractSigned], events: list[Event], today: OffersToday) -> Contract:
    """Restating a contract does not move the day on which it was made."""
    standing, first, rules = latest(signings), signings[0], today.rules
    signing = standing.data
    terms = Terms.signed(signing, offer_of(id, signing.offer, rules), first.time)
    timeline = _with_contacts(terms, signings, standing, today.date) if len(signings) > 1 else Timeline(terms)
    contract = Contract(id, signing, first.day, events, timeline, last_day=signing.last_day or NEVER)
    if bar := _bar(signing, rules):
        # A bar that shows before supply refuses the contract. One found later is for staff, and billing goes on.
        before_supply = [each for each in signings if each.day < signing.start] or [first]
        if _bar(before_supply[-1].data, rules):
            contract.refusal = bar
        else:
            contract.found_ineligible = bar
    return contract


def _with_contacts(terms: Terms, signings: list[ContractSigned], standing: ContractSigned, today: date) -> Timeline:
    """A restated name, address or e-mail counts from the restatement, so it changes no past amount."""
    in_order = [*(each for each in signings if each is not standing), standing]
    timeline = Timeline(terms.with_customer(**{name: getattr(in_order[0].data.customer, name) for name in _CONTACT}))
    since = in_order[0].day
    for earlier, later in pairwise(in_order):
        was, now = earlier.data.customer, later.data.customer
        since = max(since, min(local_day(later.restated_at), today))
        if changed := {name: getattr(now, name) for name in _CONTACT if getattr(now, name) != getattr(was, name)}:
            timeline.add(since, partial(Terms.with_customer, **changed))
    return timeline


def _bar(signing: Signing, rules: Rulebook) -> Reason | None:
    points = [point for point in signing.points if type(point) is PowerPoint]
    return bar_to_supply(points, rules.offers.get(signing.offer), rules)
