"""Whether a customer may have more days to pay."""

from collections.abc import Mapping, Sequence
from datetime import date

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.payable import has_any_payment
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.requests import NO_PACKAGE
from grosz.billing.ledger import Entry
from grosz.billing.reasons import Reason, polish, polish_money
from grosz.dates import DAY, due_date
from grosz.events.contracts import ContractSigned, HolidayRequested
from grosz.events.envelope import known_by
from grosz.events.invoices import DueDateExtended
from grosz.events.output import stable_id
from grosz.tariffs.rulebook import Settings


def decide_holiday(
    request: HolidayRequested,
    contract: Contract,
    *,
    own: Books,
    others: Sequence[Books],
    granted: Mapping[str, date],
    today: date,
    settings: Settings,
) -> DueDateExtended | Reason:
    """`granted` are this contract's extensions so far; `others` are the same customer's other contracts."""
    if not contract.on(request.day).has_package:
        return NO_PACKAGE
    invoice = _current_invoice(request, own.entries)
    if isinstance(invoice, Reason):
        return invoice
    if invoice.number in granted:
        return Reason(
            f"Invoice {invoice.number} has already had its payment holiday.",
            f"Termin płatności faktury {invoice.number} został już raz wydłużony.",
        )
    if request.day > invoice.due_date:
        return Reason(
            f"The request came after the due date of invoice {invoice.number}, {invoice.due_date}.",
            f"Wniosek wpłynął po terminie płatności faktury {invoice.number} ({polish(invoice.due_date)}).",
        )
    return _arrears(request, own, others, granted, today, settings) or DueDateExtended(
        number=invoice.number,
        contract=contract.id,
        point=invoice.point,
        due_date=due_date(invoice.due_date, contract.on(request.day).offer.deadlines.holiday_days),
        previous_due_date=invoice.due_date,
    )


def _current_invoice(request: HolidayRequested, entries: Sequence[Entry]) -> Entry | Reason:
    invoices = [entry for entry in entries if entry.corrects is None and entry.issue_date <= request.day]
    named = request.data.invoice if request.data else None
    candidates = [entry for entry in invoices if named in (None, entry.number)]
    if not candidates:
        return Reason(
            f"The contract has no invoice {named or 'yet'}.",
            f"Do tej umowy nie wystawiono faktury {named or ''}".strip() + ".",
        )
    invoice = max(candidates, key=lambda entry: (entry.issue_date, entry.number))
    if any(entry.point == invoice.point and entry.issue_date > invoice.issue_date for entry in invoices):
        return Reason(f"Invoice {named} is not the current one.", f"Faktura {named} nie jest fakturą bieżącą.")
    return invoice


def _arrears(
    request: HolidayRequested,
    own: Books,
    others: Sequence[Books],
    granted: Mapping[str, date],
    today: date,
    settings: Settings,
) -> Reason | None:
    """Tested only where payments are known to reach the fleet. Otherwise every invoice would look unpaid."""
    if not settings.payments_are_fed and not has_any_payment((own, *others), today):
        return None
    for books in (own, *others):
        for debt in _as_of(request, books, today, granted if books is own else None).overdue_on(request.day):
            return Reason(
                f"{debt.unpaid} zł of invoice {debt.number} is overdue.",
                f"Zaległość z faktury {debt.number} wynosi {polish_money(debt.unpaid)}.",
            )
    return None


def _as_of(request: HolidayRequested, books: Books, today: date, granted: Mapping[str, date] | None) -> Account:
    """Another contract may be billed before or after this one on the day, so its documents of that day do not count."""
    last_day = request.day if books.file.id == request.subject else request.day - DAY
    known = known_by(books.file.events, today)[0]
    events = [event for event in known if event.time <= request.time or type(event) is ContractSigned]
    entries = [entry for entry in books.entries if entry.issue_date <= last_day]
    bookings = [booking for booking in books.bookings if booking.day <= request.day]
    notices = {id: n for id, n in books.file.notices.items() if n.day < request.day or n.type == DueDateExtended.type}
    return Account(Books(books.file, entries, bookings), events, notices=notices, extensions=granted)


def withdrawal_of(request: HolidayRequested, own: Books, granted: Mapping[str, date]) -> DueDateExtended | None:
    """For a request that was granted and then voided: its invoice is due on the old day again."""
    answered = own.file.notices[stable_id(own.file.id, "answer", request.key)].day
    notes = (n.note or "" for n in own.file.notices.values() if (n.type, n.day) == (DueDateExtended.type, answered))
    extended = {note.partition(" ")[2] for note in notes} & granted.keys()
    invoice = _current_invoice(request, [entry for entry in own.entries if entry.number in extended])
    if isinstance(invoice, Reason):
        return None
    days = {"due_date": invoice.due_date, "previous_due_date": granted[invoice.number]}
    return DueDateExtended(number=invoice.number, contract=own.file.id, point=invoice.point, withdrawn=True, **days)
