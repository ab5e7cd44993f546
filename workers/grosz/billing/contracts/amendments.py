"""What an amendment does to the terms from its day, or why it is refused. They apply by `from`, then by `time`."""

from collections.abc import Collection, Iterator
from functools import partial

from pydantic import ValidationError

from grosz.billing.contracts.contract import Answer, Contract
from grosz.billing.contracts.requests import NOT_IN_FORCE, ends, no_standard_prices
from grosz.billing.contracts.terms import Terms
from grosz.billing.contracts.validity import bar_to_supply, faults_in, offer_of
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, NEVER
from grosz.events.amendments import Amendment, ContractAmended, PointChanges
from grosz.events.contracts import Customer
from grosz.events.envelope import precedence
from grosz.events.parse import describe
from grosz.tariffs.offers import Offer
from grosz.tariffs.rulebook import Rulebook

_AS_GIVEN = ("prices", "trade_fee", "cap_eligible", "comprehensive", "payment_days")
# These still matter once supply has ended, for the last documents.
_OUTLAST_SUPPLY = {"start", "customer", "e_invoice", "payment_days"}


def amend(contract: Contract, rules: Rulebook, barred: Collection[Answer] = ()) -> Iterator[Answer]:
    """`barred` are the refusals of those that an earlier request rules out."""
    refused = {answer.request.key: answer.verdict for answer in barred}
    for event in sorted(contract.each(ContractAmended), key=lambda event: (event.data.start, precedence(event))):
        offer = offer_of(contract.id, event.data.offer, rules) if event.data.offer else None
        if refusal := refused.get(event.key) or _refusal(contract, event, offer, rules):
            yield Answer(event, refusal)
        else:
            _accept(contract, event, offer)
            yield Answer(event, event.data.start)


def barred_by_requests(contract: Contract) -> list[Answer]:
    """Requests are applied after amendments, so this shows only once the contract has been read."""
    return [*_off_the_standard_list(contract), *_after_the_end(contract)]


def _off_the_standard_list(contract: Contract) -> Iterator[Answer]:
    for event in contract.amendments if contract.left_for_standard_in else ():
        terms = contract.on(event.data.start)
        groups = (getattr(point, "group", None) for point in (*event.data.points, *event.data.points_added))
        if terms.is_on_standard_list and (refusal := no_standard_prices(terms.offer, filter(None, groups))):
            yield Answer(event, refusal)


def _after_the_end(contract: Contract) -> list[Answer]:
    leaving = contract.termination
    return [
        Answer(event, ends(contract.last_day))
        for event in contract.amendments
        if leaving and leaving.time < event.time and event.data.start > contract.last_day and _needs_supply(event.data)
    ]


def _needs_supply(amendment: Amendment) -> bool:
    return bool(amendment.given.keys() - _OUTLAST_SUPPLY)


def _accept(contract: Contract, event: ContractAmended, offer: Offer | None) -> None:
    said = event.data
    contract.amendments.append(event)
    contract.timeline.add(said.start, partial(_amended, event, offer))
    if said.customer and "email" in said.customer.given:
        # No mail went to an address before it was known, so it cannot make a past notice count as received.
        email = said.customer.email
        contract.timeline.add(max(said.start, event.day), lambda terms: terms.with_customer(email=email))
    if "last_day" in said.given:
        contract.last_day = said.last_day or NEVER


def _amended(event: ContractAmended, offer: Offer | None, terms: Terms) -> Terms:
    said = event.data
    if said.offer and offer and said.offer != terms.offer_id:
        terms = terms.with_offer(said.offer, offer, event.time)
    terms = terms._replace(**{name: value for name, value in said.given.items() if name in _AS_GIVEN})
    if said.e_invoice is not None:
        terms = terms._replace(e_invoice=said.e_invoice, has_e_invoice_discount=said.e_invoice)
    if said.package is not None:
        terms = terms._replace(has_package=said.package, has_package_discount=said.package)
    if said.customer:
        terms = terms.with_customer(**{name: value for name, value in said.customer.given.items() if name != "email"})
    points = dict(terms.points)
    for changes in said.points:
        points[changes.id] = points[changes.id].model_copy(update=changes.given)
    for id in said.points_removed:
        del points[id]
    return terms._replace(points=points | {point.id: point for point in said.points_added})


def _refusal(contract: Contract, event: ContractAmended, offer: Offer | None, rules: Rulebook) -> Reason | None:
    if contract.refusal:
        return NOT_IN_FORCE
    said, before = event.data, contract.on(event.data.start)
    if offer and offer.commodity != contract.commodity:
        return Reason(
            f"{said.offer} supplies {offer.commodity}. Another commodity needs another contract.",
            "Zmiana nośnika energii wymaga nowej umowy.",
        )
    checks = _wrong_days(contract, said), _wrong_customer(before, said), _wrong_points(before, said)
    if fault := next((fault for check in checks for fault in check), None):
        return fault
    return _incomplete(before, _amended(event, offer, before), rules)


def _wrong_days(contract: Contract, said: Amendment) -> Iterator[Reason]:
    if said.start < (first := min(contract.start, contract.signed_on)):
        yield Reason(
            f"It is from {said.start}, and the contract is from {first}. Is the year right?",
            f"Zmiana miałaby obowiązywać od {polish(said.start)}, a umowa trwa od {polish(first)}.",
        )
    is_renewal = "last_day" in said.given and said.start <= contract.last_day + DAY
    if said.start > contract.last_day and _needs_supply(said) and not is_renewal:
        en, pl = ends(contract.last_day)
        yield Reason(f"{en} To renew it, amend it from the next day with a new last_day, or null for none.", pl)
    if said.last_day and said.last_day < max(said.start, contract.start):
        yield Reason(
            f"Its last_day, {said.last_day}, lies before the days that it changes. To end supply, terminate it.",
            f"Koniec umowy ({polish(said.last_day)}) wypadałby przed początkiem zmiany.",
        )


def _wrong_customer(terms: Terms, said: Amendment) -> Iterator[Reason]:
    if said.customer is None:
        return
    if said.customer.id not in (None, terms.customer.id):
        yield Reason(
            "Another person needs another contract. If the buyer was wrong from the start, restate the contract.",
            "Zmiana strony umowy wymaga nowej umowy.",
        )
    try:
        Customer.model_validate(vars(terms.customer) | said.customer.given)
    except ValidationError as error:
        yield Reason(f"customer: {describe(error)}.", "Dane podatkowe nabywcy byłyby niespójne.")


def _wrong_points(terms: Terms, said: Amendment) -> Iterator[Reason]:
    for id in (*(changes.id for changes in said.points), *said.points_removed):
        if id not in terms.points:
            yield Reason(f"Point {id} is not on the contract on {said.start}.", f"Umowa nie obejmuje punktu {id}.")
    for id in (point.id for point in said.points_added if point.id in terms.points):
        yield Reason(f"Point {id} is already on the contract on {said.start}.", f"Umowa obejmuje już punkt {id}.")
    if not said.points_added and terms.points.keys() <= set(said.points_removed):
        yield Reason(
            "No point would be left. Terminate the contract instead.", "Umowa nie obejmowałaby żadnego punktu."
        )
    for changes in said.points:
        yield from _wrong_fields(terms, changes)


def _wrong_fields(terms: Terms, changes: PointChanges) -> Iterator[Reason]:
    point = terms.points[changes.id]
    try:
        type(point).model_validate(vars(point) | changes.given)
    except ValidationError as error:
        yield Reason(
            f"Point {point.id} takes {point.commodity}: {describe(error)}.",
            f"Podane dane nie pasują do punktu {point.id}.",
        )


def _incomplete(before: Terms, after: Terms, rules: Rulebook) -> Reason | None:
    """Only what the amendment itself brings about counts against it."""
    old = set(faults_in(before, rules))
    for field, en, pl, point in (fault for fault in faults_in(after, rules) if fault not in old):
        place = ", ".join(filter(None, (point and f"point {point}", field)))
        return Reason(f"The terms would be incomplete ({place}: {en}).", pl)
    bar = bar_to_supply(after.power_points, after.offer, rules)
    return bar if bar != bar_to_supply(before.power_points, before.offer, rules) else None
