"""What a contract's customer owes."""

from collections.abc import Iterable
from decimal import Decimal

from pydantic import BaseModel, Field

from grosz.billing.accounts.account import Account, account, extensions_in, payments_in
from grosz.billing.accounts.payment_holidays import Books
from grosz.billing.day import BillingDay
from grosz.desk.views.documents import DocumentRow, document_row
from grosz.events.envelope import known_by
from grosz.money import ZERO
from grosz.store.desk.lists import DocumentHead


class AccountView(BaseModel):
    billed: Decimal
    paid: Decimal
    balance: Decimal = Field(description="Positive where the customer owes.")
    overdue: Decimal
    has_payments: bool = Field(description="False where none reach Grosz, so that every invoice looks unpaid.")


def _account(books: Books, today: BillingDay) -> Account:
    known = known_by(books.file.events, today.date)[0]
    return account(books.entries, payments_in(known), extensions_in(books.file.notices))


def account_view(books: Books, today: BillingDay) -> AccountView:
    state = _account(books, today)
    return AccountView(
        billed=sum((entry.gross for entry in books.entries), ZERO),
        paid=sum((payment.data.amount for payment in state.payments), ZERO),
        balance=state.balance,
        overdue=sum((debt.unpaid for debt in state.overdue_on(today.date)), ZERO),
        has_payments=bool(state.payments) or today.rules.settings.payments_are_fed,
    )


def with_debts(heads: Iterable[DocumentHead], books: Books, today: BillingDay) -> list[DocumentRow]:
    debts = {
        debt.entry.number: {"due_date": debt.due_date, "unpaid": debt.unpaid} for debt in _account(books, today).debts
    }
    return [document_row(head).model_copy(update=debts.get(head.number)) for head in heads]
