"""What is left after erasures: their record, the names that must not come back, and the accounts' sums."""

from collections.abc import AsyncIterator, Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from grosz.dates import Period
from grosz.events.invoices import Correction, Invoice
from grosz.store.database import Connection

_ERASING_LOCK = 0x67726F41


class Erasure(NamedTuple):
    id: int
    at: datetime
    day: date
    erased_by: str
    reason: str
    customers: int
    contracts: int
    documents: int
    written_off: Decimal


class Posting(NamedTuple):
    voucher: int
    day: date
    kind: str
    account: str
    amount: Decimal
    """A debit is positive."""


def of_contract(id: str) -> str:
    return f"contract {id}"


def of_event(source: str, id: str) -> str:
    return f"event {source}\x1f{id}"


def of_entry(name: str) -> str:
    return f"entry {name}"


async def keep_others_out(db: Connection) -> None:
    await db.execute("SELECT pg_advisory_xact_lock($1)", _ERASING_LOCK)


async def any_so_far(db: Connection) -> bool:
    """Waits for an erasure that is under way, and lets none start until the transaction ends. Take it first."""
    await db.execute("SELECT pg_advisory_xact_lock_shared($1)", _ERASING_LOCK)
    return await any_committed(db)


async def any_committed(db: Connection) -> bool:
    """It waits for nobody, so it is safe under other locks."""
    return await db.fetchval("SELECT min(id) FROM erasures") is not None


async def among(db: Connection, names: Collection[str]) -> dict[str, date]:
    """Those that were erased, each with the day."""
    rows = await db.fetch(
        """
        SELECT name, day FROM unnest($1::text[]) AS name,
            LATERAL (SELECT day FROM erased_names WHERE digest = name_digest(name) OFFSET 0) AS erased
        """,
        names,
    )
    return {row["name"]: row["day"] for row in rows}


async def contracts_among(db: Connection, ids: Iterable[str]) -> set[str]:
    """As `any_so_far` does, it holds erasures off."""
    names = {of_contract(id): id for id in ids}
    return {names[name] for name in await among(db, names.keys())} if names and await any_so_far(db) else set()


async def contract_erased_on(db: Connection, id: str) -> date | None:
    return (await among(db, [of_contract(id)])).get(of_contract(id))


async def document_erased_on(db: Connection, number: str) -> date | None:
    query = "SELECT day FROM erased_documents JOIN erasures ON id = erasure WHERE number = $1"
    day: date | None = await db.fetchval(query, number)
    return day


async def erased_numbers(db: Connection, numbers: Collection[str]) -> set[str]:
    return {each for (each,) in await db.fetch("SELECT number FROM erased_documents WHERE number = ANY($1)", numbers)}


async def every_number(db: Connection) -> AsyncIterator[str]:
    """It needs a transaction, as do the next two."""
    async for (number,) in db.cursor("SELECT number FROM erased_documents", prefetch=5000):
        yield number


async def documents(db: Connection, days: Period, *, by_issue_date: bool) -> AsyncIterator[Invoice]:
    select = f"SELECT body, is_correction FROM erased_documents WHERE {'issue_date' if by_issue_date else 'last_day'}"
    async for body, is_correction in db.cursor(f"{select} BETWEEN $1 AND $2", *days, prefetch=500):
        yield (Correction if is_correction else Invoice).model_validate_json(body)


async def postings(db: Connection, days: Period) -> AsyncIterator[tuple[int, Posting]]:
    """Each with its erasure."""
    select = f"SELECT erasure, {', '.join(Posting._fields)} FROM erased_postings WHERE day BETWEEN $1 AND $2"
    async for erasure, *posting in db.cursor(f"{select} ORDER BY erasure, voucher, amount DESC", *days, prefetch=5000):
        yield erasure, Posting(*posting)


async def record(db: Connection) -> list[Erasure]:
    return list(map(Erasure._make, await db.fetch(f"SELECT {', '.join(Erasure._fields)} FROM erasures ORDER BY id")))
