"""Messages that could not become facts."""

import json
from base64 import b64encode
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from pydantic_core import to_json

from grosz.events.output import Outgoing, Published
from grosz.events.rejections import MessageRejected
from grosz.store.database import Connection, columns
from grosz.store.queues import outbox

_SHORTENED_BYTES = 2000


class Rejection(NamedTuple):
    position: int
    rejected_at: datetime
    message: MessageRejected


async def record(db: Connection, rejected: Sequence[tuple[MessageRejected, Outgoing]]) -> None:
    """A message that is read again is not reported again."""
    if not rejected:
        return
    rows = await db.fetch(
        """
        INSERT INTO rejections (id, topic, reason, body)
        SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::bytea[]) ON CONFLICT DO NOTHING RETURNING id
        """,
        *columns((event.id, data.input_topic, data.reason, event.body) for data, event in rejected),
    )
    new = {id for (id,) in rows}
    await outbox.queue(db, list({event.id: event for _, event in rejected if event.id in new}.values()))


def shortened(body: bytes) -> bytes | None:
    """The event for a topic that will not take it whole. None if it is as short as it gets."""
    event = json.loads(body)
    data = MessageRejected.model_validate(event["data"])
    if data.is_shortened:
        return None
    start = b64encode(data.original_bytes[:_SHORTENED_BYTES]).decode()
    short = data.model_copy(update={"original_base64": start, "headers": None, "is_shortened": True})
    return to_json(event | {"data": short}, exclude_none=True)


async def count(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM rejections"))


async def still_open(db: Connection, *, after: int = 0, limit: int) -> list[Rejection]:
    rows = await db.fetch(
        "SELECT position, rejected_at, body FROM rejections WHERE closed_at IS NULL AND position > $1 "
        "ORDER BY position LIMIT $2",
        after,
        limit,
    )
    return [Rejection(n, at, Published[MessageRejected].model_validate_json(body).data) for n, at, body in rows]


async def close(db: Connection, positions: Collection[int]) -> None:
    await db.execute("UPDATE rejections SET closed_at = now() WHERE position = ANY($1)", positions)
