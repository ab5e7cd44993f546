"""`grosz compare`: a point's use under each offer and tariff group."""

from functools import partial

import click

from grosz.billing.reconcile import PointFile
from grosz.cli import reach, sources, tabular
from grosz.dates import Month, Period
from grosz.reports.compare import comparison
from grosz.reports.tables import Printout
from grosz.store.standing import points


@click.command()
@click.argument("point", type=sources.typed_id)
@sources.files_or_database
@tabular.months
@tabular.options("costs", "left_out")
def compare(
    point: str, source: sources.Source, first: Month | None, last: Month | None, form: str, only: str | None
) -> None:
    """Price a point's real use under each offer and tariff group.

    It covers the billing periods that end in the months given: by default, the last twelve that were measured.
    It reads the database, or with INPUT, those files alone: the point's contract, its meter data and the quotes.
    """
    days = tabular.span(first, last) if first or last else None
    report = source.ask(
        lambda run, today: comparison(run.points.get(point) or PointFile(point), today, days),
        partial(_of_database, point, days),
        needs_documents=False,
        point=point,
    )
    tabular.emit(report, form, only)


async def _of_database(point: str, days: Period | None, snapshot: reach.Snapshot) -> Printout:
    (file,) = await points.load_whole(snapshot.db, [point])
    return comparison(file, snapshot.today, days)
