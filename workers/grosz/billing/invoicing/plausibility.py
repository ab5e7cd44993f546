"""Whether a bill is too large to believe."""

from collections.abc import Sequence
from decimal import Decimal

from grosz.billing.invoicing.totals import totals
from grosz.billing.ledger import BilledPeriod, supplied_in
from grosz.dates import add_months
from grosz.events.invoices import Correction, Invoice
from grosz.tariffs.rulebook import Settings


def _period_gross(document: Invoice) -> Decimal:
    return totals(document.vat_summary_after)[2] if isinstance(document, Correction) else document.gross


def is_checked_already(document: Invoice, billed: BilledPeriod | None) -> bool:
    """A correction is tested only where it adds over a tenth to the period."""
    if billed and document.replaces and isinstance(cancelled := billed.latest, Correction):
        return (document.gross + cancelled.gross) * 10 <= -cancelled.gross
    return billed is not None and document.gross * 10 <= _period_gross(billed.latest)


def doubt_about(document: Invoice, history: Sequence[BilledPeriod], settings: Settings) -> str | None:
    gross, kwh, is_seasonal = _period_gross(document), document.use.kwh, document.use.m3 is not None
    if gross > settings.implausible_gross and document.customer.is_household:
        return f"A household's bill for {document.period} comes to {gross} zł, over {settings.implausible_gross} zł."
    if kwh <= settings.implausible_kwh or not (supplied := supplied_in(document)):
        return None
    year_ago = add_months(supplied.first, -12)
    recent = [(past.kwh, past.supplied) for past in history if past.supplied and past.supplied.last >= year_ago]
    # Gas follows the seasons, so it is judged only against a whole year.
    if not recent or (is_seasonal and min(days.first for _, days in recent) > year_ago):
        return None
    if all(kwh * days.days > settings.implausible_factor * used * supplied.days for used, days in recent):
        highest = max(used // days.days for used, days in recent)
        return (
            f"{kwh} kWh in {supplied} is {kwh // supplied.days} a day: over {settings.implausible_factor} times "
            f"the point's highest daily average of the year before, about {highest}."
        )
    return None
