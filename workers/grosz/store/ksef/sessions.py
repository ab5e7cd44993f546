"""KSeF's sessions that are still to be asked about, and the receipts of those that have ended."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from grosz.store.database import Connection


class FollowedSession(NamedTuple):
    reference: str
    is_own: bool
    known_since: datetime
    is_read: bool
    next_page: str | None


async def add_own(db: Connection, reference: str, now: datetime) -> None:
    await db.execute("INSERT INTO ksef_sessions VALUES ($1, true, $2, $2, false)", reference, now)


async def read_again(db: Connection, references: Collection[str], now: datetime) -> None:
    await db.executemany(
        """
        INSERT INTO ksef_sessions VALUES ($1, false, $2, $2, false)
        ON CONFLICT (reference) DO UPDATE SET look_at = $2, is_read = false, next_page = NULL
        """,
        [(reference, now) for reference in references],
    )


async def last_opened(db: Connection) -> datetime | None:
    opened: datetime | None = await db.fetchval("SELECT max(known_since) FROM ksef_sessions WHERE is_own")
    return opened


async def next_due(db: Connection, now: datetime) -> FollowedSession | None:
    row = await db.fetchrow(
        f"SELECT {', '.join(FollowedSession._fields)} FROM ksef_sessions WHERE look_at <= $1 ORDER BY look_at LIMIT 1",
        now,
    )
    return FollowedSession._make(row) if row else None


async def postpone(db: Connection, reference: str, until: datetime) -> None:
    await db.execute("UPDATE ksef_sessions SET look_at = $2 WHERE reference = $1", reference, until)


async def turn_page(db: Connection, session: FollowedSession, next_page: str | None, now: datetime) -> bool:
    """With no next page, it is read. False where another worker has moved on from this page."""
    turned = await db.fetchval(
        """
        UPDATE ksef_sessions SET next_page = $3, is_read = $3::text IS NULL, look_at = $4
        WHERE reference = $1 AND NOT is_read AND next_page IS NOT DISTINCT FROM $2 RETURNING true
        """,
        *(session.reference, session.next_page, next_page, now),
    )
    return bool(turned)


async def start_over(db: Connection, reference: str) -> None:
    await db.execute("UPDATE ksef_sessions SET next_page = NULL WHERE reference = $1", reference)


async def needs_upo(db: Connection, reference: str) -> bool:
    needed = await db.fetchval(
        """
        SELECT EXISTS (SELECT FROM ksef_documents WHERE state = 'registered' AND session = $1)
            AND NOT EXISTS (SELECT FROM ksef_receipts WHERE session = $1)
        """,
        reference,
    )
    return bool(needed)


async def finish(db: Connection, reference: str, upo_pages: Sequence[bytes] = ()) -> None:
    await db.executemany(
        "INSERT INTO ksef_receipts VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        [(reference, page, body) for page, body in enumerate(upo_pages, start=1)],
    )
    await db.execute("UPDATE ksef_sessions SET look_at = NULL WHERE reference = $1 AND is_read", reference)


async def upo_pages(db: Connection, reference: str) -> list[bytes]:
    rows = await db.fetch("SELECT body FROM ksef_receipts WHERE session = $1 ORDER BY page", reference)
    return [row["body"] for row in rows]
