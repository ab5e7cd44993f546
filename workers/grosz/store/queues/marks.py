"""The points and contracts that are due to be looked at.

A claimed mark stays locked until its work commits. Intake waits for that lock and then marks afresh,
so a fact that lands during billing is never overlooked.
"""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Literal, NamedTuple, NewType

from grosz.dates import NEVER
from grosz.store.database import Connection, columns

Target = Literal["points", "contracts"]
Snapshot = NewType("Snapshot", str)
"""Which transactions had committed at some instant, as `pg_current_snapshot()` gives it."""

# A transaction id from the future was restored from another server's dump.
IS_SEEN = """(
    pg_visible_in_snapshot(marked_by, (SELECT $2::text::pg_snapshot))
    OR marked_by >= (SELECT pg_snapshot_xmax(pg_current_snapshot()))
)"""


class DuePoint(NamedTuple):
    id: str
    changed_from: date
    """Takes in what an earlier look left unsettled."""
    waited_seconds: float


async def mark_points(db: Connection, changed_from: Mapping[str, date]) -> None:
    if changed_from:
        await db.execute(
            """
            INSERT INTO due_points AS due (id, since) SELECT * FROM unnest($1::text[], $2::date[])
            ON CONFLICT (id) DO UPDATE SET since = least(due.since, excluded.since), marked_by = excluded.marked_by
            """,
            *columns(sorted(changed_from.items())),
        )


async def need_a_look(db: Connection, intervals_from: Mapping[str, date]) -> dict[str, date]:
    """Leaves out the points for which these are only more days of a period that is not over: most, on most days.

    A point that is due or being billed is kept. A mark that shows later is billed only after the caller commits,
    as the caller's messages were in Kafka before it.
    """
    if not intervals_from:
        return {}
    rows = await db.fetch(
        """
        SELECT id FROM unnest($1::text[], $2::date[]) AS given (id, since)
        WHERE since < coalesce((SELECT quiet_from FROM points WHERE id = given.id), 'infinity')
            OR (SELECT true FROM due_points WHERE id = given.id)
        """,
        intervals_from.keys(),
        intervals_from.values(),
    )
    return {id: intervals_from[id] for (id,) in rows}


async def mark_contracts(db: Connection, ids: Collection[str]) -> None:
    if ids:
        await db.execute(
            """
            INSERT INTO due_contracts (id) SELECT unnest($1::text[])
            ON CONFLICT (id) DO UPDATE SET marked_at = excluded.marked_at, marked_by = excluded.marked_by
            """,
            sorted(set(ids)),
        )


async def any_due(db: Connection) -> bool:
    queues = ("due_points", "due_contracts", "due_entries", "woken_entries")
    return bool(await db.fetchval(f"SELECT {' OR '.join(f'EXISTS (SELECT FROM {queue})' for queue in queues)}"))


async def any_point_due(db: Connection) -> bool:
    return await db.fetchval("SELECT min(id) FROM due_points") is not None


async def claim_points(db: Connection, *, after: str, seen_in: Snapshot, limit: int) -> list[DuePoint]:
    due = await db.fetch(
        f"""
        SELECT id, since, date_part('epoch', clock_timestamp() - waiting_since) FROM due_points
        WHERE id > $1 AND {IS_SEEN} ORDER BY id LIMIT $3 FOR UPDATE SKIP LOCKED
        """,
        after,
        seen_in,
        limit,
    )
    if not due:
        return []
    # Read after the claim, so that it shows what the last holder of the lock left.
    rows = await db.fetch("SELECT id, revisit_from FROM points WHERE id = ANY($1)", [row[0] for row in due])
    unsettled = {row[0]: row[1] for row in rows}
    return [DuePoint(id, min(since, unsettled.get(id, NEVER)), waited) for id, since, waited in due]


async def claim_contracts(db: Connection, *, after: str, seen_in: Snapshot, limit: int) -> list[str]:
    """A contract waits for its points: a payment holiday, say, is about the latest invoice."""
    rows = await db.fetch(
        f"""
        SELECT id FROM due_contracts AS due
        WHERE id > $1 AND {IS_SEEN} AND NOT EXISTS (
            SELECT FROM supplies, LATERAL (
                SELECT FROM due_points WHERE id = supplies.point AND waiting_since <= due.marked_at OFFSET 0
            ) AS earlier
            WHERE supplies.contract = due.id OFFSET 0
        )
        ORDER BY id LIMIT $3 FOR UPDATE SKIP LOCKED
        """,
        after,
        seen_in,
        limit,
    )
    return [id for (id,) in rows]


async def finish(db: Connection, target: Target, ids: Collection[str]) -> None:
    await db.execute(f"DELETE FROM due_{target} WHERE id = ANY($1)", ids)


async def wake(
    db: Connection, target: Target, day: date, *, after: tuple[date, str], limit: int
) -> tuple[date, str] | None:
    """Marks a batch of those whose day has come. Returns where to go on from, or None at the end."""
    insert = f"(id, since) SELECT id, '{NEVER}'" if target == "points" else "(id) SELECT id"
    row = await db.fetchrow(
        f"""
        WITH woken AS (
            SELECT wake_on, id FROM {target} WHERE (wake_on, id) > ($2, $3) AND wake_on <= $1
            ORDER BY wake_on, id LIMIT $4
        ), marked AS (
            INSERT INTO due_{target} {insert} FROM woken ORDER BY id ON CONFLICT DO NOTHING
        )
        SELECT wake_on, id FROM woken WHERE (SELECT count(*) FROM woken) = $4 ORDER BY wake_on DESC, id DESC LIMIT 1
        """,
        day,
        *after,
        limit,
    )
    return (row[0], row[1]) if row else None
