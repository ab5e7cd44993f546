"""Reminders of what is unpaid."""

from datetime import date

from grosz.billing.accounts.account import account, payments_in
from grosz.billing.accounts.payment_holidays import Books
from grosz.billing.notices.notifier import Notifier
from grosz.dates import DAY
from grosz.events.notices import PaymentOverdue


def remind_of_debts(notifier: Notifier, own: Books, extensions: dict[str, date]) -> None:
    for debt in account(own.entries, payments_in(notifier.contract.events), extensions).debts:
        if debt.unpaid and notifier.has_come(debt.due_date + DAY):
            number = debt.entry.number
            notifier.send(
                notifier.id("overdue", number),
                PaymentOverdue,
                "customer",
                invoice=number,
                due_date=debt.due_date,
                amount=debt.unpaid,
            )
