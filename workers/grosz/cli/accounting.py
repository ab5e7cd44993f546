"""The accountant's part of `grosz report`: debts by age, and the journal."""

from grosz.billing.accounts.account import account_on
from grosz.billing.accounts.books import Books
from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import reach
from grosz.dates import Period
from grosz.reports.accounting.debts import DebtsByAge
from grosz.reports.accounting.journal import Journal
from grosz.reports.tables import Printout
from grosz.store.erasure import remains
from grosz.store.standing import books
from grosz.store.views import payments, queries

PARTS = ("ages", "debts", "journal")
_NOT_FED = "payments_are_fed is off. Unless every payment is sent to Grosz, invoices look unpaid here."


class Accounting:
    """`part` is one of `PARTS`."""

    def __init__(self, days: Period, part: str, today: BillingDay) -> None:
        self._days, self._part, self._today = days, part, today
        self._debts, self._journal = DebtsByAge(today.date), Journal(days) if part == "journal" else None

    def of_files(self, run: DryRun) -> Printout:
        for contract in run.contracts:
            self._add(run.books(contract))
        if self._journal:
            for document in run.documents:
                self._journal.add_document(document)
            for entry in run.bank.entries.values():
                self._journal.add_bank_entry(entry.name, entry.event.data.date, entry.placement)
        return self._report()

    async def of_database(self, snapshot: reach.Snapshot) -> Printout:
        db = snapshot.db
        async for ids in payments.contract_batches(db):
            for each in (await books.load(db, ids)).values():
                self._add(each)
        if self._journal:
            for documents in (queries.documents, remains.documents):
                async for document in documents(db, self._days, by_issue_date=True):
                    self._journal.add_document(document)
            async for erasure, (voucher, day, kind, account, amount) in remains.postings(db, self._days):
                self._journal.add_erased(f"{erasure}/{voucher}", day, kind, account, amount)
            async for name, day, placement in payments.not_all_booked(db):
                self._journal.add_bank_entry(name, day, placement)
        return self._report()

    def _add(self, own: Books) -> None:
        account = account_on(own, self._today.date)
        if self._journal:
            self._journal.add_account(own.file.id, account, own.file.notices)
        else:
            self._debts.add(own.file.id, account)

    def _report(self) -> Printout:
        debts = self._debts.summary() if self._part == "ages" else self._debts.by_contract()
        notes = [f"As of {self._today.date}.", *([] if self._today.rules.settings.payments_are_fed else [_NOT_FED])]
        return Printout([self._journal.table() if self._journal else debts], notes)
