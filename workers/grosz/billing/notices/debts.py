"""Reminders of what is unpaid."""

from datetime import date

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.books import Books
from grosz.billing.notices.notifier import Notifier
from grosz.dates import DAY
from grosz.events.notices import PaymentOverdue


def remind_of_debts(notifier: Notifier, own: Books, extensions: dict[str, date]) -> None:
    for debt in Account(own, notifier.contract.events, extensions=extensions).invoices:
        if debt.unpaid and notifier.has_come(debt.due_date + DAY) and notifier.answers_for(debt.due_date):
            number = debt.number
            notifier.send(
                notifier.id("overdue", number),
                PaymentOverdue,
                "customer",
                invoice=number,
                due_date=debt.due_date,
                amount=debt.unpaid,
            )
