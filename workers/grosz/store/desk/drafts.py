"""Actions, from being typed to being confirmed. Their events leave through the outbox, in the same transaction."""

import json
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from grosz.events import topics
from grosz.events.envelope import Event
from grosz.events.output import Outgoing
from grosz.events.parse import parse
from grosz.store.database import Connection, columns
from grosz.store.queues import outbox

KEPT_FOR = timedelta(days=1)
"""A draft that nobody confirms, and an event that intake turned away after all."""
_CONFIRMING_LOCK = 0x67726F22
_IS_A_FACT = """(
    EXISTS (SELECT FROM facts WHERE (id, source) = (own.id, own.source) AND sent >= own.sent)
    OR EXISTS (SELECT FROM packed_names WHERE point = own.subject AND name_key(own.id, own.source) = ANY(keys))
)"""


class ActionDraft(NamedTuple):
    id: UUID
    action: str
    about: dict[str, str]
    typed: dict[str, str]
    author: str
    file_name: str | None = None
    file: bytes | None = None
    confirmed_at: datetime | None = None
    preview: str | None = None
    made_at: datetime | None = None


async def save(db: Connection, draft: ActionDraft) -> None:
    """It replaces its author's earlier version, unless that is confirmed."""
    await db.execute(
        """
        INSERT INTO desk_drafts AS old VALUES ($1, $2, $3, $4, $5, $6, $7)
        ON CONFLICT (id) DO UPDATE SET (action, about, typed, file_name, file, made_at) = ($2, $3, $4, $6, $7, now())
        WHERE old.confirmed_at IS NULL AND old.author = $5
        """,
        *(draft.id, draft.action, json.dumps(draft.about), json.dumps(draft.typed), *draft[4:7]),
    )


async def load(db: Connection, id: UUID, *, lock: bool = False) -> ActionDraft | None:
    select = f"SELECT {', '.join(ActionDraft._fields)} FROM desk_drafts WHERE id = $1"
    if (row := await db.fetchrow(f"{select} FOR UPDATE" if lock else select, id)) is None:
        return None
    return ActionDraft._make(row)._replace(about=json.loads(row["about"]), typed=json.loads(row["typed"]))


async def take_turn(db: Connection) -> None:
    """Confirmations follow one another, so that each is checked against all that came before it."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _CONFIRMING_LOCK)


async def confirm(
    db: Connection, id: UUID, events: Sequence[tuple[Event, Outgoing]], *, content: str, preview: str
) -> None:
    await db.execute(
        "UPDATE desk_drafts SET confirmed_at = now(), content = $2, preview = $3, file = NULL WHERE id = $1",
        *(id, content, preview),
    )
    rows = [(e.subject, e.source, e.id, e.sent, out.topic == topics.QUOTES, out.body) for e, out in events]
    if rows:
        await db.execute(
            """
            INSERT INTO desk_events SELECT $1, *
            FROM unnest($2::text[], $3::text[], $4::text[], $5::bigint[], $6::boolean[], $7::bytea[])
            """,
            *(id, *columns(rows)),
        )
        await outbox.queue(db, [outgoing for _, outgoing in events])


async def twin_of(db: Connection, content: str, *, within: timedelta) -> tuple[UUID, str, datetime] | None:
    """The last confirmed action that said the same: its id, author and time."""
    row = await db.fetchrow(
        "SELECT id, author, confirmed_at FROM desk_drafts WHERE content = $1 AND confirmed_at > now() - $2::interval "
        "ORDER BY confirmed_at DESC LIMIT 1",
        *(content, within),
    )
    return (row["id"], row["author"], row["confirmed_at"]) if row else None


async def on_their_way(db: Connection, subjects: Collection[str]) -> list[Event]:
    """Confirmed events about these subjects, or about all, that are not facts yet."""
    rows = await db.fetch(
        f"SELECT body FROM desk_events AS own WHERE (subject = ANY($1) OR is_shared) AND NOT {_IS_A_FACT}", subjects
    )
    return [parse(body) for (body,) in rows]


async def unstored(db: Connection, id: UUID) -> int:
    """How many of an action's events are not facts yet."""
    return int(await db.fetchval(f"SELECT count(*) FROM desk_events AS own WHERE draft = $1 AND NOT {_IS_A_FACT}", id))


async def tidy(db: Connection) -> None:
    await db.execute("DELETE FROM desk_drafts WHERE confirmed_at IS NULL AND made_at < now() - $1::interval", KEPT_FOR)
    is_old = "(SELECT confirmed_at FROM desk_drafts WHERE id = own.draft) < now() - $1::interval"
    has_left = "(SELECT min(id) FROM outbox) IS NULL"
    await db.execute(f"DELETE FROM desk_events AS own WHERE {_IS_A_FACT} OR ({is_old} AND {has_left})", KEPT_FOR)
