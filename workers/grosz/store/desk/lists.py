"""The desk's lists and look-ups."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.holds import Hold
from grosz.billing.price_table import Reach
from grosz.dates import NEVER, Period
from grosz.events.envelope import Event
from grosz.store.database import Connection, columns
from grosz.store.incoming import facts
from grosz.store.incoming.rows import FactRow, event_from
from grosz.store.standing.points import HeldPoint


class DocumentHead(NamedTuple):
    """A row of `documents`, without its body."""

    number: str
    contract: str
    point: str
    first_day: date
    last_day: date
    revision: int
    corrects: str | None
    issue_date: date
    due_date: date
    kwh: int
    estimated: bool
    gross: Decimal


class IssuedOnDay(NamedTuple):
    day: date
    invoices: int
    invoiced: Decimal
    corrections: int
    corrected: Decimal


_HEADS = f"SELECT {', '.join(DocumentHead._fields)} FROM documents"


async def _heads(db: Connection, test: str, *arguments: object) -> list[DocumentHead]:
    return list(map(DocumentHead._make, await db.fetch(f"{_HEADS} WHERE {test}", *arguments)))


async def documents_of_contract(db: Connection, contract: str) -> list[DocumentHead]:
    """The newest first."""
    order = "issue_date DESC, last_day DESC, revision DESC, point"
    return await _heads(db, f"contract = $1 ORDER BY {order}", contract)


async def documents_of_points(db: Connection, points: Collection[str]) -> list[DocumentHead]:
    return await _heads(db, "point = ANY($1) ORDER BY point, last_day, contract, revision", points)


async def documents_numbered(db: Connection, numbers: Collection[str]) -> list[DocumentHead]:
    return await _heads(db, "number = ANY($1) ORDER BY issue_date DESC, number", numbers)


async def counters(db: Connection) -> dict[str, int]:
    return {row["series"]: row["last"] for row in await db.fetch("SELECT series, last FROM counters ORDER BY series")}


async def issued_by_day(db: Connection, days: Period) -> list[IssuedOnDay]:
    rows = await db.fetch(
        """
        SELECT issue_date,
            count(*) FILTER (WHERE revision = 0), coalesce(sum(gross) FILTER (WHERE revision = 0), 0.00),
            count(*) FILTER (WHERE revision > 0), coalesce(sum(gross) FILTER (WHERE revision > 0), 0.00)
        FROM documents WHERE issue_date BETWEEN $1 AND $2 GROUP BY issue_date ORDER BY issue_date
        """,
        *days,
    )
    return list(map(IssuedOnDay._make, rows))


async def contracts_after(db: Connection, after: str, *, limit: int) -> list[str]:
    return [id for (id,) in await db.fetch("SELECT id FROM contracts WHERE id > $1 ORDER BY id LIMIT $2", after, limit)]


async def events_about(db: Connection, subject: str) -> list[Event]:
    """Of a contract, a point or a price. Interval data are left out."""
    rows = await db.fetch("SELECT type, body FROM facts WHERE subject = $1 AND ends_by = $2", subject, NEVER)
    return [event_from(type, body) for type, body in rows]


async def facts_named(db: Connection, names: Collection[tuple[str, str]]) -> dict[tuple[str, str], FactRow]:
    """By source and id."""
    found = await facts.named(db, {(id, source) for source, id in names})
    return {(row.source, row.id): row for row in found.values()}


async def notice_bodies(db: Connection, ids: Collection[str]) -> dict[str, bytes]:
    rows = await db.fetch("SELECT id, body FROM notices WHERE id = ANY($1)", ids)
    return {row["id"]: row["body"] for row in rows}


async def hold_counts(db: Connection) -> dict[str, int]:
    rows = await db.fetch("SELECT hold_code, count(*) FROM points WHERE hold_code IS NOT NULL GROUP BY hold_code")
    return {row["hold_code"]: row["count"] for row in rows}


async def held_after(db: Connection, code: str | None, after: str, *, limit: int) -> list[HeldPoint]:
    rows = await db.fetch(
        """
        WITH held AS MATERIALIZED (SELECT * FROM points WHERE hold_code IS NOT NULL)
        SELECT id, hold_code, hold_reason, held_since, stopped_to, stopped_gross FROM held
        WHERE hold_code = coalesce($1, hold_code) AND id > $2 ORDER BY id LIMIT $3
        """,
        *(code, after, limit),
    )
    return [HeldPoint(id, Hold(code, reason), *rest) for id, code, reason, *rest in rows]


async def held_among(db: Connection, points: Collection[str]) -> dict[str, HeldPoint]:
    rows = await db.fetch(
        "SELECT id, hold_code, hold_reason, held_since, stopped_to, stopped_gross FROM points WHERE id = ANY($1)",
        points,
    )
    return {id: HeldPoint(id, Hold(code, reason), *rest) for id, code, reason, *rest in rows if code}


_STUCK = "FROM contracts WHERE (waiting > 0 OR fault IS NOT NULL)"


async def stuck_contracts(db: Connection, after: str, *, limit: int) -> list[tuple[str, int, str | None]]:
    """Each with the events that wait for its signing, or the fault in its review."""
    rows = await db.fetch(f"SELECT id, waiting, fault {_STUCK} AND id > $1 ORDER BY id LIMIT $2", after, limit)
    return [(id, waiting, fault) for id, waiting, fault in rows]


async def count_stuck_contracts(db: Connection) -> int:
    return int(await db.fetchval(f"SELECT count(*) {_STUCK}"))


async def count_open_rejections(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM rejections WHERE closed_at IS NULL"))


_REFUSED = "FROM ksef_documents WHERE state <> 'registered' AND state = 'refused'"


async def refused_by_ksef(db: Connection, after: str, *, limit: int) -> list[str]:
    rows = await db.fetch(
        f"WITH refused AS MATERIALIZED (SELECT number {_REFUSED}) "
        "SELECT number FROM refused WHERE number > $1 ORDER BY number LIMIT $2",
        *(after, limit),
    )
    return [number for (number,) in rows]


async def count_refused_by_ksef(db: Connection) -> int:
    return int(await db.fetchval(f"SELECT count(*) {_REFUSED}"))


async def points_waiting_for(db: Connection, changes: Collection[str]) -> set[str]:
    return {point for (point,) in await db.fetch("SELECT point FROM withheld WHERE change = ANY($1)", changes)}


async def points_reached(db: Connection, reaches: Sequence[Reach]) -> set[str]:
    query = "SELECT point FROM supplies WHERE offer = coalesce($1, offer) AND area = coalesce($2, area)"
    return {point for reach in {each[:2] for each in reaches} for (point,) in await db.fetch(query, *reach)}


async def entries_tied_by(db: Connection, ties: Collection[tuple[str | None, str | None]]) -> set[str]:
    """Stored bank entries that could reverse, or be reversed by, entries with these ties."""
    query = "SELECT entry FROM bank_facts WHERE {} = ANY($1)"
    by_column = zip(("reference_tie", "title_tie"), columns(ties), strict=False)
    return {entry for column, own in by_column for (entry,) in await db.fetch(query.format(column), own)}


async def count_waiting_entries(db: Connection) -> int:
    return int(await db.fetchval("SELECT count(*) FROM bank_entries WHERE waiting <> 0"))


async def is_being_billed(
    db: Connection, points: Collection[str], contracts: Collection[str], *, or_any_entry: bool
) -> bool:
    query = """
        SELECT EXISTS (SELECT FROM due_points WHERE id = ANY($1))
            OR EXISTS (SELECT FROM due_contracts WHERE id = ANY($2))
            OR ($3 AND EXISTS (SELECT FROM due_entries))
    """
    return bool(await db.fetchval(query, points, contracts, or_any_entry))
