"""The events that the mailer has dealt with, so that a replay sends nothing again."""

from collections.abc import Collection

from grosz.store.database import Connection


async def handled(db: Connection, ids: Collection[str]) -> set[str]:
    return {id for (id,) in await db.fetch("SELECT id FROM mailings WHERE id = ANY($1)", ids)}


async def begin(db: Connection, id: str) -> bool:
    """Whether this transaction is the one to deal with the event. A rival waits here, and is then told no."""
    return bool(await db.fetchval("INSERT INTO mailings VALUES ($1, '') ON CONFLICT DO NOTHING RETURNING true", id))


async def end(db: Connection, id: str, status: str, reason: str | None) -> None:
    await db.execute("UPDATE mailings SET status = $2, reason = $3 WHERE id = $1", id, status, reason)
