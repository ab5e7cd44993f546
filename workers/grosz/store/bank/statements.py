"""The facts of bank entries: noted as they come in, and read back by the entry's name."""

from collections.abc import Collection, Sequence
from datetime import date

from grosz.billing.bank.directory import index_keys
from grosz.billing.bank.entries import StatedEntry, entry_named_by, stated_entries
from grosz.billing.bank.reversals import ties_of
from grosz.events.bank import BankEntry, BankEvent
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import VOIDED, Event
from grosz.events.ksef import KsefAccepted
from grosz.store.database import Connection, columns
from grosz.store.incoming.rows import event_from


async def learn(db: Connection, new: Sequence[Event]) -> None:
    """Marks the entries that these facts, already stored, may move."""
    names = await _note_facts(db, [event for event in new if isinstance(event, BankEvent)])
    voided = await _targets_of(db, new)
    names += [entry_named_by(event) for event in voided if isinstance(event, BankEvent)]
    keys = await _note_keys(db, [event for event in (*new, *voided) if type(event) is ContractSigned])
    if keys := keys + [event.data.ksef_number for event in new if type(event) is KsefAccepted]:
        names += await _named_by(db, keys)
    if names:
        await db.execute(
            """
            INSERT INTO due_entries (name) SELECT unnest($1::text[])
            ON CONFLICT (name) DO UPDATE SET marked_by = excluded.marked_by
            """,
            sorted(set(names)),
        )


async def _named_by(db: Connection, keys: Sequence[str]) -> list[str]:
    """The entries that wait for one of these, or are booked to a contract that has one."""
    rows = await db.fetch(
        """
        SELECT entry FROM awaited_keys WHERE key = ANY($1)
        UNION ALL SELECT entry FROM payment_keys,
            LATERAL (SELECT entry FROM bookings WHERE contract = payment_keys.contract OFFSET 0) AS booked
        WHERE key = ANY($1) AND EXISTS (SELECT FROM bookings)
        """,
        [key for key in keys if not key.startswith("!")],
    )
    return [name for (name,) in rows]


async def _note_facts(db: Connection, events: Sequence[BankEvent]) -> list[str]:
    rows = [(entry_named_by(event), event.id, event.source, *_side_and_ties(event)) for event in events]
    if rows:
        await db.execute(
            """
            INSERT INTO bank_facts
            SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::boolean[], $5::text[], $6::text[])
            ON CONFLICT DO NOTHING
            """,
            *columns(rows),
        )
    return [row[0] for row in rows]


def _side_and_ties(event: BankEvent) -> tuple[bool | None, str | None, str | None]:
    return (event.data.amount < 0, *ties_of(event)) if isinstance(event, BankEntry) else (None, None, None)


async def _targets_of(db: Connection, events: Sequence[Event]) -> list[Event]:
    """Of a voided signing, all of its contract's: an earlier one may stand again."""
    if not (voided := [event.voids for event in events if event.voids]):
        return []
    rows = await db.fetch(
        """
        WITH target AS (
            SELECT subject, type, body FROM facts
            JOIN unnest($1::text[], $2::text[], $3::text[]) AS voided (subject, source, id) USING (subject, source, id)
        )
        SELECT type, body FROM target WHERE type IN ('bank.entry', 'payment.assigned')
        UNION ALL SELECT type, facts.body FROM facts JOIN target USING (subject, type) WHERE type = 'contract.signed'
        """,
        *columns(voided),
    )
    return [event_from(*row) for row in rows]


async def _note_keys(db: Connection, signings: Sequence[ContractSigned]) -> list[str]:
    rows = sorted({(key, signing.subject) for signing in signings for key in index_keys(signing)})
    if rows:
        await db.execute(
            """
            WITH keys AS (INSERT INTO payment_keys SELECT * FROM unnest($1::text[], $2::text[]) ON CONFLICT DO NOTHING)
            INSERT INTO payment_key_lengths SELECT unnest($3::integer[]) ON CONFLICT DO NOTHING
            """,
            *columns(rows),
            sorted({len(key) for key, _ in rows if key.isalnum()}),
        )
    return [key for key, _ in rows]


async def with_tied(db: Connection, names: Collection[str]) -> set[str]:
    """With every entry that could reverse one of them or be reversed by it, and so on."""
    found, fresh = set(names), set(names)
    while fresh:
        rows = await db.fetch(f"{_tied_by('reference_tie')} UNION {_tied_by('title_tie')}", fresh)
        fresh = {name for (name,) in rows} - found
        found |= fresh
    return found


def _tied_by(tie: str) -> str:
    return f"""
        SELECT entry
        FROM (SELECT DISTINCT {tie} AS tie, is_out AS was_out FROM bank_facts WHERE entry = ANY($1)) AS own,
            LATERAL (SELECT entry FROM bank_facts WHERE {tie} = own.tie AND is_out = (NOT was_out) OFFSET 0) AS other
    """


async def load(db: Connection, names: Collection[str], today: date, also: Sequence[Event] = ()) -> list[StatedEntry]:
    """`also` are facts of these entries, and voids, that are not stored: a preview's."""
    rows = await db.fetch(
        """
        SELECT type, body FROM bank_facts, LATERAL (
            SELECT type, body FROM facts WHERE (id, source) = (bank_facts.id, bank_facts.source) OFFSET 0
        ) AS fact WHERE entry = ANY($1)
        """,
        names,
    )
    facts = [*(event_from(*row) for row in rows), *also]
    query = f"SELECT type, body FROM facts WHERE type = '{VOIDED}' AND subject = ANY($1)"
    voids = await db.fetch(query, {fact.subject for fact in facts})
    return stated_entries(facts, [*(event_from(*row) for row in voids), *also], today)
