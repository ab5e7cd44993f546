"""Sales, VAT, payments, deposits and interest, by double entry."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.issued import Notices, deposit_refunds_in, interest_notes_in
from grosz.billing.bank.entries import Placement
from grosz.billing.erasure.anonymous import ERASED
from grosz.dates import Period
from grosz.events.contracts import Takeover
from grosz.events.invoices import Correction, Invoice
from grosz.money import ZERO
from grosz.reports.tables import Table

_RECEIVABLES, _BANK = "receivables", "bank"


class _Voucher(NamedTuple):
    date: date
    kind: str
    document: str | None
    contract: str | None


class Journal:
    """Every amount is posted to two accounts at once, so each voucher balances."""

    def __init__(self, days: Period) -> None:
        self._days = days
        self._postings: dict[_Voucher, dict[str, Decimal]] = {}

    def add_document(self, document: Invoice) -> None:
        kind = "correction" if isinstance(document, Correction) else "invoice"
        voucher = _Voucher(document.issue_date, kind, document.number, document.contract)
        for total in document.vat_summary:
            self._post(voucher, _RECEIVABLES, "sales", total.net)
            self._post(voucher, _RECEIVABLES, f"vat_{total.vat_rate.normalize():f}", total.vat)
        self._post(voucher._replace(kind="deposit_used"), "deposits", _RECEIVABLES, document.deposit_used)

    def add_account(self, contract: str, account: Account, notices: Notices) -> None:
        """All that moves it, other than its documents."""
        if account.signing and account.signing.takeover:
            self._add_takeover(contract, account.signing.takeover)
        for paid in account.payments:
            kind = "payment" if paid.amount > 0 else "refund"
            self._post(_Voucher(paid.day, kind, paid.reference, contract), _BANK, _RECEIVABLES, paid.amount)
        for day, amount in deposit_refunds_in(notices):
            self._post(_Voucher(day, "deposit_refund", None, contract), "deposits", _RECEIVABLES, amount)
        charged: dict[str, Decimal] = {}
        for invoice, note in interest_notes_in(notices):
            voucher = _Voucher(note.since, "interest", invoice, contract)
            self._post(voucher, _RECEIVABLES, "interest", note.amount - charged.get(invoice, ZERO))
            charged[invoice] = note.amount

    def _add_takeover(self, contract: str, takeover: Takeover) -> None:
        for old in takeover.open_invoices:
            self._post(_Voucher(takeover.on, "takeover", old.number, contract), _RECEIVABLES, "taken_over", old.unpaid)
        self._post(_Voucher(takeover.on, "takeover", None, contract), "taken_over", _RECEIVABLES, takeover.credit)

    def add_bank_entry(self, name: str, day: date, placed: Placement) -> None:
        """What of it is on no contract."""
        parts = {"unmatched": placed.waiting, "not_customers": placed.not_a_customers, "reversals": placed.reversed}
        for account, amount in parts.items():
            self._post(_Voucher(day, "bank_entry", name, None), _BANK, account, amount)

    def add_write_off(self, contract: str, day: date, balance: Decimal | None) -> None:
        self._post(_Voucher(day, "write_off", None, contract), "written_off", _RECEIVABLES, balance)

    def nameless(self) -> Iterator[tuple[int, date, str, str, Decimal]]:
        """Each posting with its voucher's serial, day and kind, which is what an erasure keeps."""
        for serial, voucher in enumerate(sorted(self._postings, key=lambda voucher: voucher.date), start=1):
            for account, amount in self._postings[voucher].items():
                yield serial, voucher.date, voucher.kind, account, amount

    def add_erased(self, name: str, day: date, kind: str, account: str, amount: Decimal) -> None:
        """One side of a voucher that `nameless` gave."""
        self._postings.setdefault(_Voucher(day, kind, name, ERASED), {})[account] = amount

    def _post(self, voucher: _Voucher, debited: str, credited: str, amount: Decimal | None) -> None:
        if amount and self._days.holds(voucher.date):
            sums = self._postings.setdefault(voucher, {})
            sums[debited] = sums.get(debited, ZERO) + amount
            sums[credited] = sums.get(credited, ZERO) - amount

    def table(self) -> Table:
        rows = [
            (*voucher, account, amount if amount > 0 else None, -amount if amount < 0 else None)
            for voucher in sorted(self._postings, key=lambda voucher: [str(field) for field in voucher])
            for account, amount in self._postings[voucher].items()
            if amount
        ]
        columns = (*_Voucher._fields, "account", "debit", "credit")
        return Table("journal", "Journal, zł", columns, rows, summed=columns[-2:])
