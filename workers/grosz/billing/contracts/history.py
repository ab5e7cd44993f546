"""From a contract's events, in whatever order they came, to its state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from grosz.billing.contracts import requests
from grosz.billing.contracts.contract import Contract, Reason
from grosz.billing.day import BillingDay, known_by
from grosz.billing.holds import Held
from grosz.billing.ledger import IssuedNotice
from grosz.dates import NEVER
from grosz.events.contracts import ContractSigned, HolidayRequested, PaymentReceived, PowerPoint, Signing
from grosz.events.envelope import Event, latest, precedence
from grosz.events.output import stable_id
from grosz.events.quotes import OfferChanged
from grosz.tariffs.rulebook import Rulebook


@dataclass(slots=True)
class ContractFile:
    """A contract's facts, and the notices issued under it."""

    id: str
    events: list[Event] = field(default_factory=list)
    notices: dict[str, IssuedNotice] = field(default_factory=dict)
    _read: tuple[BillingDay, Contract | None, date] | None = None

    def read(self, today: BillingDay) -> tuple[Contract | None, date]:
        """The contract, if it is signed yet, and the next day on which one of its facts starts to count."""
        if self._read is None or self._read[0] is not today:
            known, next_day = known_by(self.events, today.date) if self.events else ([], NEVER)
            self._read = today, contract_from(self.id, known, self.notices, today), next_day
        return self._read[1:]


def contract_from(
    id: str, events: list[Event], notices: Mapping[str, IssuedNotice], today: BillingDay
) -> Contract | None:
    events = sorted(events, key=precedence)
    signings = [event for event in events if type(event) is ContractSigned]
    if not signings:
        return None
    terms = latest(signings).data
    if terms.offer not in today.rules.offers:
        raise Held("tariff_missing", f"Contract {id} is on the offer {terms.offer}, which the rulebook no longer has.")
    offer, points = today.rules.offers[terms.offer], {point.id: point for point in terms.points}
    # Restating a contract does not move the day on which it was made.
    contract = Contract(id, terms, offer, signings[0].time, signings[0].day, events, points)
    _test_eligibility(contract, signings, today.rules)
    if len(events) > len(signings):
        contract.answers = [answer for event in events if (answer := requests.apply(contract, event))]
    contract.changes = _binding_changes(contract, notices, today)
    if len(points) > 1:
        priced = (event for event in events if not isinstance(event, PaymentReceived | HolidayRequested))
        contract.digest = stable_id(latest(signings).key, *(event.key for event in priced))[:8]
    return contract


def _test_eligibility(contract: Contract, signings: list[ContractSigned], rules: Rulebook) -> None:
    """A bar that shows before supply refuses the contract. One found later is for staff, and billing goes on."""
    bar = _bar(contract.terms, rules)
    if bar is None:
        return
    before_supply = [signing for signing in signings if signing.day < contract.terms.start] or signings[:1]
    if _bar(before_supply[-1].data, rules):
        contract.refusal = bar
    else:
        contract.found_ineligible = bar


def _bar(terms: Signing, rules: Rulebook) -> Reason | None:
    for point in terms.points:
        if not isinstance(point, PowerPoint):
            continue
        if point.prepaid and terms.offer in rules.offers and rules.offers[terms.offer].model == "market":
            return Reason(
                f"Point {point.id} has a prepaid meter, which Market Price excludes.",
                f"Punkt {point.id} ma licznik przedpłatowy, którego oferta Market Price nie obejmuje.",
            )
        if point.operator not in rules.seller.operators:
            return Reason(
                f"The seller has no agreement with {point.operator}, the operator of point {point.id}.",
                f"Nie mamy umowy z operatorem sieci ({point.operator}), do której przyłączony jest punkt {point.id}.",
            )
    return None


def change_notice_id(contract: str, change: OfferChanged) -> str:
    return stable_id(contract, "offer_change", change.key)


def affects(change: OfferChanged, contract: Contract) -> bool:
    """Whether the customer must be told of a change, and may leave over it."""
    is_supplied_after = contract.supply is not None and contract.last_day >= change.data.effective
    return contract.offer.model != "gas" and contract.signed_on < change.data.effective and is_supplied_after


def _binding_changes(contract: Contract, notices: Mapping[str, IssuedNotice], today: BillingDay) -> tuple[int, ...]:
    """A gas list binds those who sign after it. Whoever leaves over a change in time keeps the old prices."""
    changes = {position: today.changes[position] for position in today.changes_of(contract.terms.offer)}
    if contract.offer.model == "gas":
        return tuple(position for position, change in changes.items() if change.time < contract.signed_at)
    leaving = contract.termination
    if leaving is None or leaving.data.reason != "price_change":
        return tuple(changes)

    def is_objected_to(change: OfferChanged) -> bool:
        notice = notices.get(change_notice_id(contract.id, change))
        # A notice still to be issued will bear today's date or a later one, so the verdict holds either way.
        limit = contract.last_day_to_object(
            effective=change.data.effective, told_on=notice.day if notice else today.date
        )
        return contract.signed_on < change.data.effective and change.time <= leaving.time and leaving.day <= limit

    if not any(map(is_objected_to, changes.values())):
        return tuple(changes)
    return tuple(n for n, change in changes.items() if change.time <= leaving.time and not is_objected_to(change))
