"""Documents that wait for a person: implausible bills, old charges, and changes that correct many invoices."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.holds import Hold
from grosz.billing.invoicing.plausibility import doubt_about, is_checked_already
from grosz.billing.ledger import BilledPeriod, is_restated
from grosz.dates import ALWAYS, DAY, add_months, midnight
from grosz.events.envelope import Event, precedence
from grosz.events.invoices import Invoice, Released
from grosz.events.quotes import ChangeApproved
from grosz.events.readings import HoldReleased
from grosz.tariffs.rulebook import Settings

RESTATEMENTS = "restatements="


class Proposal(NamedTuple):
    document: Invoice
    billed: BilledPeriod | None
    history: Sequence[BilledPeriod]
    """All the point's earlier periods, under any contract."""


class Withheld(NamedTuple):
    """A correction that waits until its change is known to be small, or is approved."""

    change: str
    gross: Decimal


class Screening(NamedTuple):
    passed: list[Proposal]
    hold: Hold | None
    stopped: Invoice | None
    withheld: list[Withheld]


class Approvals(NamedTuple):
    today: date
    settings: Settings
    given: Sequence[ChangeApproved]
    cleared: Collection[str]
    """The changes that have proved small."""
    contracts: Mapping[str, Contract]

    def screen(
        self, proposals: Sequence[Proposal], ledger: Sequence[BilledPeriod], events: Iterable[Event]
    ) -> Screening:
        """Passes documents up to the first that needs a person. Those behind it are still counted for their change."""
        passed, withheld = list[Proposal](), list[Withheld]()
        stops: list[tuple[Hold, Invoice]] = []
        releases = _open_releases(events, ledger) if proposals else []
        own = sum(
            1
            for proposal in proposals
            if proposal.billed and not (changes_behind(proposal) or is_restated(proposal.document))
        )
        for proposal in proposals:
            waiting, used = self._waiting(proposal), []
            for hold in self._holds(proposal, waiting, own):
                if release := _release(hold, proposal, releases):
                    used.append(release)
                    continue
                if hold.code == "approval_needed":
                    withheld += (Withheld(change, _charged(proposal.document)) for change in waiting)
                stops.append((hold, proposal.document))
            if not stops:
                passed.append(_with_releases(proposal, used) if used else proposal)
        if stops and stops[0][1].replaces and passed and passed[-1].document.period == stops[0][1].period:
            passed.pop()  # An invoice is cancelled only together with the one that replaces it.
        return Screening(passed, *stops[0], withheld) if stops else Screening(passed, None, None, withheld)

    def _waiting(self, proposal: Proposal) -> list[str]:
        if proposal.billed is None:
            return []
        approved = {approval.subject for approval in self.given}
        changes = changes_behind(proposal)
        if is_restated(proposal.document) and not proposal.document.replaces:
            # The restatement stands for the contract's digest, which it has changed too.
            changes = [change for change in changes if not change.startswith("contract/")]
            changes += self._restatements(proposal.billed, approved)
        return [change for change in changes if change not in self.cleared and change not in approved]

    def _restatements(self, billed: BilledPeriod, approved: Collection[str]) -> list[str]:
        """Those of one billing day are one change. An approval is for all that had come by then, and nothing later."""
        said_at = min(self.contracts[billed.contract].restated_at, midnight(self.today + DAY) - timedelta(seconds=1))
        for approval in self.given:
            if (
                approval.subject.startswith(RESTATEMENTS)
                and approval.time >= said_at
                and approval.day >= billed.documented_on
            ):
                return []
        names = (f"{RESTATEMENTS}{self.today}{f'/{n}' * (n > 1)}" for n in count(1))
        return [next(name for name in names if name not in approved)]

    def _holds(self, proposal: Proposal, waiting: list[str], own_corrections: int) -> Iterator[Hold]:
        document, billed, history = proposal
        if billed and (why := self._needs_approval(document, waiting, own_corrections)):
            yield Hold("approval_needed", f"The correction of {billed.number} by {_charged(document)} zł {why}.")
        if not is_checked_already(document, billed) and (doubt := doubt_about(document, history, self.settings)):
            yield Hold("implausible", doubt)

    def _needs_approval(self, correction: Invoice, waiting: list[str], own_corrections: int) -> str | None:
        limit, months = self.settings.correction_limit, self.settings.old_charge_months
        if waiting and waiting[-1].startswith(RESTATEMENTS) and self.settings.restatement_needs_approval:
            return f"comes from a restatement or termination, and those wait for approval as {waiting[-1]}"
        if waiting:
            changes = " and ".join(waiting)
            return f"comes from the change {changes}, which waits for approval if it corrects over {limit:,} invoices"
        if own_corrections > limit:
            return f"is one of {own_corrections} that this point's new facts call for"
        if _charged(correction) > 0 and correction.last < add_months(self.today, -months):
            return f"raises a charge over {months} months old"
        return None


def is_routine(proposals: Iterable[Proposal], settings: Settings) -> bool:
    """First invoices that can be believed need no screening."""
    return not any(billed or doubt_about(document, history, settings) for document, billed, history in proposals)


def _charged(document: Invoice) -> Decimal:
    """A correction may change nothing but what a deposit pays."""
    return document.gross - (document.deposit_used or 0)


def restatement_limit(settings: Settings, issued_today: int) -> int:
    """How many more corrections the day's restatements and terminations may make unasked."""
    return 0 if settings.restatement_needs_approval else max(0, settings.correction_limit - issued_today)


def changes_behind(proposal: Proposal) -> list[str]:
    """The shared facts that differ from when the period was last billed, each named by its new value."""
    if proposal.billed is None:
        return []
    before = proposal.billed.latest.basis
    return [f"{name}={value}" for name, value in proposal.document.basis.items() if before.get(name, value) != value]


def _open_releases(events: Iterable[Event], ledger: Sequence[BilledPeriod]) -> list[HoldReleased]:
    """A release is for what is held when it is given, not for whatever comes months later."""
    releases = sorted((event for event in events if type(event) is HoldReleased), key=precedence)
    last_issue = max((billed.documented_on for billed in ledger), default=ALWAYS) if releases else ALWAYS
    return [release for release in releases if release.day >= last_issue]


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
