"""`grosz shadow`: Grosz's invoices against the old system's."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import partial
from pathlib import Path

import click

from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import reach, screen, sources, tabular
from grosz.reports.shadow import Shadow
from grosz.store.issued import ledger
from grosz.store.standing import points
from grosz.store.views import audit


def _zloty(text: str) -> Decimal:
    with suppress(InvalidOperation):
        if (amount := Decimal(text.replace(",", "."))).is_finite() and amount >= 0:
            return amount
    raise click.BadParameter(f"{text!r} is not an amount like 0.02")


@click.command()
@click.argument("table", metavar="OLD_INVOICES", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@sources.files_or_database
@click.option("--tolerance", metavar="AMOUNT", type=_zloty, default="0", help="Let amounts differ by so many złoty.")
@tabular.options("differences", "summary")
def shadow(table: Path, source: sources.Source, tolerance: Decimal, form: str, only: str | None) -> None:
    """Compare Grosz's invoices with a table of the old system's, and list each difference.

    The table has the columns point, from, to and gross, and may have number, kwh, net and vat.
    It reads the database, or with INPUT, bills those files in memory. The exit status is 1 on any difference.
    """
    from grosz.imports.old_invoices import read_old_invoices  # Slow to import, and `--help` imports every command.

    compared = Shadow(read_old_invoices(table, screen.tell), tolerance)
    source.ask(partial(_of_files, compared), partial(_of_database, compared))
    tabular.emit(compared.report(), form, only, cut_long_tables=True)
    click.get_current_context().exit(1 if compared.differs else 0)


def _of_files(compared: Shadow, run: DryRun, _: BillingDay) -> None:
    holds = run.holds
    for point in sorted({*compared.points, *run.points}):
        compared.add(point, run.points[point].ledger if point in run.points else (), holds.get(point))


async def _of_database(compared: Shadow, snapshot: reach.Snapshot) -> None:
    db, unknown = snapshot.db, set(compared.points)
    holds = {held.point: held.hold for held in await points.held(db)}
    async for ids in audit.point_batches(db):
        ledgers = await ledger.billed_periods(db, ids)
        await ledger.load_documents(db, ledgers, dict.fromkeys(ids, compared.span.first))
        for point, billed in ledgers.items():
            compared.add(point, billed, holds.get(point))
        unknown -= ledgers.keys()
    for point in unknown:
        compared.add(point, (), None)
