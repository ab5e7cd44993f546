"""Documents that wait for a person: implausible bills, old charges, and changes that correct many invoices."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.day import BillingDay
from grosz.billing.holds import Hold
from grosz.billing.invoicing.lines import totals
from grosz.billing.ledger import BilledPeriod, supplied_in
from grosz.dates import ALWAYS, add_months
from grosz.events.invoices import Correction, Invoice, Released
from grosz.events.readings import HoldReleased
from grosz.tariffs.rulebook import Settings


class Proposal(NamedTuple):
    document: Invoice
    billed: BilledPeriod | None
    history: Sequence[BilledPeriod]
    """All the point's earlier periods, under any contract."""


class Withheld(NamedTuple):
    """A correction that waits until its change is known to be small, or is approved."""

    change: str
    gross: Decimal


@dataclass(slots=True)
class Screening:
    passed: list[Proposal] = field(default_factory=list)
    hold: Hold | None = None
    stopped: Invoice | None = None
    withheld: list[Withheld] = field(default_factory=list)


def screen(
    proposals: Sequence[Proposal],
    *,
    ledger: Sequence[BilledPeriod],
    releases: Sequence[HoldReleased],
    cleared: Collection[str],
    today: BillingDay,
) -> Screening:
    """Passes documents up to the first that needs a person. Those behind it are still counted for their change."""
    result = Screening()
    if releases:
        # A release is for what is held when it is given, not for whatever comes months later.
        last_issue = max((billed.documented_on for billed in ledger), default=ALWAYS)
        releases = [release for release in releases if release.day >= last_issue]
    own = sum(1 for proposal in proposals if proposal.billed and not changes_behind(proposal))
    for proposal in proposals:
        waiting = [
            change for change in changes_behind(proposal) if change not in cleared and change not in today.approved
        ]
        used = []
        for hold in _holds(proposal, waiting, own, today):
            if release := _release(hold, proposal, releases):
                used.append(release)
                continue
            if hold.code == "approval_needed":
                result.withheld += (Withheld(change, proposal.document.gross) for change in waiting)
            if result.hold is None:
                result.hold, result.stopped = hold, proposal.document
        if result.hold is None:
            result.passed.append(_with_releases(proposal, used) if used else proposal)
    return result


def changes_behind(proposal: Proposal) -> list[str]:
    """The shared facts that differ from when the period was last billed, each named by its new value."""
    if proposal.billed is None:
        return []
    before = proposal.billed.latest.basis
    return [f"{name}={value}" for name, value in proposal.document.basis.items() if before.get(name, value) != value]


def _holds(proposal: Proposal, waiting: list[str], own_corrections: int, today: BillingDay) -> Iterator[Hold]:
    document, settings = proposal.document, today.rules.settings
    if proposal.billed:
        what = f"The correction of {proposal.billed.number} by {document.gross} zł"
        if waiting:
            limit = f"which waits for approval if it corrects over {settings.correction_limit:,} invoices"
            yield Hold("approval_needed", f"{what} comes from the change {' and '.join(waiting)}, {limit}.")
        elif own_corrections > settings.correction_limit:
            yield Hold("approval_needed", f"{what} is one of {own_corrections} that this point's new facts call for.")
        elif document.gross > 0 and document.last < add_months(today.date, -settings.old_charge_months):
            yield Hold("approval_needed", f"{what} raises a charge over {settings.old_charge_months} months old.")
    if not _is_checked_already(proposal) and (doubt := _doubt(document, proposal.history, settings)):
        yield Hold("implausible", doubt)


def _period_gross(document: Invoice) -> Decimal:
    return totals(document.vat_summary_after)[2] if isinstance(document, Correction) else document.gross


def _is_checked_already(proposal: Proposal) -> bool:
    """A correction is tested only where it adds over a tenth to the period."""
    return proposal.billed is not None and proposal.document.gross * 10 <= _period_gross(proposal.billed.latest)


def _doubt(document: Invoice, history: Sequence[BilledPeriod], settings: Settings) -> str | None:
    gross, kwh, is_gas = _period_gross(document), document.use.kwh, document.supply.commodity == "gas"
    if gross > settings.implausible_gross and document.customer.nip is None:
        return f"A household's bill for {document.period} comes to {gross} zł, over {settings.implausible_gross} zł."
    if kwh <= settings.implausible_kwh or not (supplied := supplied_in(document)):
        return None
    year_ago = add_months(supplied.first, -12)
    recent = [(past.kwh, past.supplied) for past in history if past.supplied and past.supplied.last >= year_ago]
    # Gas follows the seasons, so it is judged only against a whole year.
    if not recent or (is_gas and min(days.first for _, days in recent) > year_ago):
        return None
    if all(kwh * days.days > settings.implausible_factor * used * supplied.days for used, days in recent):
        highest = max(used // days.days for used, days in recent)
        return (
            f"{kwh} kWh in {supplied} is {kwh // supplied.days} a day: over {settings.implausible_factor} times "
            f"the point's highest daily average of the year before, about {highest}."
        )
    return None


def _release(hold: Hold, proposal: Proposal, releases: Sequence[HoldReleased]) -> Released | None:
    document = proposal.document
    spent = {released.event for released in proposal.billed.latest.released or ()} if proposal.billed else ()
    for release in releases:
        said = release.data
        is_for_this = said.period_to in (None, document.last) and said.gross in (None, document.gross)
        if said.code == hold.code and is_for_this and document.last <= release.day and release.key not in spent:
            return Released(code=said.code, by=said.by, reason=said.reason, event=release.key)
    return None


def _with_releases(proposal: Proposal, used: list[Released]) -> Proposal:
    return proposal._replace(document=proposal.document.model_copy(update={"released": tuple(used)}))
