"""Moves the runs of closed months from `facts`, where a day's lie together, into a pack for each point and month."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import asyncpg

from grosz.billing.metering.series import Run
from grosz.dates import DAY, Month, first_quarter
from grosz.store.database import Connection, columns
from grosz.store.incoming import packs

OPEN_FOR = timedelta(days=14)
"""After a month's end. By then it is billed, and most of its late data have come."""
_PACKING_LOCK = 0x67726F31
_LAST_SENDING = 2**63 - 1
_MOVED = "RETURNING time_us, sent, id, source, quarter, step, body, export, subject, ends_by"

_Place = tuple[str, date]


class Packed(NamedTuple):
    runs: int
    after: str | None
    """Where the next batch starts. None at the end."""


def first_open_day(today: date) -> date:
    return (today - OPEN_FOR).replace(day=1)


async def pack_some(db: Connection, *, before: date, after: str, limit: int, limit_bytes: int) -> Packed | None:
    """Looks at about `limit` facts, of the subjects past `after`. None if another transaction is packing."""
    if not await db.fetchval("SELECT pg_try_advisory_xact_lock($1)", _PACKING_LOCK):
        return None
    subjects = "SELECT subject FROM facts WHERE subject > $1 ORDER BY subject LIMIT $2"
    if (last := await db.fetchval(f"SELECT max(subject) FROM ({subjects}) AS first", after, limit)) is None:
        return Packed(0, None)
    rows = await db.fetch(
        f"""
        DELETE FROM facts WHERE ctid = ANY(ARRAY(
            SELECT ctid FROM (
                SELECT ctid, sum(size) OVER (ORDER BY subject, ends_by ROWS UNBOUNDED PRECEDING) - size AS ahead
                FROM (
                    SELECT ctid, subject, ends_by, length(body) + coalesce(length(export), 0) AS size FROM facts
                    WHERE subject > $1 AND subject <= $2 AND ends_by < $3 FOR UPDATE SKIP LOCKED
                ) AS closed
            ) AS sized WHERE ahead < $4
        )) {_MOVED}
        """,
        *(after, last, before, limit_bytes),
    )
    await _write(db, await _with_packed(db, rows))
    is_full = sum(len(row["body"]) + len(row["export"] or b"") for row in rows) >= limit_bytes
    return Packed(len(rows), after if is_full else last)


async def forget(db: Connection, point: str, first_day: date, last_day: date) -> None:
    """Drops the values of the runs that lie within those days. Their names stay, so they cannot come back."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _PACKING_LOCK)
    span = point, Month.of(first_day).first, Month.of(last_day).last
    rows = await db.fetch(
        f"DELETE FROM facts WHERE subject = $1 AND ends_by BETWEEN $2 AND $3 AND quarter IS NOT NULL {_MOVED}", *span
    )
    months = await db.fetch("SELECT month FROM packed_names WHERE point = $1 AND month BETWEEN $2 AND $3", *span)
    start, end = first_quarter(first_day), first_quarter(last_day + DAY)

    def left_of(run: Run) -> Run:
        return run._replace(sent=_LAST_SENDING, wh=b"", export=None) if start <= run.quarter <= run.end <= end else run

    found = await _with_packed(db, rows, [(point, month) for (month,) in months])
    await _write(db, {place: list(map(left_of, runs)) for place, runs in found.items()})


async def _with_packed(
    db: Connection, rows: Iterable[asyncpg.Record], also: Iterable[_Place] = ()
) -> dict[_Place, list[Run]]:
    """The rows' runs, and those that their months' packs hold already."""
    found: dict[_Place, list[Run]] = defaultdict(list, {place: [] for place in also})
    for row in rows:
        found[row[8], row[9].replace(day=1)].append(Run._make(row[:8]))
    query = f"""
        SELECT point, month, {packs.BODY}
        FROM packed_names AS listed JOIN unnest($1::text[], $2::date[]) AS given (point, month) USING (point, month)
    """
    for point, month, body in await db.fetch(query, *columns(found)) if found else ():
        # Of a file's row that was sent again, the later sending stands.
        both = sorted([*packs.unpack(body), *found[point, month]], key=lambda run: run.sent)
        found[point, month] = list({(run.id, run.source): run for run in both}.values())
    return found


async def _write(db: Connection, runs: Mapping[_Place, list[Run]]) -> None:
    if not runs:
        return
    await db.execute("SELECT add_packs_for(month) FROM unnest($1::date[]) AS month", {month for _, month in runs})
    bodies = [packs.pack(sorted(each, key=lambda run: run.quarter)) for each in runs.values()]
    await db.execute(
        """
        INSERT INTO packs (point, month, body) SELECT * FROM unnest($1::text[], $2::date[], $3::bytea[])
        ON CONFLICT (point, month) DO UPDATE SET body = excluded.body
        """,
        *columns(runs),
        bodies,
    )
    await db.execute(
        """
        WITH given AS (
            SELECT * FROM unnest($1::text[], $2::date[], $3::text[], $4::text[]) AS given (point, month, id, source)
        ), sources AS (
            INSERT INTO packed_sources SELECT DISTINCT source FROM given ON CONFLICT DO NOTHING
        )
        INSERT INTO packed_names (point, month, keys)
        SELECT point, month, array_agg(name_key(id, source)) FROM given GROUP BY point, month ORDER BY point, month
        ON CONFLICT (point, month) DO UPDATE SET keys = excluded.keys
        """,
        *columns((*place, run.id, run.source) for place, each in runs.items() for run in each),
    )
