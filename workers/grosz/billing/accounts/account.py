"""A contract's account: what was billed, what was paid, and what is overdue."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from grosz.billing.ledger import Entry, IssuedNotice
from grosz.events.contracts import PaymentReceived
from grosz.events.envelope import Event, precedence, standing
from grosz.events.invoices import DueDateExtended
from grosz.money import ZERO


@dataclass(frozen=True, slots=True)
class Debt:
    entry: Entry
    due_date: date
    """After any payment holiday."""
    unpaid: Decimal


@dataclass(frozen=True, slots=True)
class Account:
    debts: tuple[Debt, ...]
    payments: tuple[PaymentReceived, ...]
    balance: Decimal
    """Positive where the customer owes."""

    def overdue_on(self, day: date) -> list[Debt]:
        return [debt for debt in self.debts if debt.unpaid and debt.due_date < day]


def payments_in(events: Iterable[Event]) -> list[PaymentReceived]:
    """Payments add up, unless they share a reference."""
    received = (event for event in events if type(event) is PaymentReceived)
    said = standing(received, lambda payment: (payment.data.reference, None if payment.data.reference else payment.key))
    return sorted(said.values(), key=precedence)


def extensions_in(notices: Mapping[str, IssuedNotice]) -> dict[str, date]:
    notes = (
        notice.note.split(" ", 1) for notice in notices.values() if notice.type == DueDateExtended.type and notice.note
    )
    return {number: date.fromisoformat(day) for day, number in notes}


def account(entries: Sequence[Entry], payments: Sequence[PaymentReceived], extensions: Mapping[str, date]) -> Account:
    """A payment settles the invoice that it names, and otherwise the oldest. A credit counts as a payment."""
    owed = sorted((entry for entry in entries if entry.gross >= 0), key=lambda entry: (entry.issue_date, entry.number))
    unpaid = {entry.number: entry.gross for entry in owed}
    by_invoice: dict[str | None, Decimal] = {}
    credits = [(entry.corrects, -entry.gross) for entry in entries if entry.gross < 0]
    for named, amount in [*credits, *((payment.data.invoice, payment.data.amount) for payment in payments)]:
        by_invoice[named] = by_invoice.get(named, ZERO) + amount
    received = spare = sum(by_invoice.values(), ZERO)
    for number in [*(number for number in unpaid if number in by_invoice), None]:
        for settled in unpaid if number is None else [number]:
            paid = max(ZERO, min(unpaid[settled], spare, by_invoice[number] if number else spare))
            unpaid[settled] -= paid
            spare -= paid
    debts = tuple(Debt(entry, extensions.get(entry.number, entry.due_date), unpaid[entry.number]) for entry in owed)
    return Account(debts, tuple(payments), sum((entry.gross for entry in owed), ZERO) - received)
