"""What commands, gauges and the audit ask about KSeF."""

import json
from collections.abc import AsyncIterator, Collection
from datetime import date, datetime
from typing import NamedTuple

from grosz.dates import DAY, Period, due_date, midnight
from grosz.events import topics
from grosz.events.ksef import KsefAccepted
from grosz.events.output import Buyer
from grosz.store.bodies import unpack
from grosz.store.database import Connection
from grosz.store.ksef.registrations import SELECT, Registration

OPEN_STATES = ("waiting", "sent", "refused")
_SETBACKS_WORTH_TELLING = 3


class KsefBacklog(NamedTuple):
    counts: dict[str, int]
    oldest_seconds: float
    """Of those that are waiting or sent."""
    first_issued: date | None

    @property
    def last_day(self) -> date | None:
        """An offline invoice is due in KSeF on the next working day."""
        return due_date(self.first_issued, 1) if self.first_issued else None

    @property
    def deadline(self) -> datetime | None:
        return midnight(self.last_day + DAY) if self.last_day else None


class HeldDocument(NamedTuple):
    number: str
    point: str
    code: str
    reason: str


class UnsentDocument(NamedTuple):
    number: str
    contract: str
    point: str
    issue_date: date
    buyer: Buyer


async def backlog(db: Connection) -> KsefBacklog:
    rows = await db.fetch(
        """
        SELECT state, count(*), date_part('epoch', now() - min(waiting_since)) AS seconds,
            min(issue_date) FILTER (WHERE NOT is_asked_for) AS first_issued
        FROM ksef_documents WHERE state <> 'registered' GROUP BY state
        """
    )
    return KsefBacklog(
        dict.fromkeys(OPEN_STATES, 0) | {row["state"]: row["count"] for row in rows},
        max((row["seconds"] for row in rows if row["state"] != "refused"), default=0),
        min((row["first_issued"] for row in rows if row["first_issued"]), default=None),
    )


async def registered_count(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM ksef_documents WHERE ksef_number IS NOT NULL"))


async def held(db: Connection, *, point: str | None = None) -> list[HeldDocument]:
    """Refused documents, the corrections that wait for them, and those that KSeF keeps failing on."""
    rows = await db.fetch(
        """
        SELECT * FROM (
            SELECT number, point, code, reason FROM ksef_documents WHERE state = 'refused'
            UNION ALL
            SELECT own.number, own.point, 'invoice_refused', 'It waits for the KSeF number of ' || corrects || '.'
            FROM ksef_documents AS own JOIN documents USING (number)
            JOIN ksef_documents AS invoice ON invoice.number = corrects
            WHERE own.needs_xml AND own.hash IS NULL AND invoice.state = 'refused'
            UNION ALL
            SELECT number, point, 'retrying', format('Sent %s times. Last: %s %s', setbacks, code, reason)
            FROM ksef_documents WHERE state IN ('waiting', 'sent') AND setbacks >= $2
        ) AS held WHERE $1::text IS NULL OR point = $1 ORDER BY number
        """,
        point,
        _SETBACKS_WORTH_TELLING,
    )
    return list(map(HeldDocument._make, rows))


async def named(db: Connection, names: Collection[str]) -> list[Registration]:
    """By their own numbers or their KSeF numbers."""
    rows = await db.fetch(f"{SELECT} WHERE number = ANY($1) OR ksef_number = ANY($1) ORDER BY number", names)
    return list(map(Registration._make, rows))


async def refused(db: Connection) -> list[Registration]:
    return list(map(Registration._make, await db.fetch(f"{SELECT} WHERE state = 'refused' ORDER BY number")))


async def unsent(
    db: Connection, *, issued_in: Period, numbers: Collection[str] | None = None
) -> AsyncIterator[UnsentDocument]:
    """Documents that are not enrolled, invoices before corrections."""
    query = """
        SELECT number, contract, point, issue_date, body
        FROM documents WHERE issue_date BETWEEN $1 AND $2 AND ($3::text[] IS NULL OR number = ANY($3))
            AND NOT EXISTS (SELECT FROM ksef_documents WHERE number = documents.number)
        ORDER BY corrects IS NOT NULL, number
    """
    async for *fields, body in db.cursor(query, issued_in.first, issued_in.last, numbers):
        yield UnsentDocument._make((*fields, Buyer.model_validate(json.loads(unpack(body))["data"]["customer"])))


async def has_read_the_topic(db: Connection) -> bool:
    """Whether every document has left the outbox, and the role has seen it."""
    is_behind = await db.fetchval(
        """
        SELECT EXISTS (SELECT FROM outbox WHERE document IS NOT NULL) OR EXISTS (
            SELECT FROM progress LEFT JOIN ksef_progress AS own USING (partition)
            WHERE topic = $1 AND progress.next_offset > coalesce(own.next_offset, 0)
        )
        """,
        topics.INVOICES,
    )
    return not is_behind


class AuditedRegistration(NamedTuple):
    number: str
    contract: str
    ksef_number: str | None
    hash: str | None
    session: str | None
    has_document: bool
    has_own_xml: bool
    names_its_invoice: bool
    shares_ksef_number: bool
    awaits_upo: bool


async def audited(db: Connection, *, batch_size: int) -> AsyncIterator[list[AuditedRegistration]]:
    """By session, so that each UPO is read once."""
    cursor = await db.cursor(
        """
        SELECT own.number, own.contract, own.ksef_number, own.hash, own.session,
            coalesce((document.contract, document.point) = (own.contract, own.point), false),
            own.xml IS NULL OR encode(sha256(own.xml), 'base64') = own.hash,
            own.corrects_ksef_number IS NULL OR coalesce(own.corrects_ksef_number = invoice.ksef_number, true),
            EXISTS (SELECT FROM ksef_documents WHERE ksef_number = own.ksef_number AND number <> own.number),
            EXISTS (SELECT FROM ksef_sessions WHERE reference = own.session AND look_at IS NOT NULL)
        FROM ksef_documents AS own LEFT JOIN documents AS document USING (number)
        LEFT JOIN ksef_documents AS invoice ON invoice.number = document.corrects
        ORDER BY own.session, own.number
        """
    )
    while rows := await cursor.fetch(batch_size):
        yield list(map(AuditedRegistration._make, rows))


async def acceptances(db: Connection, contracts: Collection[str]) -> list[KsefAccepted]:
    rows = await db.fetch("SELECT body FROM facts WHERE subject = ANY($1) AND type = 'ksef.accepted'", contracts)
    return [KsefAccepted.model_validate_json(body) for (body,) in rows]
