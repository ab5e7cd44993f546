"""`grosz payments`: the bank entries that wait for a person."""

from collections.abc import Sequence
from functools import partial

import click

from grosz.billing.bank.suggestions import PlacedEntry
from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import reach, sources, tabular
from grosz.errors import GroszError
from grosz.reports.payments import PARTS, payments_report
from grosz.reports.tables import Printout
from grosz.store.views import payments as views


@click.command()
@sources.files_or_database
@click.option("--entry", metavar="NAME", type=sources.typed_id, help="This entry, whether it waits or not.")
@click.option("--limit", type=click.IntRange(1, 10**6), default=1000, help="The oldest so many (default: 1000).")
@tabular.options(*PARTS)
def payments(source: sources.Source, entry: str | None, limit: int, form: str, only: str | None) -> None:
    """List the bank entries that wait for a person, with suggestions.

    It reads the database, or with INPUT, bills those files in memory. `grosz assign` places an entry.
    """
    report = source.ask(partial(_of_files, entry, limit), partial(_of_database, entry, limit))
    tabular.emit(report, form, only, cut_long_tables=True)


def _of_files(name: str | None, limit: int, run: DryRun, today: BillingDay) -> Printout:
    entries = run.bank.by_name([name] if name else run.bank.waiting[:limit], run.books)
    return payments_report(found(entries, [name] if name else []), run.bank.totals, today.date)


async def _of_database(name: str | None, limit: int, snapshot: reach.Snapshot) -> Printout:
    db, today = snapshot
    entries = await (views.by_name(db, today, [name]) if name else views.waiting(db, today, limit=limit))
    return payments_report(found(entries, [name] if name else []), await views.totals(db), today.date)


def found(entries: list[PlacedEntry], names: Sequence[str]) -> list[PlacedEntry]:
    if missing := set(names) - {entry.name for entry in entries}:
        raise GroszError(f"No bank entry is named {min(missing)!r}. `grosz payments` lists those that wait.")
    return entries
