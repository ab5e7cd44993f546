"""Bills a batch of due points in one transaction."""

import asyncio
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date

from grosz.billing.day import BillingDay
from grosz.billing.holds import Held, HistoryNeeded
from grosz.billing.invoicing.approvals import Proposal
from grosz.billing.ledger import is_restated, raises_metered_use
from grosz.billing.reconcile import Outcome, PointFile, failed, reconcile_point
from grosz.billing.review import follows_documents
from grosz.events.contracts import ContractSigned
from grosz.events.invoices import Correction
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.steps import payables
from grosz.store.database import Connection
from grosz.store.issued import ledger
from grosz.store.queues import changes, marks
from grosz.store.queues.marks import DuePoint
from grosz.store.standing import contracts, points

# Bounds a batch's memory, whether its points bring a month each or ten years.
BATCH_POINT_DAYS = 20_000
_POINTS_BETWEEN_BREATHS = 4

Billed = list[tuple[PointFile, Outcome]]


async def bill(db: Connection, due: Sequence[DuePoint], today: BillingDay) -> Billed:
    """Bills the first of the claimed points, as many as fit. The rest keep their marks."""
    try:
        files = await points.open_files(db, {point.id: point.changed_from for point in due})
        files = _as_many_as_fit(files, today.date)
        await points.fill(db, files, for_day=today.date)
    except (ValueError, LookupError, AssertionError) as error:
        raise Unbillable from error
    cleared, billed = await changes.cleared(db), []
    for count, file in enumerate(files, start=1):
        billed.append((file, await _reconcile(db, file, today, cleared)))
        if count % _POINTS_BETWEEN_BREATHS == 0:
            await asyncio.sleep(0)  # Lets the other batch, other roles and Kafka's heartbeats have their turn.
    await record(db, billed, today)
    return billed


class Unbillable(Exception):
    """What is stored about one of the points cannot be read."""


def _as_many_as_fit(files: list[PointFile], day: date) -> list[PointFile]:
    days = 0
    for count, file in enumerate(files, start=1):
        signings = (event for contract in file.contracts for event in contract.events if type(event) is ContractSigned)
        start = min((signing.data.start for signing in signings), default=day)
        days += max(1, (day - max(start, file.loaded_from)).days)
        if days >= BATCH_POINT_DAYS:
            return files[:count]
    return files


async def _reconcile(db: Connection, file: PointFile, today: BillingDay, cleared: Collection[str]) -> Outcome:
    outcome = _try(file, today, cleared)
    if outcome is None:
        (whole,) = await points.load_whole(db, [file.id])
        whole.changed_from = file.changed_from
        outcome = _try(whole, today, cleared)
    assert outcome, "nothing was left out"
    return outcome


def _try(file: PointFile, today: BillingDay, cleared: Collection[str]) -> Outcome | None:
    try:
        return reconcile_point(file, today, cleared)
    except HistoryNeeded:
        return None
    except Exception as error:
        logs.warning("point held by a fault", error)
        return failed("Billing this point", error, today.date)


async def record(db: Connection, billed: Billed, today: BillingDay) -> None:
    await points.save(db, billed, today.date)
    await marks.finish(db, "points", [file.id for file, _ in billed])
    proposals = [proposal for _, outcome in billed for proposal in outcome.documents]
    files = {contract.id: contract for file, outcome in billed if _issues(outcome) for contract in file.contracts}
    kept = await payables.kept_for(db, files, today)
    await marks.mark_contracts(db, [*kept, *_contracts_to_review(billed, today)])
    try:
        proposals = await payables.completed(db, proposals, files, kept, today)
    except (ValueError, LookupError, ArithmeticError) as error:
        raise Unbillable from error
    await contracts.issue_notices(db, [notice for _, outcome in billed for notice in outcome.notices])
    await ledger.issue(db, proposals, today.rules.settings)


def _issues(outcome: Outcome) -> bool:
    return bool(outcome.documents or outcome.notices)


def _contracts_to_review(billed: Billed, today: BillingDay) -> list[str]:
    documents = (proposal.document for _, outcome in billed for proposal in outcome.documents)
    found = [document.contract for document in documents if is_restated(document) or raises_metered_use(document)]
    for contract in (contract for file, outcome in billed if outcome.documents for contract in file.contracts):
        try:
            if follows_documents(contract, today):
                found.append(contract.id)
        except Held:
            continue
    return found


def count(due: Sequence[DuePoint], billed: Billed) -> None:
    """After the commit, so that nothing is counted twice."""
    metrics.RECONCILED.inc(len(billed))
    issued: list[Proposal] = []
    for point, (_, outcome) in zip(due, billed, strict=False):
        if outcome.documents:
            metrics.BILLING_DELAY.observe(point.waited_seconds)
            issued += outcome.documents
    documents, grosze, kwh = Counter[tuple[str, ...]](), Counter[tuple[str, ...]](), Counter[str]()
    for document, before, _ in issued:
        kind = "correction" if isinstance(document, Correction) else "invoice"
        documents[kind, document.offer, "yes" if document.estimated else "no"] += 1
        grosze[kind, document.offer, "credit" if document.gross < 0 else "charge"] += abs(int(document.gross * 100))
        kwh[document.offer] += 0 if before else document.use.kwh
    for metric, totals in ((metrics.DOCUMENTS, documents), (metrics.AMOUNTS, grosze)):
        for labels, total in totals.items():
            metric.labels(*labels).inc(total)
    for offer, total in kwh.items():
        metrics.ENERGY.labels(offer).inc(total)
