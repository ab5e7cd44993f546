"""Events that are committed and not yet acknowledged by Kafka."""

from collections.abc import Sequence
from typing import NamedTuple

from grosz.events import topics
from grosz.events.output import Outgoing
from grosz.store.database import Connection, columns

_RELAY_LOCK = 0x67726F03


class Queued(NamedTuple):
    id: int
    topic: str
    key: str
    body: bytes
    waited_seconds: float


async def queue(db: Connection, events: Sequence[Outgoing]) -> None:
    if events:
        await db.execute(
            "INSERT INTO outbox (topic, key, body) SELECT * FROM unnest($1::text[], $2::text[], $3::bytea[])",
            *columns((event.topic, event.key, event.body) for event in events),
        )


async def queue_documents(db: Connection, points_and_numbers: Sequence[tuple[str, str]]) -> None:
    await db.execute(
        "INSERT INTO outbox (topic, key, document) SELECT $1, * FROM unnest($2::text[], $3::text[])",
        topics.INVOICES,
        *columns(points_and_numbers),
    )


async def is_empty(db: Connection) -> bool:
    return await db.fetchval("SELECT min(id) FROM outbox") is None


async def take(db: Connection, *, limit: int, limit_bytes: int) -> list[Queued]:
    """The oldest, unless another relay is at work: one at a time keeps each point's events in order."""
    if not await db.fetchval("SELECT pg_try_advisory_xact_lock($1)", _RELAY_LOCK):
        return []
    rows = await db.fetch(
        """
        SELECT id, topic, key, event, date_part('epoch', clock_timestamp() - queued_at) FROM (
            SELECT *, sum(length(event)) OVER (ORDER BY id) - length(event) AS bytes_before FROM (
                SELECT id, topic, key, queued_at,
                    coalesce(body, (SELECT body FROM documents WHERE number = outbox.document)) AS event
                FROM outbox ORDER BY id LIMIT $1
            ) AS oldest
        ) AS sized
        WHERE bytes_before < $2 ORDER BY id
        """,
        limit,
        limit_bytes,
    )
    return list(map(Queued._make, rows))


async def remove(db: Connection, sent: Sequence[Queued]) -> None:
    await db.execute("DELETE FROM outbox WHERE id = ANY($1)", [event.id for event in sent])
