"""Where in Kafka each event of the outbox went, so that one which Kafka loses can be given again."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from grosz.store.bodies import unpack
from grosz.store.database import Connection, columns
from grosz.store.queues import outbox

KEPT_FOR = timedelta(days=30)
"""But documents and prices for ever, as their topics keep them."""
_WHOLE_PARTITION_SECONDS = 3600
_NOTICE = "(SELECT body FROM notices WHERE notices.id = event_id)"
_DOCUMENT = "(SELECT body FROM documents WHERE number = document)"


async def move_from_outbox(db: Connection, places: Mapping[int, tuple[int, int]]) -> None:
    """`places` gives each row's partition and offset."""
    if places:
        await db.execute(
            """
            WITH sent AS (DELETE FROM outbox WHERE id = ANY($1) RETURNING *)
            INSERT INTO published (id, partition, kafka_offset, topic, key, document, event_id, body)
            SELECT id, partition, kafka_offset, topic, key, document, event_id,
                CASE WHEN (SELECT true FROM notices WHERE notices.id = event_id) IS NULL THEN body END
            FROM sent JOIN unnest($1::bigint[], $2::integer[], $3::bigint[]) AS place (id, partition, kafka_offset)
            USING (id)
            """,
            *columns((id, *place) for id, place in places.items()),
        )


async def queue_again(db: Connection, topic: str, partition: int, *, since: int) -> int:
    """All from that offset on go back under their own ids, and so ahead of newer events. Returns how many."""
    await outbox.keep_relays_out(db)
    status = await db.execute(
        f"""
        WITH lost AS (DELETE FROM published WHERE (topic, partition) = ($1, $2) AND kafka_offset >= $3 RETURNING *)
        INSERT INTO outbox (id, topic, key, document, event_id, body) OVERRIDING SYSTEM VALUE
        SELECT id, topic, key, document, event_id, coalesce(body, {_NOTICE}) FROM lost
        WHERE coalesce(body, {_NOTICE}, {_DOCUMENT}) IS NOT NULL
        ON CONFLICT DO NOTHING
        """,
        *(topic, partition, since),
        timeout=_WHOLE_PARTITION_SECONDS,
    )
    return int(status.rpartition(" ")[2])


async def between(
    db: Connection, topic: str, partition: int, start: int, end: int, *, since: datetime | None, limit: int
) -> list[tuple[int, bytes]]:
    """The first events at those offsets, each with its offset."""
    rows = await db.fetch(
        f"""
        SELECT kafka_offset, event FROM published, coalesce(body, {_NOTICE}, {_DOCUMENT}) AS event
        WHERE (topic, partition) = ($1, $2) AND kafka_offset >= $3 AND kafka_offset < $4 AND event IS NOT NULL
            AND published_at >= coalesce($5, published_at)
        ORDER BY kafka_offset LIMIT $6
        """,
        *(topic, partition, start, end, since, limit),
    )
    return [(offset, unpack(body)) for offset, body in rows]


async def first_run_of(db: Connection, role: str) -> datetime:
    """It is now, the first time that a role asks."""
    await db.execute("INSERT INTO consumers VALUES ($1) ON CONFLICT DO NOTHING", role)
    began: datetime = await db.fetchval("SELECT first_ran_at FROM consumers WHERE role = $1", role)
    return began


async def forget_old(db: Connection, *, limit: int) -> bool:
    """Whether there may be more."""
    status = await db.execute(
        """
        DELETE FROM published WHERE ctid = ANY(ARRAY(
            SELECT ctid FROM published
            WHERE document IS NULL AND topic <> 'billing.prices' AND published_at < now() - $1::interval
            LIMIT $2 FOR UPDATE SKIP LOCKED
        ))
        """,
        KEPT_FOR,
        limit,
    )
    return status == f"DELETE {limit}"
