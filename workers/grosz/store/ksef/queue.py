"""Documents on their way to KSeF: enrolled, given their XML, put in a session, and taken out of it."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from grosz.events.invoices import Correction, Invoice
from grosz.store.database import Connection, columns
from grosz.store.ksef import reports
from grosz.store.ksef.switch import KsefSwitch


class Unrendered(NamedTuple):
    number: str
    contract: str
    point: str
    attempt: int
    is_registered: bool
    hash: str | None
    """Known already where a restore has lost the XML."""
    corrects_ksef_number: str | None
    is_correction: bool
    body: bytes


class RenderedXml(NamedTuple):
    number: str
    issue_date: date
    seller_nip: str
    hash: str
    corrects_ksef_number: str | None
    xml: bytes


class Underway(NamedTuple):
    """A document that has its XML, and no number yet."""

    number: str
    contract: str
    point: str
    attempt: int
    issue_date: date
    seller_nip: str
    hash: str
    corrects_ksef_number: str | None
    duplicate_of: str | None


_UNDERWAY = f"SELECT {', '.join(Underway._fields)} FROM ksef_documents"


async def enrol(db: Connection, documents: Sequence[Invoice], switch: KsefSwitch) -> None:
    """Those that the switch takes, and later corrections of any that went."""
    chosen = [document for document in documents if switch.takes(document.number, document.customer)]
    later = [d for d in documents if isinstance(d, Correction) and switch.came_after(d.number)]
    if later:
        rows = await db.fetch("SELECT number FROM ksef_documents WHERE number = ANY($1)", [d.corrects for d in later])
        gone = {row["number"] for row in rows} | {document.number for document in chosen}
        chosen += [correction for correction in later if correction.corrects in gone]
    if chosen:
        await reports.lock(db)
        await db.execute(
            """
            INSERT INTO ksef_documents (number, contract, point, issue_date)
            SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::date[]) ON CONFLICT DO NOTHING
            """,
            *columns((each.number, each.contract, each.point, each.issue_date) for each in chosen),
        )


async def unrendered(db: Connection, *, limit: int) -> list[Unrendered]:
    """A correction is left out for as long as its invoice is on its way."""
    rows = await db.fetch(
        """
        SELECT own.number, own.contract, own.point, own.attempt, own.state = 'registered', own.hash,
            CASE WHEN own.hash IS NULL THEN invoice.ksef_number ELSE own.corrects_ksef_number END,
            document.corrects IS NOT NULL, document.body
        FROM ksef_documents AS own
        JOIN LATERAL (SELECT * FROM documents WHERE number = own.number OFFSET 0) AS document ON true
        LEFT JOIN LATERAL (SELECT * FROM ksef_documents WHERE number = document.corrects OFFSET 0) AS invoice ON true
        WHERE own.needs_xml AND (own.hash IS NOT NULL OR coalesce(invoice.state, 'registered') = 'registered')
        ORDER BY own.number LIMIT $1
        """,
        limit,
    )
    return list(map(Unrendered._make, rows))


async def keep_xml(db: Connection, rendered: Sequence[RenderedXml]) -> None:
    """The first to be stored stands."""
    if rendered:
        await db.execute(
            """
            UPDATE ksef_documents AS own SET needs_xml = false, issue_date = new.issue_date, seller_nip = new.nip,
                hash = new.hash, corrects_ksef_number = new.corrects, xml = new.xml
            FROM unnest($1::text[], $2::date[], $3::text[], $4::text[], $5::text[], $6::bytea[])
                AS new (number, issue_date, nip, hash, corrects, xml)
            WHERE own.number = new.number AND own.needs_xml AND coalesce(own.hash, new.hash) = new.hash
            """,
            *columns(rendered),
        )


async def do_without_xml(db: Connection, numbers: Collection[str]) -> None:
    await db.execute("UPDATE ksef_documents SET needs_xml = false WHERE number = ANY($1)", numbers)


async def overdue(db: Connection, patience: timedelta, *, limit: int) -> list[Underway]:
    """Those that their customers have waited too long for."""
    rows = await db.fetch(
        f"""
        {_UNDERWAY} WHERE state IN ('waiting', 'sent') AND certificate_link IS NULL AND NOT is_asked_for
            AND waiting_since < now() - $1::interval AND NOT needs_xml
        ORDER BY waiting_since LIMIT $2
        """,
        patience,
        limit,
    )
    return list(map(Underway._make, rows))


async def ready(db: Connection, today: date, *, is_offline: bool, limit: int) -> list[str]:
    """The oldest of one mode: a session declares it for all of its invoices."""
    rows = await db.fetch(
        """
        SELECT number FROM ksef_documents
        WHERE state = 'waiting' AND NOT needs_xml AND (issue_date < $1 OR certificate_link IS NOT NULL) = $2
        ORDER BY waiting_since LIMIT $3
        """,
        today,
        is_offline,
        limit,
    )
    return [row["number"] for row in rows]


async def xml_of(db: Connection, numbers: Collection[str]) -> dict[str, bytes]:
    rows = await db.fetch("SELECT number, xml FROM ksef_documents WHERE number = ANY($1) AND xml IS NOT NULL", numbers)
    return {row["number"]: row["xml"] for row in rows}


async def mark_sent(db: Connection, numbers: Collection[str], session: str) -> None:
    await db.execute(
        "UPDATE ksef_documents SET state = 'sent', session = $2 WHERE number = ANY($1) AND state = 'waiting'",
        numbers,
        session,
    )


async def in_session(db: Connection, session: str, hashes: Collection[str]) -> dict[str, Underway]:
    """By hash: those that still await their verdict from it."""
    rows = await db.fetch(f"{_UNDERWAY} WHERE state = 'sent' AND session = $1 AND hash = ANY($2)", session, hashes)
    return {row["hash"]: Underway._make(row) for row in rows}


async def unmatched_duplicates(db: Connection, session: str) -> list[Underway]:
    rows = await db.fetch(f"{_UNDERWAY} WHERE state = 'sent' AND session = $1 AND duplicate_of IS NOT NULL", session)
    return list(map(Underway._make, rows))


async def refer(db: Connection, duplicates: Sequence[tuple[str, str, str]]) -> None:
    """Each is a document, the session of its original and that one's KSeF number. Its verdict is sought there."""
    await db.executemany("UPDATE ksef_documents SET session = $2, duplicate_of = $3 WHERE number = $1", duplicates)


async def note_setbacks(db: Connection, setbacks: Sequence[tuple[str, str, str]]) -> None:
    """Each is a document, and the code and words of an error that is KSeF's own."""
    await db.executemany(
        """
        UPDATE ksef_documents SET state = 'waiting', session = NULL, duplicate_of = NULL, setbacks = setbacks + 1,
            code = $2, reason = $3
        WHERE number = $1
        """,
        setbacks,
    )


async def take_back(db: Connection, session: str, code: str, reason: str) -> int:
    """What has no verdict from the session goes again. Returns how many."""
    rows = await db.fetch(
        """
        UPDATE ksef_documents SET state = 'waiting', session = NULL, setbacks = setbacks + 1, code = $2, reason = $3
        WHERE state = 'sent' AND session = $1 RETURNING true
        """,
        session,
        code,
        reason,
    )
    return len(rows)
