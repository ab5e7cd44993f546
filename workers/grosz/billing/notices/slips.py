"""What is billed as it was sent, but looks like a slip of the pen. Staff are told, as only they can know."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from grosz.billing.contracts.contract import ALL_DAYS, Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.ledger import Entry
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish
from grosz.dates import ALWAYS, DAY, local_day
from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ContractSigned, ContractTerminated, SingleCharge
from grosz.events.envelope import FILE_SOURCE, Event
from grosz.events.notices import ContactCustomer, EventUnmatched

# A date in the wrong year is this far off, even if the right one lay two months the other way.
ABOUT_A_YEAR = timedelta(days=300)
# The old system may finish a period that was running at the takeover.
LAST_OLD_PERIOD = timedelta(days=62)
# Outside these, a decimal mark has probably slipped. Energy for nothing is meant.
USUAL_PRICES, USUAL_HOUSEHOLD_FEE = (Decimal("0.1"), Decimal(3)), 200
_COSTS_NOTHING = {"start", "customer", "payment_days", "last_day"}


def tell_of_slips(notifier: Notifier, entries: Sequence[Entry]) -> None:
    contract = notifier.contract
    doubtful = [] if contract.is_only_signed else list(_doubtful_events(notifier, entries))
    doubtful += _doubtful_takeover(notifier) if contract.signing.takeover else ()
    doubtful += _odd_prices(contract)
    for about, reason in doubtful:
        notifier.send(notifier.id("slip", about), ContactCustomer, "staff", reason, customer=notifier.customer.id)
    for event, reason in () if contract.is_only_signed else (*_charges_left_out(contract), *_refused_unheard(notifier)):
        notifier.send(notifier.id("unmatched", event.key), EventUnmatched, "staff", reason, event=event.key)


def _doubtful_events(notifier: Notifier, entries: Sequence[Entry]) -> Iterator[tuple[str, Reason]]:
    contract = notifier.contract
    for event, day in _days_named(contract):
        told_on = _told_on(contract, event, entries)
        is_new = notifier.answers_for(told_on) and notifier.id("answer", event.key, day) not in notifier.issued
        if is_new and (reason := _reaches_the_old_system(contract, event) or _a_year_off(event, day, told_on)):
            yield event.key, reason


def _days_named(contract: Contract) -> Iterator[tuple[Event, date]]:
    """A renewal may well be agreed a year ahead, and a charge may well be old."""
    for amendment in contract.amendments:
        if "last_day" not in amendment.data.given or amendment.data.start <= amendment.day:
            yield amendment, amendment.data.start
    if (leaving := contract.termination) and leaving.data.last_day and leaving.data.last_day < contract.term_end():
        yield leaving, leaving.data.last_day
    charges = (event for event in contract.events if isinstance(event, SingleCharge))
    yield from ((charge, charge.data.date) for charge in charges if charge.data.date > charge.day)


def _told_on(contract: Contract, event: Event, entries: Sequence[Entry]) -> date:
    """A row bears the day that it describes. It is news if it came after the signing did, and corrected something."""
    came_on, signing = local_day(event.restated_at), contract.each(ContractSigned)[0]
    has_corrected = any(entry.corrects and entry.issue_date >= came_on for entry in entries)
    return came_on if has_corrected and came_on > local_day(signing.restated_at) else event.day


def _a_year_off(event: Event, day: date, told_on: date) -> Reason | None:
    if abs(day - told_on) < ABOUT_A_YEAR:
        return None
    field = {ContractAmended: "from", ContractTerminated: "last_day"}.get(type(event), "date")
    return Reason(
        f"{event.type} came on {told_on}, and its {field} is {day}. If the year is wrong, void {event.key}.",
        f"Zdarzenie {event.type} z {polish(told_on)} podaje datę {polish(day)}. Jeśli rok jest błędny, "
        f"trzeba unieważnić {event.key}.",
    )


def _reaches_the_old_system(contract: Contract, event: Event) -> Reason | None:
    if not isinstance(event, ContractAmended) or event.data.given.keys() <= _COSTS_NOTHING:
        return None
    start = event.data.start
    billed_to = max((point.billed_to or ALWAYS for point in contract.signing.points), default=ALWAYS)
    if start > billed_to:
        return None
    return Reason(
        f"An amendment is from {start}, and the old system billed up to {billed_to}. Grosz corrects only later days, "
        f"so settle the rest with charge.added. If the date is wrong, void {event.key}.",
        f"Aneks obowiązuje od {polish(start)}, a dni do {polish(billed_to)} rozliczył poprzedni system i nie będą "
        f"korygowane. Jeśli data jest błędna, trzeba unieważnić {event.key}.",
    )


def _doubtful_takeover(notifier: Notifier) -> Iterator[tuple[str, Reason]]:
    signing, on = notifier.contract.signing, notifier.contract.taken_over_on
    billed = {point.id: point.billed_to for point in signing.points if point.billed_to}
    for point, last in billed.items():
        if last > on + LAST_OLD_PERIOD:
            en = f"Point {point} has billed_to {last}, long after the takeover on {on}."
            pl = f"Punkt {point} ma datę billed_to {polish(last)}, długo po przejęciu {polish(on)}."
            yield en, Reason(f"{en} Nothing is billed up to then.", f"{pl} Do tego dnia nic nie rozliczamy.")
    if billed and notifier.today + LAST_OLD_PERIOD < on and notifier.has_come(min(billed.values()) + DAY):
        en = f"Billing has begun, and the takeover is only on {on}. Until then the customer gets no notices."
        yield en, Reason(en, f"Rozliczenia trwają, a przejęcie ma datę {polish(on)}. Do niej nie wysyłamy zawiadomień.")


def _odd_prices(contract: Contract) -> Iterator[tuple[str, Reason]]:
    least, most = USUAL_PRICES
    for terms in contract.timeline.all_terms:
        if not (terms.prices or terms.trade_fee):
            continue
        odd = [f"{price} zł/kWh" for price in (terms.prices or {}).values() if price and not least <= price <= most]
        if terms.is_household and (terms.trade_fee or 0) > USUAL_HOUSEHOLD_FEE:
            odd.append(f"{terms.trade_fee} zł")
        for figure in odd:
            en = f"The contract has a price or fee of {figure}. Is the decimal mark in its place?"
            pl = f"Umowa ma cenę lub opłatę {figure.replace('.', ',')}. Czy to nie pomyłka?"
            yield figure, Reason(en, pl)


def _charges_left_out(contract: Contract) -> Iterator[tuple[Event, Reason]]:
    for charge in contract.events:
        if isinstance(charge, SingleCharge) and contract.names(charge.data.point):
            point = SuppliedPoint(contract, charge.data.point)
            if why := _why_left_out(charge, point):
                en = f"{charge.type} of {charge.data.net} zł, dated {charge.data.date}, is on no invoice: {why.en}"
                yield charge, Reason(en, f"Pozycja z {polish(charge.data.date)} nie trafi na fakturę: {why.pl}")


def _why_left_out(charge: SingleCharge, point: SuppliedPoint) -> Reason | None:
    """A row does not say when it came, so one that is left to the old system may be new."""
    if charge.data.date <= point.billed_to and charge.day < point.contract.taken_over_on:
        en = f"the old system billed up to {point.billed_to}. If it is still owed, give it a later date."
        pl = f"dni do {polish(point.billed_to)} rozliczył poprzedni system. Jeśli jest należna, trzeba zmienić datę."
        return Reason(en, pl) if charge.source == FILE_SOURCE else None
    if point.billable_in(ALL_DAYS) is None:
        en = f"this contract has no day to bill at point {point.id}. Settle it another way."
        return Reason(en, f"w punkcie {point.id} ta umowa nie ma dni do rozliczenia.")
    return None


def _refused_unheard(notifier: Notifier) -> Iterator[tuple[Event, Reason]]:
    """What is dated before a takeover gets no answer. But these cannot be what the old system refused."""
    for request, verdict, _ in notifier.contract.answers:
        is_no_history = type(request) is ContractAmended or request.day < notifier.contract.signed_on
        if isinstance(verdict, Reason) and is_no_history and not notifier.answers_for(request.day):
            en = f"{request.type} of {request.day} is refused, and changes nothing. {verdict.en}"
            yield request, Reason(en, f"Odrzucono zdarzenie {request.type} z {polish(request.day)}. {verdict.pl}")
