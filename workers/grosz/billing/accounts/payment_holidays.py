"""Whether a customer may have more days to pay."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from grosz.billing.accounts.account import account, extensions_in, payments_in
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import ContractFile
from grosz.billing.contracts.requests import NO_PACKAGE
from grosz.billing.ledger import Entry
from grosz.billing.reasons import Reason, polish
from grosz.dates import due_date
from grosz.events.contracts import HolidayRequested
from grosz.events.envelope import known_by
from grosz.events.invoices import DueDateExtended
from grosz.tariffs.rulebook import Settings


class Books(NamedTuple):
    """A contract's facts with its documents."""

    file: ContractFile
    entries: Sequence[Entry]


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
    known = [known_by(books.file.events, today)[0] for books in (own, *others)]
    if not settings.payments_are_fed and not any(map(payments_in, known)):
        return None
    for books, events in zip((own, *others), known, strict=True):
        payments = payments_in(event for event in events if event.time <= request.time)
        # Another contract may be billed before or after this one on the day, so its documents of that day do not count.
        entries = [
            e for e in books.entries if e.issue_date < request.day or (books is own and e.issue_date == request.day)
        ]
        extensions = granted if books is own else extensions_in(books.file.notices)
        for debt in account(entries, payments, extensions).overdue_on(request.day):
            return Reason(
                f"{debt.unpaid} zł of invoice {debt.entry.number} is overdue.",
                f"Zaległość z faktury {debt.entry.number} wynosi {str(debt.unpaid).replace('.', ',')} zł.",
            )
    return None
