"""From a contract's events, in whatever order they came, to the contract."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from grosz.billing.contracts import requests
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.offer_changes import binding_changes
from grosz.billing.contracts.terms import Terms, Timeline
from grosz.billing.contracts.validity import bar_to_supply
from grosz.billing.exchange.price_lists import PriceLists
from grosz.billing.holds import Held
from grosz.billing.ledger import IssuedNotice
from grosz.billing.reasons import Reason
from grosz.events.contracts import ContractSigned, HolidayRequested, PaymentReceived, PowerPoint, Signing
from grosz.events.envelope import Event, known_by, latest, precedence
from grosz.events.output import stable_id
from grosz.tariffs.rulebook import Rulebook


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
            self._read = today, contract_from(self.id, known, self.notices, today), next_day
        return self._read[1:]


def contract_from(
    id: str, events: list[Event], notices: Mapping[str, IssuedNotice], today: OffersToday
) -> Contract | None:
    events = sorted(events, key=precedence)
    signings = [event for event in events if type(event) is ContractSigned]
    if not signings:
        return None
    contract = _as_signed(id, signings, events, today.rules)
    if len(events) > len(signings):
        contract.answers = [answer for event in events if (answer := requests.apply(contract, event))]
    contract.list_changes = binding_changes(contract, notices, today.price_lists, today.date)
    if len(contract.signing.points) > 1:
        priced = (event for event in events if not isinstance(event, PaymentReceived | HolidayRequested))
        contract.digest = stable_id(latest(signings).key, *(event.key for event in priced))[:8]
    return contract


def _as_signed(id: str, signings: list[ContractSigned], events: list[Event], rules: Rulebook) -> Contract:
    """Restating a contract does not move the day on which it was made."""
    signing, first = latest(signings).data, signings[0]
    if signing.offer not in rules.offers:
        raise Held(
            "tariff_missing", f"Contract {id} is on the offer {signing.offer}, which the rulebook no longer has."
        )
    timeline = Timeline(Terms.signed(signing, rules.offers[signing.offer], first.time))
    contract = Contract(id, signing, first.day, events, timeline)
    if bar := _bar(signing, rules):
        # A bar that shows before supply refuses the contract. One found later is for staff, and billing goes on.
        before_supply = [each for each in signings if each.day < signing.start] or [first]
        if _bar(before_supply[-1].data, rules):
            contract.refusal = bar
        else:
            contract.found_ineligible = bar
    return contract


def _bar(signing: Signing, rules: Rulebook) -> Reason | None:
    points = [point for point in signing.points if isinstance(point, PowerPoint)]
    return bar_to_supply(points, rules.offers.get(signing.offer), rules)
