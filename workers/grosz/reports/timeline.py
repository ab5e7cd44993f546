"""All that happened under a contract, in order: what came in, what it did, and what went out."""

from collections.abc import Iterator, Mapping
from datetime import date

from grosz.billing.accounts.books import Books
from grosz.billing.contracts.contract import Contract
from grosz.billing.ledger import IssuedNotice
from grosz.billing.reasons import Reason
from grosz.events import contracts as events
from grosz.events import ksef
from grosz.events.amendments import Amendment, Changes, ContractAmended
from grosz.events.envelope import Event, precedence
from grosz.events.invoices import DueDateExtended
from grosz.events.notices import DepositRefund, PriceNotice
from grosz.events.output import stable_id
from grosz.events.voids import EventVoided
from grosz.reports.tables import Table

Happening = tuple[date, str, str]


def timeline(books: Books, contract: Contract | None, refusals: Mapping[str, str], day: date) -> Table:
    """`refusals` are the reasons that were given, by the request's key."""
    received = [
        (event.day, event.type, "; ".join(filter(None, (_said(event), _effect(event, books, contract, refusals, day)))))
        for event in sorted(books.file.events, key=precedence)
    ]
    issued = sorted((notice.day, notice.type, _noted(notice)) for notice in books.file.notices.values())
    rows = sorted([*received, *_bookings(books), *_documents(books), *issued], key=lambda happening: happening[0])
    return Table("timeline", "Timeline", ("day", "event", "detail"), rows)


def _bookings(books: Books) -> Iterator[Happening]:
    for each in books.bookings:
        named = f" for {', '.join(each.invoices)}" if each.invoices else ""
        yield each.day, "bank.entry", f"{each.amount} zł{named}, entry {each.entry}"


def _documents(books: Books) -> Iterator[Happening]:
    for entry in books.entries:
        kind = "invoice.corrected" if entry.corrects else "invoice.issued"
        yield entry.issue_date, kind, f"{entry.number}, {entry.gross} zł"


def _noted(notice: IssuedNotice) -> str:
    if notice.note and notice.type == DueDateExtended.type:
        due, number = notice.note.split(" ", 1)
        return f"{number}, to {due}"
    if notice.note and notice.type == DepositRefund.type:
        amount, lapsed, month, _ = notice.note.split(" ", 3)
        return f"{amount} zł of the deposit of {month}; {lapsed} zł lapsed"
    return f"index {notice.note} zł/MWh" if notice.note and notice.type == PriceNotice.type else ""


def _said(event: Event) -> str:
    match event:
        case events.ContractSigned(data=terms):
            return f"{terms.offer}, from {terms.start}" + "".join(_more_of_signing(terms))
        case ContractAmended(data=amendment):
            return f"from {amendment.start}: {', '.join(_amended(amendment))}"
        case EventVoided(data=void):
            return f"{void.source}#{void.id}, by {void.by}: {void.reason}"
        case events.BillingRequested(data=request):
            return f"{request.point}, to {request.last}"
        case events.ContractTerminated(data=termination):
            return f"reason: {termination.reason}"
        case events.SwitchRequested(data=switch):
            return f"to {switch.to}"
        case events.NoticeReported(data=report):
            about = f"the price for {report.month}" if report.month else f"the change of {report.effective}"
            return about + (f": {report.reason}" if report.reason else "")
        case events.PaymentReceived(data=payment):
            return f"{payment.amount} zł" + (f" for {payment.invoice}" if payment.invoice else "")
        case ksef.KsefAccepted(data=accepted):
            return f"{accepted.number}: {accepted.ksef_number}"
        case ksef.KsefRefused(data=refused):
            return f"{refused.number}: {refused.code} {refused.reason}"
        case ksef.KsefDelayed(data=copy):
            return f"{copy.number}: handed over offline"
        case ksef.KsefRequested(data=asked):
            return f"{asked.number}, by {asked.by}: {asked.reason}"
        case events.ExciseDeclared(data=declaration):
            return f"{declaration.point}: {declaration.use}, from {declaration.start}"
        case events.CapacityChanged(data=change):
            return f"{change.point}: {change.capacity} kWh/h"
        case events.ChargePassedThrough(data=charge) | events.ChargeAdded(data=charge):
            return f"{charge.point}: {charge.net} zł net, {charge.kind}, of {charge.date}"
    return ""


def _more_of_signing(terms: events.Signing) -> Iterator[str]:
    if terms.last_day:
        yield f" to {terms.last_day}"
    if takeover := terms.takeover:
        yield f", taken over on {takeover.on}"
        yield f" with {sum(each.unpaid for each in takeover.open_invoices)} zł unpaid" * bool(takeover.open_invoices)
        yield f" with {takeover.credit} zł of credit" * bool(takeover.credit)
    billed_to = sorted({point.billed_to for point in terms.points if point.billed_to})
    yield f", billed there to {' and '.join(map(str, billed_to))}" * bool(billed_to)


def _amended(amendment: Amendment) -> Iterator[str]:
    yield from _changed(amendment, but=("start", "customer", "points", "points_added", "points_removed"))
    yield from _changed(amendment.customer) if amendment.customer else ()
    yield from (f"{point.id} {' '.join(_changed(point))}" for point in amendment.points)
    yield from (f"{point.id} joins" for point in amendment.points_added)
    yield from (f"{point} leaves" for point in amendment.points_removed)


def _changed(changes: Changes, but: tuple[str, ...] = ("id",)) -> Iterator[str]:
    given = changes.model_dump(mode="json", by_alias=False, exclude_unset=True, exclude=set(but))
    for name, value in given.items():
        words = " ".join(f"{key} {each}" for key, each in value.items()) if isinstance(value, dict) else value
        yield f"no {name}" if value is None or value is False else name if value is True else f"{name} {words}"


def _effect(event: Event, books: Books, contract: Contract | None, refusals: Mapping[str, str], day: date) -> str:
    if event.day > day:
        return "counts from that day"
    if contract is None:
        return "waits for the contract"
    if any(event is voided for voided in contract.voided):
        return "voided"
    if isinstance(event, events.ContractSigned) and event is not contract.each(events.ContractSigned)[0]:
        return "restates the contract"
    if isinstance(event, events.HolidayRequested):
        # Unlike other requests, it is decided once, so the answer that was sent stands.
        is_answered = stable_id(contract.id, "answer", event.key) in books.file.notices
        return f"refused: {refusals[event.key]}" if event.key in refusals else "granted" if is_answered else ""
    verdict = next((answer.verdict for answer in contract.answers if answer.request is event), None)
    if isinstance(verdict, Reason):
        return f"refused: {verdict.en}"
    takes_effect = "supply ends on" if isinstance(event, events.ContractTerminated) else "granted from"
    return f"{takes_effect} {verdict}" if verdict else ""
