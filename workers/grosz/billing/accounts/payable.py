"""The account as a new document shows it: the balance before it, any arrears, and what is left to pay.

A day's documents take the credit in the order of their points. Each sees the day's earlier documents, and nothing
else that the day's billing brought about, so it does not matter how the points were shared among billers.
"""

from collections.abc import Callable, Iterable
from datetime import date

from grosz.billing.accounts.account import Account, payments_in, signing_in
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.virtual_accounts import payee
from grosz.billing.contracts.history import ContractFile
from grosz.billing.ledger import Entry
from grosz.events.envelope import known_by
from grosz.events.invoices import Invoice
from grosz.events.output import Seller
from grosz.money import ZERO
from grosz.tariffs.seller import SellerProfile


def has_any_payment(customers_books: Iterable[Books], today: date) -> bool:
    """Unless payments are fed, only this shows that a customer's reach Grosz."""
    return any(
        any(booking.counts_from <= today for booking in books.bookings)
        or payments_in(known_by(books.file.events, today)[0])
        for books in customers_books
    )


class Payable:
    """One contract's, on one billing day."""

    def __init__(self, books: Books, today: date) -> None:
        earlier = [entry for entry in books.entries if entry.issue_date < today]
        bookings = [booking for booking in books.bookings if booking.counts_from <= today]
        notices = {id: notice for id, notice in books.file.notices.items() if notice.day < today}
        events = known_by(books.file.events, today)[0]
        self._today = today
        self._account = Account(Books(books.file, earlier, bookings), events, notices=notices)
        for entry in (entry for entry in books.entries if entry.issue_date >= today):
            self._account.add(entry)
        self._arrears = self._account.overdue_total(today)

    def shown_on(self, draft: Invoice) -> Invoice:
        """Call it once for each new document, in the order of issue."""
        entry, account = Entry.of(draft), self._account
        used = min(account.credit, max(entry.payable, ZERO))
        shown = {"balance_before": account.balance, "credit_used": used or None, "to_pay": entry.payable - used}
        account.add(entry)
        if entry.payable < 0:
            self._arrears = account.overdue_total(self._today)
        return draft.model_copy(update=shown | {"arrears": self._arrears or None})


class Payables:
    """Completes a day's drafts. `kept` gives a contract's books, or None if its documents show no account."""

    def __init__(self, seller: SellerProfile, today: date, kept: Callable[[str], Books | None]) -> None:
        self._seller, self._today, self._kept = seller, today, kept
        self._payables: dict[str, Payable | None] = {}
        self._payees: dict[str, Seller] = {}

    def completed(self, draft: Invoice, file: ContractFile) -> Invoice:
        if file.id not in self._payables:
            self._open(file)
        if file.id in self._payees:
            draft = draft.model_copy(update={"seller": self._payees[file.id]})
        return payable.shown_on(draft) if (payable := self._payables[file.id]) else draft

    def _open(self, file: ContractFile) -> None:
        books = self._kept(file.id)
        self._payables[file.id] = books and Payable(books, self._today)
        if self._seller.virtual_account_prefix and (signing := signing_in(known_by(file.events, self._today)[0])):
            self._payees[file.id] = payee(self._seller, file.id, signing)
