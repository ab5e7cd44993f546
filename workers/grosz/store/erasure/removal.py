"""Removes customers from every table, and leaves what `remains` reads."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

from grosz.billing.erasure.anonymous import ERASED, anonymous
from grosz.billing.erasure.meter_data import Clearing
from grosz.billing.ledger import event_id_of
from grosz.dates import ALWAYS
from grosz.events.envelope import VOIDED, Event
from grosz.events.invoices import Correction
from grosz.events.voids import EventVoided
from grosz.money import ZERO
from grosz.store.database import Connection, columns
from grosz.store.erasure import remains, traces
from grosz.store.erasure.cases import Case, contracts_of, mentions_of
from grosz.store.erasure.remains import Posting
from grosz.store.incoming import runs, supplies
from grosz.store.incoming.rows import FactRow, event_from
from grosz.store.queues import marks, outbox
from grosz.store.views import audit

_BY_CONTRACT = (
    *("documents", "notices", "supplies", "carried", "bookings", "payment_keys", "ksef_documents"),
    *("search_backlog", "search_words"),
)
_BY_ENTRY = {"bank_facts": "entry", "bank_entries": "name", "awaited_keys": "entry", "awaited_documents": "entry"}


class Belongings(NamedTuple):
    """All that goes."""

    cases: Sequence[Case]
    contracts: set[str]
    points: dict[str, Clearing]
    entries: set[str]
    events: set[tuple[str, str]]
    """By source and id."""
    rejections: set[str]
    drafts: list[UUID]
    record_lines: list[int]

    @property
    def numbers(self) -> set[str]:
        return {number for case in self.cases for number in case.numbers}

    @property
    def notices(self) -> set[str]:
        return {id for case in self.cases for each in case.books.values() for id in each.file.notices}

    @property
    def subjects(self) -> set[str]:
        """Those of which nothing is left."""
        return self.contracts | {id for id, clearing in self.points.items() if clearing.is_whole}

    def counts(self) -> Counter[str]:
        return Counter(
            {
                "customers": len(self.cases),
                "contracts": len(self.contracts),
                "documents": len(self.numbers),
                "notices": len(self.notices),
                "events": len(self.events),
                "runs of intervals": sum(clearing.runs for clearing in self.points.values()),
                "bank entries": len(self.entries),
                "rejected messages": len(self.rejections),
                "the desk's actions": len(self.drafts),
                "lines of the desk's record": len(self.record_lines),
            }
        )


async def lock(db: Connection, customers: Collection[str]) -> None:
    """Keeps intake and matching out, and waits for any biller that has these points or contracts in hand."""
    await remains.keep_others_out(db)
    await supplies.lock(db)
    contracts = {id for ids in (await contracts_of(db, customers)).values() for id in ids}
    await marks.mark_points(db, {point: ALWAYS for _, point in await supplies.of_contracts(db, contracts)})
    await marks.mark_contracts(db, contracts)


async def belongings_of(db: Connection, cases: Sequence[Case]) -> Belongings:
    contracts, entries = {id for case in cases for id in case.books}, {name for case in cases for name in case.entries}
    points = {clearing.point: clearing for case in cases for clearing in case.points}
    own = await db.fetch("SELECT source, id FROM facts WHERE subject = ANY($1) AND about = 'c'", contracts)
    events = {(source, id) for source, id in own} | await _of_entries(db, entries)
    events |= {(event.source, event.id) for clearing in points.values() for event in clearing.events}
    mentions, whole = mentions_of(cases), [id for id, clearing in points.items() if clearing.is_whole]
    mentions.add("", [*whole, *entries])
    drafts = await traces.drafts(db, mentions, contracts)
    lines = await traces.record_lines(db, mentions, [*contracts, *whole], drafts)
    rejections = {id for case in cases for id in case.rejections}
    return Belongings(cases, contracts, points, entries, events, rejections, drafts, lines)


async def _of_entries(db: Connection, entries: Collection[str]) -> set[tuple[str, str]]:
    """Their statements and assignments, and the voids of those."""
    query = "SELECT subject, source, id FROM bank_facts JOIN facts USING (id, source) WHERE entry = ANY($1)"
    stated = {tuple(row) for row in await db.fetch(query, entries)}
    query = f"SELECT type, body FROM facts WHERE type = '{VOIDED}' AND subject = ANY($1)"
    voids = (event_from(*row) for row in await db.fetch(query, {subject for subject, _, _ in stated}))
    return {(source, id) for _, source, id in stated} | {
        (void.source, void.id) for void in voids if void.voids in stated
    }


async def remove(
    db: Connection, theirs: Belongings, postings: Sequence[Posting], *, day: date, by: str, reason: str
) -> None:
    """In the transaction that took `lock` and judged the cases."""
    balances = {id: balance for case in theirs.cases for id, balance in case.balances.items()}
    erasure = await db.fetchval(
        """
        INSERT INTO erasures (day, erased_by, reason, customers, contracts, documents, written_off)
        VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id
        """,
        *(day, by, reason, len(theirs.cases), len(theirs.contracts), len(theirs.numbers), sum(balances.values(), ZERO)),
    )
    await db.copy_records_to_table("erased_postings", records=[(erasure, *posting) for posting in postings])
    await _keep_names(db, theirs, day)
    sent = await _keep_sums(db, theirs, erasure) | theirs.notices | theirs.rejections | {id for _, id in theirs.events}
    await _remove_facts(db, theirs)
    for table in _BY_CONTRACT:
        await db.execute(f"DELETE FROM {table} WHERE contract = ANY($1)", theirs.contracts)
    for table, column in _BY_ENTRY.items():
        await db.execute(f"DELETE FROM {table} WHERE {column} = ANY($1)", theirs.entries)
    for table in ("contracts", "due_contracts"):
        await db.execute(f"DELETE FROM {table} WHERE id = ANY($1)", theirs.subjects)
    for table in ("points", "due_points"):
        await db.execute(f"DELETE FROM {table} WHERE id = ANY($1)", theirs.subjects & theirs.points.keys())
    await _remove_from_desk(db, theirs)
    await _remove_copies(db, theirs, sent)


async def _keep_names(db: Connection, theirs: Belongings, day: date) -> None:
    """A reading that is kept loses its remarks, and would otherwise be in conflict with its own replay."""
    kept = ((event.source, event.id) for clearing in theirs.points.values() for event in clearing.kept)
    names = [remains.of_event(*name) for name in (*theirs.events, *kept)]
    names += [*map(remains.of_contract, theirs.contracts), *map(remains.of_entry, theirs.entries)]
    await db.execute(
        "INSERT INTO erased_names SELECT name_digest(unnest($1::text[])), $2 ORDER BY 1 ON CONFLICT DO NOTHING",
        *(names, day),
    )


async def _keep_sums(db: Connection, theirs: Belongings, erasure: int) -> set[str]:
    """Returns the ids of the documents' events."""
    ids, numbers = set(), theirs.numbers
    for point in theirs.points:
        documents = [anonymous(row.document()) for row in await audit.rows_of(db, [point]) if row.number in numbers]
        ids |= {event_id_of(each.seller.nip, each.number) for each in documents}
        rows = [
            (each.number, erasure, each.issue_date, each.last, isinstance(each, Correction), body.encode())
            for each in documents
            for body in [each.model_dump_json(exclude_none=True)]
        ]
        await db.copy_records_to_table("erased_documents", records=rows)
    return ids


async def _remove_facts(db: Connection, theirs: Belongings) -> None:
    named = (
        "USING unnest($1::text[], $2::text[]) AS gone (source, id) WHERE (own.id, own.source) = (gone.id, gone.source)"
    )
    for table in ("facts", "dated_ahead"):
        await db.execute(f"DELETE FROM {table} AS own {named}", *columns(theirs.events))
    for point, clearing in theirs.points.items():
        for span in clearing.spans:
            await runs.forget(db, point, *span)
        await db.executemany(
            "UPDATE facts SET body = $3 WHERE id = $1 AND source = $2",
            [(event.id, event.source, FactRow.of(_without_remarks(event)).body) for event in clearing.kept],
        )


def _without_remarks(event: Event) -> Event:
    if isinstance(event, EventVoided):
        event = event.model_copy(update={"data": event.data.model_copy(update={"reason": ERASED})})
    return event.model_copy(update={"entered_because": ERASED}) if event.entered_because else event


async def _remove_from_desk(db: Connection, theirs: Belongings) -> None:
    """The record still says who did what kind of thing, and when. Its rows cannot be updated."""
    await db.execute(
        "DELETE FROM desk_events WHERE draft = ANY($1) OR subject = ANY($2)", theirs.drafts, theirs.subjects
    )
    await db.execute("DELETE FROM desk_drafts WHERE id = ANY($1)", theirs.drafts)
    await db.execute(
        """
        WITH old AS (DELETE FROM desk_record WHERE id = ANY($1) RETURNING *)
        INSERT INTO desk_record (id, at, name, role, deed, subject, detail) OVERRIDING SYSTEM VALUE
        SELECT id, at, name, role, deed, CASE WHEN subject <> ALL($2) THEN subject END, $3 FROM old
        """,
        *(theirs.record_lines, theirs.subjects, ERASED),
    )


async def _remove_copies(db: Connection, theirs: Belongings, event_ids: Collection[str]) -> None:
    """A rejection keeps its id, so that its message is not reported and stored again."""
    await db.execute("UPDATE rejections SET reason = $2, body = '' WHERE id = ANY($1)", theirs.rejections, ERASED)
    for table in ("waiting_mail", "mailings"):
        await db.execute(f"DELETE FROM {table} WHERE id = ANY($1)", event_ids)
    await outbox.keep_relays_out(db)
    for table in ("outbox", "published"):
        await db.execute(
            f"""
            DELETE FROM {table} WHERE topic <> 'billing.prices' AND (
                key IN (SELECT unnest($1::text[])) OR document IN (SELECT unnest($2::text[]))
                OR event_id IN (SELECT unnest($3::text[]))
            )
            """,
            *(theirs.subjects, theirs.numbers, event_ids),
        )
