"""What an audit of the ledger finds: differences, and apart from them, points that are not finished for a reason."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from grosz.billing.day import BillingDay
from grosz.billing.reconcile import Outcome, PointFile, failed, reconcile_point
from grosz.dates import DAY
from grosz.events.invoices import Correction, Invoice
from grosz.events.notices import DepositRefund
from grosz.reports.tables import Printout, Table

MAX_LISTED = 10_000
_NUMBER = re.compile(r"(.+)/([0-9]{1,10})")


class Findings:
    """Everything is counted, and the first `MAX_LISTED` of each kind are kept."""

    def __init__(self) -> None:
        self.checked: Counter[str] = Counter()
        self.differences: Counter[str] = Counter()
        self.unfinished: Counter[str] = Counter()
        self._differences: list[tuple[str, str, str]] = []
        self._unfinished: list[tuple[str, str, str]] = []

    def differs(self, check: str, subject: str, what: str) -> None:
        self.differences[check] += 1
        if self.differences[check] <= MAX_LISTED:
            self._differences.append((check, subject, what))

    def waits(self, point: str, state: str, why: str) -> None:
        self.unfinished[state] += 1
        if self.unfinished[state] <= MAX_LISTED:
            self._unfinished.append((point, state, why))

    def report(self, checks: Mapping[str, str], notes: list[str]) -> Printout:
        summary = [(check, what, self.checked[check], self.differences[check]) for check, what in checks.items()]
        tables = [
            Table("differences", "Differences", ("check", "subject", "what"), self._differences),
            Table("unfinished", "Not finished, and not wrong", ("point", "state", "why"), self._unfinished),
            Table("checks", "Checks", ("check", "of", "checked", "differences"), summary),
        ]
        if self.unfinished:
            states = ", ".join(f"{count:,} {state}" for state, count in sorted(self.unfinished.items()))
            notes = [*notes, f"Points not finished: {states}. They are compared in full once they are billed."]
        found = self.differences.total()
        verdict = f"{found:,} difference{'s' * (found > 1)} found." if found else "No difference found."
        return Printout(tables, [*notes, verdict])


class Numbers:
    """Which of the numbers that the counters have given out were seen. It takes a byte for each."""

    def __init__(self, counters: Mapping[str, range]) -> None:
        self._counters = counters
        self._seen = {series: bytearray() for series in counters}

    def add(self, number: str) -> str | None:
        """Returns what is wrong with it, if anything."""
        series, serial = _split(number)
        if series not in self._counters:
            return "Its number is in no series that has a counter."
        given = self._counters[series]
        if serial not in given:
            return f"Its number was never given out: the counter of {series} stands at {given.stop - 1}."
        if number in self:
            return "Its serial is used twice."
        seen, place = self._seen[series], serial - given.start
        seen.extend(bytes(max(0, place + 1 - len(seen))))
        seen[place] = 1
        return None

    def __contains__(self, number: str) -> bool:
        series, serial = _split(number)
        given = self._counters.get(series, range(0))
        return serial in given and self._seen[series][serial - given.start : serial - given.start + 1] == b"\1"

    def gaps(self) -> Iterator[tuple[str, str]]:
        """Each run of unseen numbers: its first, and what is wrong."""
        for series, seen in sorted(self._seen.items()):
            given = self._counters[series]
            runs = [given[run.start() : run.end()] for run in re.finditer(b"\0+", seen)]
            for run in filter(None, (*runs, given[len(seen) :])):
                more = f" Nor has any up to {series}/{run[-1]:06}." if len(run) > 1 else ""
                yield f"{series}/{run[0]:06}", f"The number was given out, and no document has it.{more}"


def _split(number: str) -> tuple[str, int]:
    found = _NUMBER.fullmatch(number)
    return (found[1], int(found[2])) if found else ("", 0)


class Standing(NamedTuple):
    """How the fleet left a point."""

    is_due: bool = False
    is_settled: bool = True
    hold_code: str | None = None


def audit_point(
    file: PointFile, standing: Standing, today: BillingDay, cleared: Collection[str], findings: Findings
) -> None:
    """Bills the point's whole history again. Whatever that would issue, the ledger lacks."""
    outcome = _reconciled(file, today, cleared)
    is_deferred = False
    if not outcome.documents and any(b.revision and b.documented_on >= today.date for b in file.ledger):
        # A period gets one correction a day, which would hide a difference until tomorrow.
        again = _reconciled(_as_if_documented_by(file, today.date - DAY), today, cleared)
        if again.documents and (again.documents[0].billed or not outcome.hold):
            outcome, is_deferred = again, not standing.is_settled
    hold_code = outcome.hold.code if outcome.hold else None
    if standing.is_due and (outcome.documents or _refunds_owed(outcome) or hold_code != standing.hold_code):
        findings.waits(file.id, "due", "It is waiting its turn to be billed.")
    elif is_deferred:
        findings.waits(file.id, "waiting", "It was corrected today, and its next correction waits for tomorrow.")
    elif outcome.hold and standing.hold_code in (hold_code, "internal_error") and not outcome.documents:
        findings.waits(file.id, "held", f"{outcome.hold.code}: {outcome.hold.reason}")
    elif standing.hold_code == "internal_error":
        findings.waits(file.id, "held", "internal_error: the fleet failed on it, and tries again daily.")
    else:
        for what in _differences(outcome, standing):
            findings.differs("amounts", file.id, what)


def _reconciled(file: PointFile, today: BillingDay, cleared: Collection[str]) -> Outcome:
    try:
        return reconcile_point(file, today, cleared)
    except Exception as error:
        return failed("Billing it again", error, today.date)


def _as_if_documented_by(file: PointFile, day: date) -> PointFile:
    return replace(file, ledger=[b._replace(documented_on=min(b.documented_on, day)) for b in file.ledger])


def _differences(outcome: Outcome, standing: Standing) -> Iterator[str]:
    yield from (_owed(proposal.document) for proposal in outcome.documents)
    for amount, _, month, _ in (note.split(" ", 3) for note in _refunds_owed(outcome)):
        yield f"The facts give {amount} zł more as the refund of the deposit of {month} than the customer was told."
    if outcome.hold and outcome.hold.code != standing.hold_code:
        yield f"The facts hold it as {outcome.hold.code}, and the fleet does not. {outcome.hold.reason}"
    elif standing.hold_code and not outcome.hold:
        yield f"The fleet holds it as {standing.hold_code}, and the facts give no cause."


def _refunds_owed(outcome: Outcome) -> list[str]:
    return [owed.record.note or "" for _, owed in outcome.notices if owed.record.type == DepositRefund.type]


def _owed(document: Invoice) -> str:
    if isinstance(document, Correction):
        change = document.gross - (document.deposit_used or 0)
        difference = f"{abs(change)} zł {'more' if change >= 0 else 'less'}"
        return f"For {document.corrects}, {document.period}, the facts give {difference} than was billed."
    return f"The facts call for an invoice of {document.gross} zł for {document.period}, and there is none."
