"""The events that the mailer has dealt with, so that a replay sends nothing again."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from grosz.store.bodies import unpack
from grosz.store.database import Connection

MailStatus = Literal["waiting", "delivered", "failed", "written", "dropped"]


class Mailing(NamedTuple):
    id: str
    status: MailStatus
    reason: str | None
    reports: int
    body: bytes | None
    """The event. It is not known for a document that Grosz 0.1.0 delivered."""


_SELECT = """
    SELECT id, status, reason, reports, coalesce(
        (SELECT body FROM waiting_mail WHERE id = mailings.id),
        (SELECT body FROM notices WHERE id = mailings.id),
        (SELECT body FROM documents WHERE number = mailings.document)
    ) FROM mailings
"""


def _mailing(id: str, status: MailStatus, reason: str | None, reports: int, body: bytes | None) -> Mailing:
    return Mailing(id, status, reason, reports, body and unpack(body))


async def handled(db: Connection, ids: Collection[str]) -> set[str]:
    return {id for (id,) in await db.fetch("SELECT id FROM mailings WHERE id = ANY($1)", ids)}


async def begin(db: Connection, id: str, *, document: str | None) -> bool:
    """Whether this transaction is the one to deal with the event. A rival waits here, and is then told no."""
    insert = "INSERT INTO mailings (id, status, document, reports) VALUES ($1, '', $2, 0)"
    return bool(await db.fetchval(f"{insert} ON CONFLICT DO NOTHING RETURNING true", id, document))


async def end(db: Connection, id: str, status: MailStatus, reason: str | None) -> int:
    """Returns how often the mail has now ended. It may bounce after its delivery, and be sent again."""
    update = "UPDATE mailings SET status = $2, reason = $3, reports = reports + 1, handled_at = now() WHERE id = $1"
    return int(await db.fetchval(f"{update} RETURNING reports", id, status, reason))


async def wait(db: Connection, id: str, reason: str) -> None:
    await db.execute("UPDATE mailings SET status = 'waiting', reason = $2 WHERE id = $1", id, reason)


async def lock(db: Connection, id: str) -> Mailing | None:
    """Waits for a mailer that is trying it. As there, the row in the queue is locked first."""
    await db.execute("SELECT FROM waiting_mail WHERE id = $1 FOR UPDATE", id)
    row = await db.fetchrow(f"{_SELECT} WHERE id = $1 FOR UPDATE", id)
    return _mailing(*row) if row else None


async def with_status(db: Connection, status: Literal["waiting", "failed"], *, limit: int) -> list[Mailing]:
    """Waiting mail from the oldest, and failed mail from the newest."""
    if status == "waiting":
        query = f"{_SELECT} JOIN waiting_mail USING (id) ORDER BY position LIMIT $1"
    else:
        query = f"{_SELECT} WHERE status = 'failed' ORDER BY handled_at DESC LIMIT $1"
    return [_mailing(*row) for row in await db.fetch(query, limit)]


async def failed_for(db: Connection, words: str) -> list[str]:
    query = "SELECT id FROM mailings WHERE status = 'failed' AND strpos(reason, $1) > 0 ORDER BY handled_at"
    return [id for (id,) in await db.fetch(query, words)]


async def is_new_bounce(db: Connection, digest: str) -> bool:
    return bool(await db.fetchval("INSERT INTO bounces VALUES ($1) ON CONFLICT DO NOTHING RETURNING true", digest))
