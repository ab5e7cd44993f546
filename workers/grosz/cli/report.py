"""`grosz report`: sales, excise, guarantees of origin, prosumers' deposits, debts and the journal."""

from datetime import date

import click

from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import accounting, reach, sources, tabular
from grosz.dates import NEVER, Month, Period
from grosz.reports.deposits import DepositsOwed, last_carried
from grosz.reports.origin import Origin, offers_with_origin
from grosz.reports.sales import MonthOf, Sales
from grosz.reports.tables import Printout
from grosz.store.erasure import remains
from grosz.store.incoming import supplies
from grosz.store.issued import ledger
from grosz.store.standing import carried, contracts
from grosz.store.views import queries


@click.command()
@sources.files_or_database
@tabular.months
@click.option(
    "--month-of",
    type=click.Choice(["issue", "period"]),
    default="issue",
    help="Count a document in the month of its issue (the default), or in the one in which its period ends.",
)
@tabular.options("sales", "excise", "origin", "deposits", *accounting.PARTS)
def report(
    source: sources.Source, first: Month | None, last: Month | None, month_of: MonthOf, form: str, only: str | None
) -> None:
    """Sum up sales, excise, guarantees of origin, deposits and debts.

    Sales are by month, offer and VAT rate, and a correction counts by its difference.
    Prosumers' deposits and debts are as they stand now, whatever the months.
    Debts by contract, and the journal, come only with --only.
    It reads the database, or with INPUT, bills those files in memory.
    """
    days = tabular.span(first, last)
    if only == "journal" and month_of == "period":
        raise click.UsageError("The journal goes by the day of issue. Leave out --month-of.")
    sums = None if only in accounting.PARTS else _Sums(days, month_of, only)

    def books(today: BillingDay) -> accounting.Accounting | None:
        is_wanted = sums is None or (only is None and today.rules.settings.payments_are_fed)
        return accounting.Accounting(days, only or "ages", today) if is_wanted else None

    def of_files(run: DryRun, today: BillingDay) -> Printout:
        kept = books(today)
        return _together(sums.of_files(run, today) if sums else None, kept.of_files(run) if kept else None)

    async def of_database(snapshot: reach.Snapshot) -> Printout:
        kept, summed = books(snapshot.today), await sums.of_database(snapshot) if sums else None
        return _together(summed, await kept.of_database(snapshot) if kept else None)

    tabular.emit(source.ask(of_files, of_database), form, only)


def _together(*parts: Printout | None) -> Printout:
    reports = [report for report in parts if report]
    return Printout([table for report in reports for table in report.tables], reports[0].notes)


class _Sums:
    def __init__(self, days: Period, month_of: MonthOf, part: str | None) -> None:
        self._days = days
        self._month_of = month_of
        self._sales = Sales(month_of)
        self._wants_sales, self._wants_origin = part not in ("origin", "deposits"), part in (None, "origin")
        self._wants_deposits = part in (None, "deposits")

    def of_files(self, run: DryRun, today: BillingDay) -> Printout:
        for document in run.documents:
            if self._days.holds(self._sales.month(document).first):
                self._sales.add(document)
        origin = self._origin(today)
        origin.add(run.contracts.values(), {id: file.ledger for id, file in run.points.items()}, today)
        owed = DepositsOwed(today.valuer)
        for left in (left for id, outcome in run.outcomes.items() for left in last_carried(run.points[id], outcome)):
            owed.add(left)
        return self._report(origin, owed, today)

    async def of_database(self, snapshot: reach.Snapshot) -> Printout:
        db, today = snapshot
        if self._wants_sales:
            for documents in (queries.documents, remains.documents):
                async for document in documents(db, self._days, by_issue_date=self._month_of == "issue"):
                    self._sales.add(document)
        origin = self._origin(today)
        async for ids in queries.contracts_on(db, offers_with_origin(today.rules) if self._wants_origin else []):
            files = await contracts.load_files(db, ids, whole=False)
            points = {point for _, point in await supplies.of_contracts(db, ids)}
            origin.add(files.values(), await ledger.billed_periods(db, points), today)
        owed = DepositsOwed(today.valuer)
        if self._wants_deposits:
            async for left in carried.latest(db):
                owed.add(left)
        return self._report(origin, owed, today)

    def _origin(self, today: BillingDay) -> Origin:
        """With no last month, contracts that have no end are counted to the end of next year."""
        first, last = self._days
        return Origin(Period(first, max(first, date(today.date.year + 1, 12, 31)) if last == NEVER else last))

    def _report(self, origin: Origin, owed: DepositsOwed, today: BillingDay) -> Printout:
        sales = self._sales.sales()
        nothing = ["No document counts in these months."] if self._wants_sales and not sales.rows else []
        notes = [f"As of {today.date}.", *nothing, *(origin.notes() if self._wants_origin else ())]
        return Printout([sales, self._sales.excise(), origin.table(), owed.table()], notes)
