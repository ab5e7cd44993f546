"""Events that are committed and not yet acknowledged by Kafka."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from grosz.events import topics
from grosz.events.output import Outgoing
from grosz.store.bodies import unpack
from grosz.store.database import Connection, columns

_RELAY_LOCK = 0x67726F03
_IS_DUE = "(retry_at IS NULL OR retry_at <= now())"
RETRY_AFTER = timedelta(minutes=1)


class Queued(NamedTuple):
    id: int
    topic: str
    key: str
    body: bytes
    waited_seconds: float


class RefusedEvent(NamedTuple):
    topic: str
    event: str | None
    """Its id, or a document's number."""
    refusal: str


async def queue(db: Connection, events: Sequence[Outgoing]) -> None:
    if events:
        await db.execute(
            "INSERT INTO outbox (topic, key, event_id, body) "
            "SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::bytea[])",
            *columns((event.topic, event.key, event.id, event.body) for event in events),
        )


async def queue_documents(db: Connection, points_and_numbers: Sequence[tuple[str, str]]) -> None:
    await db.execute(
        "INSERT INTO outbox (topic, key, document) SELECT $1, * FROM unnest($2::text[], $3::text[])",
        topics.INVOICES,
        *columns(points_and_numbers),
    )


async def is_empty(db: Connection) -> bool:
    """But for events that Kafka has refused, and that wait for their next try."""
    return await db.fetchval(f"SELECT min(id) FROM outbox WHERE {_IS_DUE}") is None


async def keep_relays_out(db: Connection) -> None:
    """Waits for the batch in hand, and lets no other start until the transaction ends."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _RELAY_LOCK)


async def take(db: Connection, *, limit: int, limit_bytes: int) -> list[Queued]:
    """The oldest, unless another relay is at work: one at a time keeps each point's events in order."""
    if not await db.fetchval("SELECT pg_try_advisory_xact_lock($1)", _RELAY_LOCK):
        return []
    rows = await db.fetch(
        f"""
        SELECT id, topic, key, event, date_part('epoch', clock_timestamp() - queued_at) FROM (
            SELECT *, sum(length(event)) OVER (ORDER BY id) - length(event) AS bytes_before FROM (
                SELECT id, topic, key, queued_at,
                    coalesce(body, (SELECT body FROM documents WHERE number = outbox.document)) AS event
                FROM outbox WHERE {_IS_DUE} ORDER BY id LIMIT $1
            ) AS oldest
        ) AS sized
        WHERE bytes_before < $2 ORDER BY id
        """,
        limit,
        limit_bytes,
    )
    return [Queued(id, topic, key, unpack(body), waited) for id, topic, key, body, waited in rows]


async def set_aside(db: Connection, event: Queued, refusal: str) -> None:
    """The others go ahead of it, and it is tried again from time to time."""
    query = "UPDATE outbox SET refusal = $2, retry_at = now() + $3::interval WHERE id = $1"
    await db.execute(query, event.id, refusal, RETRY_AFTER)


async def replace_body(db: Connection, event: Queued, body: bytes) -> None:
    await db.execute("UPDATE outbox SET body = $2 WHERE id = $1", event.id, body)


async def refused(db: Connection, *, limit: int) -> list[RefusedEvent]:
    query = (
        "SELECT topic, coalesce(document, event_id), refusal FROM outbox WHERE refusal IS NOT NULL ORDER BY id LIMIT $1"
    )
    return list(map(RefusedEvent._make, await db.fetch(query, limit)))


async def count_refused(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM outbox WHERE refusal IS NOT NULL"))
