"""The guard against mass mistakes. A change's corrections are counted in full before any of them goes out."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.invoicing.approvals import RESTATEMENTS, restatement_limit
from grosz.dates import NEVER
from grosz.store.database import Connection, columns
from grosz.store.queues import marks
from grosz.tariffs.rulebook import Settings

_RULEBOOK = "rulebook="
# Skips along the index, where DISTINCT would read a row for every correction.
_WITHHOLDING = """
    WITH RECURSIVE found AS (
        SELECT min(change) AS change FROM withheld
        UNION ALL
        SELECT (SELECT min(change) FROM withheld WHERE change > found.change) FROM found WHERE change IS NOT NULL
    )
    SELECT change FROM found WHERE change IS NOT NULL
"""


class Waiting(NamedTuple):
    change: str
    corrections: int
    points: int
    gross: Decimal
    is_counted: bool
    """False while points are still being looked at, so the figures may grow."""


async def withhold(db: Connection, points: Collection[str], rows: Iterable[tuple[str, str, Decimal]]) -> None:
    """Replaces what these points had withheld. A row is a point, a change and the correction's gross."""
    await db.execute("DELETE FROM withheld WHERE point = ANY($1)", points)
    if arrays := columns(rows):
        await db.execute("INSERT INTO withheld SELECT * FROM unnest($1::text[], $2::text[], $3::numeric[])", *arrays)


async def cleared(db: Connection) -> set[str]:
    return {change for (change,) in await db.fetch("SELECT change FROM changes WHERE is_cleared")}


async def expect_rulebook(db: Connection, fingerprint: str) -> None:
    """Once found small it stays cleared, as every older invoice will always differ from it."""
    await db.execute("DELETE FROM changes WHERE starts_with(change, $1)", _RULEBOOK)
    await db.execute("INSERT INTO changes (change) VALUES ($1)", _RULEBOOK + fingerprint)


async def count_afresh(db: Connection) -> None:
    await db.execute("DELETE FROM changes WHERE is_cleared AND NOT starts_with(change, $1)", _RULEBOOK)


_IS_COUNTED = """
    NOT EXISTS (SELECT FROM sweeps) AND NOT EXISTS (
        SELECT FROM due_points WHERE waiting_since <= greatest(seen_at, (SELECT swept_at FROM fleet))
    )
"""


async def restated_today(db: Connection) -> int:
    """The corrections that restatements and terminations have caused on the billing day."""
    count: int = await db.fetchval(
        "SELECT count(corrects) FROM documents WHERE is_restated AND issue_date = (SELECT day FROM fleet)"
    )
    return count


async def clear_small(db: Connection, settings: Settings) -> list[str]:
    """Returns the changes that still withhold something, cleared or not."""
    withholding = [change for (change,) in await db.fetch(_WITHHOLDING)]
    if not withholding and not await db.fetchval("SELECT EXISTS (SELECT FROM changes)"):
        return []
    await db.execute(
        "DELETE FROM changes WHERE change <> ALL($1) AND NOT starts_with(change, $2)", withholding, _RULEBOOK
    )
    await db.execute("INSERT INTO changes (change) SELECT unnest($1::text[]) ON CONFLICT DO NOTHING", withholding)
    restatements_left = restatement_limit(settings, await restated_today(db))
    # One statement, so that the count and the test that it is whole see the same rows.
    await db.execute(
        f"""
        UPDATE changes SET is_large = is_over, is_cleared = NOT is_over FROM (
            SELECT change, EXISTS (
                SELECT FROM withheld WHERE change = open.change
                OFFSET CASE WHEN starts_with(open.change, $2) THEN $3::bigint ELSE $1::bigint END
            ) AS is_over
            FROM changes AS open WHERE NOT (is_cleared OR is_large)
        ) AS counted
        WHERE changes.change = counted.change AND NOT (is_cleared OR is_large) AND (is_over OR {_IS_COUNTED})
        """,
        settings.correction_limit,
        RESTATEMENTS,
        restatements_left,
    )
    return withholding


async def free(db: Connection, changes: Collection[str], *, limit: int) -> int:
    """Marks a batch of the points that waited for these changes, and returns how many."""
    rows = await db.fetch(
        """
        SELECT point FROM withheld
        WHERE change = ANY($1) AND NOT EXISTS (SELECT FROM due_points WHERE id = point) LIMIT $2
        """,
        changes,
        limit,
    )
    await marks.mark_points(db, {point: NEVER for (point,) in rows})
    return len(rows)


async def waiting(db: Connection) -> list[Waiting]:
    rows = await db.fetch(
        f"""
        SELECT change, corrections, points, gross, seen_at IS NOT NULL AND {_IS_COUNTED} FROM (
            SELECT change, count(*) AS corrections, count(DISTINCT point) AS points, sum(gross) AS gross
            FROM withheld GROUP BY change
        ) AS counted LEFT JOIN changes USING (change)
        WHERE is_cleared IS NOT true ORDER BY change
        """
    )
    return [Waiting(*row) for row in rows]
