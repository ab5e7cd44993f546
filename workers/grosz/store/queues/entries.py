"""The bank entries that are due to be placed: marked by a new fact, or woken by their day or their document."""

from grosz.store.database import Connection
from grosz.store.queues.marks import IS_SEEN, Snapshot


async def due(db: Connection, *, seen_in: Snapshot, limit: int) -> set[str]:
    rows = await db.fetch(
        f"""
        (SELECT name FROM due_entries WHERE {IS_SEEN} ORDER BY name LIMIT $1)
        UNION ALL (SELECT name FROM woken_entries LIMIT $1)
        """,
        limit,
        seen_in,
    )
    return {name for (name,) in rows}


async def finish(db: Connection, names: set[str]) -> None:
    await db.execute("DELETE FROM due_entries WHERE name = ANY($1)", names)


async def wake_waiting(db: Connection) -> None:
    """A new rulebook may know their series or their virtual accounts."""
    await db.execute("UPDATE bank_entries SET wake_on = day WHERE waiting <> 0")


async def snapshot_now(db: Connection) -> Snapshot:
    return Snapshot(await db.fetchval("SELECT pg_current_snapshot()::text"))
