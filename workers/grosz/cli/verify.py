"""`grosz verify`: an audit of the ledger."""

import json
from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import Path

import click

from grosz.billing.reconcile import PointFile
from grosz.cli import options, reach, screen, tabular
from grosz.cli.ksef.audit import audit_ksef
from grosz.cli.losses import meaning_of
from grosz.events import topics
from grosz.events.invoices import Correction, Invoice
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.topic_settings import INVOICES_KEPT_AT_LEAST
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Brokers
from grosz.reports.arithmetic import faults_in, faults_in_sequence
from grosz.reports.audit import Findings, Numbers, Standing, audit_point
from grosz.store.erasure import remains
from grosz.store.incoming import losses
from grosz.store.queues import changes
from grosz.store.standing import points
from grosz.store.views import audit, bank_audit, queries

CHECKS = {
    "amounts": "points, billed again from the stored facts",
    "documents": "rows against their bodies, and bodies' arithmetic",
    "numbering": "numbers against their counters",
    "losses": "losses in Kafka, each to be accepted by a person",
    "outbox": "documents waiting to be sent",
    "topic": f"documents on {topics.INVOICES} against their rows",
    "bank": "bank entries, each grosz placed again from the stored facts",
    "ksef": "registrations against their XML, reports and UPO",
}
_UNREADABLE = (ValueError, LookupError, AssertionError, ArithmeticError)


@click.command()
@options.data
@tabular.options("differences", "unfinished", "checks")
def verify(data: Path | None, form: str, only: str | None) -> None:
    """Recompute the ledger, and check its numbers, outbox and topic.

    It changes nothing, and may run beside the workers. The exit status is 1 on any difference.
    The topic is checked where Kafka is running: under `grosz up`, or at GROSZ_KAFKA_BROKERS.
    """
    logs.only_own_warnings()
    brokers = reach.brokers_if_running(data)
    with screen.progress() as say:
        checked = reach.report(data, lambda snapshot: _Audit(snapshot, say).run(brokers))
        if checked.without_row:
            reach.read(data, checked.look_again)  # A standby may still lack them.
    notes = [f"As of {checked.today.date}." + ("" if brokers else " The topic was not checked: no Kafka is at hand.")]
    checks = {name: what for name, what in CHECKS.items() if brokers or name != "topic"}
    for unused in (n for n in ("bank", "ksef") if not (checked.findings.checked[n] or checked.findings.differences[n])):
        del checks[unused]
    tabular.emit(checked.findings.report(checks, notes), form, only, cut_long_tables=True)
    click.get_current_context().exit(1 if checked.findings.differences else 0)


class _Audit:
    def __init__(self, snapshot: reach.Snapshot, say: screen.Say) -> None:
        self._db, self.today = snapshot
        self._say = say
        self.findings = Findings()
        self.without_row: dict[str, int] = {}
        """Numbers on the topic that the snapshot lacks, each with its body's hash."""

    async def run(self, brokers: Brokers | None) -> "_Audit":
        counters, cleared = await audit.counters(self._db), await changes.cleared(self._db)
        numbers, sent = Numbers(counters), Numbers(counters)
        await self._check_losses()
        await self._check_outbox(sent)
        await self._check_bank()
        if brokers:
            # Read after the snapshot was taken, the topic has all that had left the outbox by then.
            await self._check_topic(brokers, sent)
        async for ids in audit.point_batches(self._db):
            self._say(f"Checking the ledger: {self.findings.checked['amounts']:,} points")
            rows = await audit.rows_of(self._db, ids)
            self._check_numbers(rows, numbers, sent if brokers else None)
            for _, revisions in groupby(rows, key=lambda row: row.period_key):
                self._check_period(list(revisions))
            await self._check_amounts(ids, cleared)
        async for number in remains.every_number(self._db):
            self.findings.checked["numbering"] += 1
            if fault := numbers.add(number):
                self.findings.differs("numbering", number, fault)
        for number, what in numbers.gaps():
            self.findings.differs("numbering", number, what)
        await audit_ksef(self._db, self.findings)
        return self

    async def _check_losses(self) -> None:
        for loss in await losses.ever(self._db):
            self.findings.checked["losses"] += 1
            if not loss.accepted_at:
                self.findings.differs("losses", loss.place, f"{meaning_of(loss)} See `grosz losses`.")

    async def _check_bank(self) -> None:
        for fact in await bank_audit.unlisted_facts(self._db):
            self.findings.differs("bank", fact, "It is stored, and matching does not know of it.")
        async for name, faults in bank_audit.audited(self._db, self.today):
            self.findings.checked["bank"] += 1
            for fault in faults:
                self.findings.differs("bank", name, fault)

    async def _check_outbox(self, sent: Numbers) -> None:
        async for number, key, point in audit.queued_documents(self._db):
            self.findings.checked["outbox"] += 1
            sent.add(number)
            if point is None:
                self.findings.differs("outbox", number, "It is in the outbox, and has no row.")
            elif key != point:
                self.findings.differs("outbox", number, f"It is queued under the key {key}, and its point is {point}.")

    async def _check_topic(self, brokers: Brokers, sent: Numbers) -> None:
        batch: list[tuple[str, bytes]] = []
        async for message in read_back.read_all(brokers, topics.INVOICES):
            if number := _number_of(message.value):
                batch.append((number, message.value))
            if len(batch) == queries.BATCH_ROWS:
                await self._compare_with_rows(batch, sent)
                batch = []
        await self._compare_with_rows(batch, sent)

    async def _compare_with_rows(self, events: Sequence[tuple[str, bytes]], sent: Numbers) -> None:
        """The relay may send a document twice, with the same bytes."""
        self._say(f"Reading the topic: {self.findings.checked['topic']:,} documents")
        self.findings.checked["topic"] += len(events)
        bodies = await audit.bodies(self._db, [number for number, _ in events])
        erased = await remains.erased_numbers(self._db, [number for number, _ in events if number not in bodies])
        for number, body in (event for event in events if event[0] not in erased):
            sent.add(number)
            if number not in bodies:
                self.without_row[number] = hash(body)
            elif body != bodies[number]:
                self.findings.differs("topic", number, "The topic and the row say different things under this number.")

    async def look_again(self, snapshot: reach.Snapshot) -> None:
        """Documents that were issued during the audit have their rows by now."""
        numbers = sorted(self.without_row)
        for start in range(0, len(numbers), queries.BATCH_ROWS):
            batch = numbers[start : start + queries.BATCH_ROWS]
            bodies = await audit.bodies(snapshot.db, batch)
            for number in batch:
                if hash(bodies.get(number)) != self.without_row[number]:
                    self.findings.differs("topic", number, "It is on the topic, and no row has it.")

    def _check_numbers(self, rows: Sequence[audit.DocumentRow], numbers: Numbers, sent: Numbers | None) -> None:
        self.findings.checked["numbering"] += len(rows)
        kept_from = self.today.date - INVOICES_KEPT_AT_LEAST
        for row in rows:
            if fault := numbers.add(row.number):
                self.findings.differs("numbering", row.number, fault)
            elif sent is not None and row.number not in sent and row.values["issue_date"] > kept_from:
                self.findings.differs("topic", row.number, "It is neither on the topic nor in the outbox.")

    def _check_period(self, rows: Sequence[audit.DocumentRow]) -> None:
        self.findings.checked["documents"] += len(rows)
        earlier: list[Invoice] = []
        for position, row in enumerate(rows):
            try:
                document = row.document()
                faults = [*row.mismatches(document), *faults_in(document)]
                if len(earlier) == position:
                    faults += faults_in_sequence(document, row.revision, earlier)
                earlier.append(document)
            except _UNREADABLE:
                faults = [f"Its body cannot be read as {'a correction' if row.revision else 'an invoice'}."]
            for fault in faults:
                self.findings.differs("documents", row.number, fault)

    async def _check_amounts(self, ids: Sequence[str], cleared: set[str]) -> None:
        self.findings.checked["amounts"] += len(ids)
        standings = await audit.standings(self._db, ids, self.today.date, cleared | self.today.approved)
        for file in await self._load(ids):
            audit_point(file, Standing(*standings[file.id]), self.today, cleared, self.findings)

    async def _load(self, ids: Collection[str]) -> list[PointFile]:
        """One point that cannot be read does not keep the others from being checked."""
        try:
            return await points.load_whole(self._db, ids)
        except _UNREADABLE:
            if len(ids) > 1:
                return [file for id in ids for file in await self._load([id])]
            (id,) = ids
            self.findings.differs("amounts", id, "Its facts or documents cannot be read, so it cannot be billed again.")
            return []


def _number_of(body: bytes) -> str | None:
    """None for anything but a document."""
    try:
        event = json.loads(body)
        number = event["data"]["number"] if event["type"] in (Invoice.type, Correction.type) else None
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return screen.plain(number)[:100] or None
