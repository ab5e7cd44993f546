"""What a contract's customer owes."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field

from grosz.billing.accounts.account import account_on
from grosz.billing.accounts.books import Books
from grosz.billing.day import BillingDay
from grosz.desk.views.documents import ListedDocument, document_row
from grosz.money import ZERO
from grosz.store.desk.lists import DocumentHead


class OtherDebt(BaseModel):
    number: str
    due_date: date
    unpaid: Decimal


class AccountView(BaseModel):
    billed: Decimal
    paid: Decimal
    other: Decimal = Field(description="What was taken over, interest, and deposits used or refunded.")
    balance: Decimal = Field(description="billed - paid + other. Positive where the customer owes.")
    overdue: Decimal
    other_debts: list[OtherDebt] = Field(description="Unpaid interest notes, and another system's invoices.")
    has_payments: bool = Field(description="False where none reach Grosz, so that every invoice looks unpaid.")


def account_view(books: Books, today: BillingDay) -> AccountView:
    account = account_on(books, today.date)
    billed, paid = (
        sum((each.gross for each in books.entries), ZERO),
        sum((each.amount for each in account.payments), ZERO),
    )
    others = (debt for debt in account.debts if debt.kind != "document" and debt.unpaid)
    return AccountView(
        billed=billed,
        paid=paid,
        other=account.balance - billed + paid,
        balance=account.balance,
        overdue=account.overdue_total(today.date),
        other_debts=[OtherDebt.model_validate(debt, from_attributes=True) for debt in others],
        has_payments=bool(account.payments) or today.rules.settings.payments_are_fed,
    )


def with_debts(heads: Iterable[DocumentHead], books: Books, today: BillingDay) -> list[ListedDocument]:
    own = (debt for debt in account_on(books, today.date).invoices if debt.kind == "document")
    debts = {debt.number: {"due_date": debt.due_date, "unpaid": debt.unpaid} for debt in own}
    return [document_row(head).model_copy(update=debts.get(head.number)) for head in heads]
