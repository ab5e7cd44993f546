"""`grosz prices`: the price table."""

import click

from grosz.billing.day import BillingDay
from grosz.cli import reach, sources, tabular
from grosz.dates import Month
from grosz.errors import GroszError
from grosz.reports.prices import price_report


@click.command()
@sources.files_or_database
@click.option("--offer", metavar="NAME", help="Only this offer.")
@tabular.months
@tabular.options("prices", "indexes", "quotes", "spot", "missing")
def prices(
    source: sources.Source, offer: str | None, first: Month | None, last: Month | None, form: str, only: str | None
) -> None:
    """Show each price, the quotes behind it, and what is still missing.

    It reads the database, or with INPUT, those files alone.
    """
    months = tabular.span(first, last)
    today = source.ask(lambda _, today: today, _market, needs_documents=False)
    month = Month.of(today.date)
    quoted = [name for name, model in today.pricing.models.items() if model.period_of(month) or model.offer.spot]
    if offer is not None and offer not in quoted:
        raise GroszError(f"{offer!r} is not an offer that follows the exchange. Those are {', '.join(quoted)}.")
    tabular.emit(price_report(today, months, offer), form, only)


async def _market(snapshot: reach.Snapshot) -> BillingDay:
    return snapshot.today
