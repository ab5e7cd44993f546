"""Carries a shared change to the points and contracts that it concerns, a bounded batch at a time."""

from collections.abc import Iterable
from datetime import date

from grosz.billing.price_table import Reach
from grosz.dates import ALWAYS
from grosz.store.database import Connection
from grosz.store.queues import marks
from grosz.store.queues.marks import Target


async def start(db: Connection, target: Target, reaches: Iterable[Reach]) -> None:
    """Reaches that differ only in their date are one sweep, from the earliest."""
    earliest = {
        (*reach[:2], reach.is_spot): reach for reach in sorted(reaches, key=lambda reach: reach.since, reverse=True)
    }
    await db.executemany(
        "INSERT INTO sweeps (target, offer, area, since, is_spot) "
        "SELECT $1, $2, $3, $4, $5 WHERE EXISTS (SELECT FROM supplies)",
        [(target, *reach) for reach in earliest.values()],
    )


async def start_for_all(db: Connection) -> None:
    for target in ("points", "contracts"):
        await start(db, target, [Reach(None, None, ALWAYS)])


async def any_left(db: Connection) -> bool:
    return bool(await db.fetchval("SELECT EXISTS (SELECT FROM sweeps)"))


async def step(db: Connection, *, limit: int) -> bool:
    """Whether there was a sweep to advance."""
    sweep = await db.fetchrow("SELECT * FROM sweeps ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED")
    if sweep is None:
        return False
    column = "point" if sweep["target"] == "points" else "contract"
    rows = await db.fetch(
        f"""
        SELECT {column} FROM supplies
        WHERE {column} > $1 AND offer = coalesce($2, offer) AND area = coalesce($3, area) ORDER BY {column} LIMIT $4
        """,
        sweep["done_to"],
        sweep["offer"],
        sweep["area"],
        limit,
    )
    ids = [id for (id,) in rows]
    if len(ids) == limit:
        await db.execute("UPDATE sweeps SET done_to = $2 WHERE id = $1", sweep["id"], ids[-1])
    else:
        await db.execute("DELETE FROM sweeps WHERE id = $1", sweep["id"])
        await db.execute("SELECT FROM fleet FOR NO KEY UPDATE")  # Before the marks, as the order of locks has it.
    if sweep["is_spot"]:
        ids = await _past_their_period(db, ids, sweep["since"])
    if column == "point":
        await marks.mark_points(db, dict.fromkeys(ids, sweep["since"]))
    else:
        await marks.mark_contracts(db, ids)
    if len(rows) < limit:
        await db.execute("UPDATE fleet SET swept_at = clock_timestamp()")
    return True


async def _past_their_period(db: Connection, points: list[str], since: date) -> list[str]:
    """Those that have billed a day from then on, are held, or are being billed now, perhaps by the earlier prices."""
    rows = await db.fetch(
        """
        SELECT id FROM unnest($1::text[]) AS swept (id)
        WHERE (SELECT true FROM documents WHERE point = swept.id AND last_day >= $2 LIMIT 1)
            OR (SELECT hold_code IS NOT NULL FROM points WHERE id = swept.id)
            OR (SELECT true FROM due_points WHERE id = swept.id)
        """,
        points,
        since,
    )
    return [id for (id,) in rows]
