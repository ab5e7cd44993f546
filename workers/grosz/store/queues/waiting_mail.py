"""Mail that is set aside until the server takes it, so that it holds up no other and outlasts its topic."""

from typing import NamedTuple

from grosz.store.database import Connection

# A tenth of the time waited so far: a short fault is got over quickly, and a long one is not hammered at.
_PAUSE = "least(greatest((clock_timestamp() - waiting_since) / 10, interval '2 s'), interval '15 min')"


class WaitingMail(NamedTuple):
    size: int
    oldest_seconds: float


async def add(db: Connection, id: str, body: bytes, *, news: str | None) -> None:
    await db.execute(
        "INSERT INTO waiting_mail (id, body, news) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING", id, body, news
    )


async def put_off(db: Connection, id: str, *, pause: bool) -> None:
    """Without a pause, it only goes behind the rest of what is due."""
    update = f"UPDATE waiting_mail SET try_at = clock_timestamp() + {_PAUSE} * $2::boolean::integer WHERE id = $1"
    await db.execute(update, id, pause)


async def hurry(db: Connection) -> None:
    later = "SELECT id FROM waiting_mail WHERE try_at > now() FOR UPDATE SKIP LOCKED"
    await db.execute(f"UPDATE waiting_mail SET try_at = now() WHERE id IN ({later})")


async def claim(db: Connection) -> bytes | None:
    """The event whose turn it is, until the transaction ends."""
    due = "SELECT body FROM waiting_mail WHERE try_at <= now() ORDER BY try_at, position"
    body: bytes | None = await db.fetchval(f"{due} LIMIT 1 FOR UPDATE SKIP LOCKED")
    return body


async def remove(db: Connection, id: str) -> None:
    await db.execute("DELETE FROM waiting_mail WHERE id = $1", id)


async def remove_older(db: Connection, news: str, *, than: str) -> list[str]:
    """A mail that never waited is newer than all that do."""
    rows = await db.fetch(
        "DELETE FROM waiting_mail WHERE news = $1 "
        "AND position < ALL (SELECT position FROM waiting_mail WHERE id = $2) RETURNING id",
        news,
        than,
    )
    return [id for (id,) in rows]


async def measure(db: Connection) -> WaitingMail:
    age = "greatest(date_part('epoch', clock_timestamp() - min(waiting_since)), 0)"
    ((size, seconds),) = await db.fetch(f"SELECT count(*), {age} FROM waiting_mail")
    return WaitingMail(size, round(seconds, 3))
