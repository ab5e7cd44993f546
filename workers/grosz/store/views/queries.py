"""What the commands ask of the database. Anything that grows with the portfolio comes in batches."""

from collections.abc import AsyncIterator, Collection, Sequence

from grosz.billing.holds import Hold
from grosz.dates import Period
from grosz.events.envelope import Event
from grosz.events.invoices import Invoice
from grosz.store.database import Connection
from grosz.store.incoming import facts
from grosz.store.incoming.rows import FactRow
from grosz.store.issued import ledger

BATCH_ROWS = 500


async def document(db: Connection, number: str) -> Invoice | None:
    row = await db.fetchrow("SELECT body, corrects IS NOT NULL FROM documents WHERE number = $1", number)
    return ledger.document_from(row[0], is_correction=row[1]) if row else None


async def later_corrections(db: Connection, number: str) -> list[str]:
    rows = await db.fetch(
        """
        SELECT later.number FROM documents AS this JOIN documents AS later USING (point, last_day, contract)
        WHERE this.number = $1 AND later.revision > this.revision ORDER BY later.revision
        """,
        number,
    )
    return [later for (later,) in rows]


async def documents(db: Connection, days: Period, *, by_issue_date: bool) -> AsyncIterator[Invoice]:
    """Those issued in these days, or else those whose period ends in them. It needs a transaction."""
    select = f"SELECT body, corrects IS NOT NULL FROM documents WHERE {'issue_date' if by_issue_date else 'last_day'}"
    async for body, is_correction in db.cursor(f"{select} BETWEEN $1 AND $2", *days, prefetch=BATCH_ROWS):
        yield ledger.document_from(body, is_correction=is_correction)


async def periods_of(db: Connection, contract: str) -> dict[str, Period]:
    rows = await db.fetch("SELECT number, first_day, last_day FROM documents WHERE contract = $1", contract)
    return {number: Period(first, last) for number, first, last in rows}


async def notices_of(db: Connection, contract: str, type: str) -> list[bytes]:
    rows = await db.fetch("SELECT body FROM notices WHERE contract = $1 AND type = $2", contract, type)
    return [body for (body,) in rows]


async def holds_of(db: Connection, contract: str) -> dict[str, Hold]:
    rows = await db.fetch(
        """
        SELECT id, hold_code, hold_reason FROM points
        WHERE hold_code IS NOT NULL AND id IN (SELECT point FROM supplies WHERE contract = $1) ORDER BY id
        """,
        contract,
    )
    return {point: Hold(code, reason) for point, code, reason in rows}


async def contracts_on(db: Connection, offers: Collection[str]) -> AsyncIterator[list[str]]:
    """Those that any signing has put on one of these offers."""
    cursor = await db.cursor("SELECT DISTINCT contract FROM supplies WHERE offer = ANY($1)", offers)
    while rows := await cursor.fetch(BATCH_ROWS):
        yield [contract for (contract,) in rows]


async def faulty_contracts(db: Connection) -> dict[str, str]:
    rows = await db.fetch("SELECT id, fault FROM contracts WHERE fault IS NOT NULL ORDER BY id")
    return {row["id"]: row["fault"] for row in rows}


async def open_rejections(db: Connection, among: Sequence[int] | None = None) -> set[int]:
    rows = await db.fetch(
        "SELECT position FROM rejections WHERE closed_at IS NULL AND ($1::numeric[] IS NULL OR position = ANY($1))",
        among,
    )
    return {position for (position,) in rows}


async def conflicts_with_a_fact(db: Connection, event: Event) -> bool:
    stored = await facts.named(db, [(event.id, event.source)])
    return not all(map(FactRow.of(event).says_the_same_as, stored.values()))
