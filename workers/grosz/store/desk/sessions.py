"""Who is logged in. It is kept here, so that any copy of the desk can serve a visitor, and logging out is final."""

from datetime import timedelta

from grosz.store.database import Connection


async def begin(db: Connection, digest: bytes, name: str, role: str, lasting: timedelta) -> None:
    await db.execute("DELETE FROM desk_sessions WHERE ends_at < now()")
    await db.execute("INSERT INTO desk_sessions VALUES ($1, $2, $3, now() + $4)", digest, name, role, lasting)


async def holder(db: Connection, digest: bytes) -> tuple[str, str] | None:
    """The name and the role."""
    row = await db.fetchrow("SELECT name, role FROM desk_sessions WHERE digest = $1 AND ends_at > now()", digest)
    return (row["name"], row["role"]) if row else None


async def end(db: Connection, digest: bytes) -> None:
    await db.execute("DELETE FROM desk_sessions WHERE digest = $1", digest)
