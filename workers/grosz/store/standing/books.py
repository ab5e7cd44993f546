"""Contracts' books: their facts, documents and money."""

from collections.abc import Collection, Mapping

from grosz.billing.accounts.books import Books, invoices_not_its_own
from grosz.store.bank import placements
from grosz.store.database import Connection
from grosz.store.issued import ledger
from grosz.store.standing import contracts

_HAS_PAYMENTS = """(
    EXISTS (SELECT FROM facts WHERE type = 'payment.received' {0})
    OR EXISTS (SELECT FROM bookings WHERE true {1})
)"""


async def load(db: Connection, ids: Collection[str]) -> dict[str, Books]:
    files, entries = await contracts.load_files(db, ids), await ledger.entries(db, ids)
    bookings = await placements.bookings_of(db, ids)
    return await _with_strangers(db, {id: Books(files[id], entries[id], bookings[id]) for id in ids})


async def _with_strangers(db: Connection, books: Mapping[str, Books]) -> dict[str, Books]:
    named = {id: numbers for id, each in books.items() if (numbers := invoices_not_its_own(each))}
    issued = await ledger.known_numbers(db, set().union(*named.values())) if named else set()
    return {**books, **{id: books[id]._replace(strangers=numbers & issued) for id, numbers in named.items()}}


async def any_payments(db: Connection) -> bool:
    return bool(await db.fetchval(f"SELECT {_HAS_PAYMENTS.format('', '')}"))


async def paying_relatives(db: Connection, ids: Collection[str]) -> list[tuple[str, str, str]]:
    """For these contracts: each customer that they have had, and its contracts that may have a payment."""
    rows = await db.fetch(
        f"""
        SELECT own.contract, customer, other.contract
        FROM (SELECT DISTINCT contract, customer FROM supplies WHERE contract = ANY($1)) AS own,
            LATERAL (SELECT DISTINCT contract FROM supplies WHERE customer = own.customer) AS other
        WHERE {_HAS_PAYMENTS.format("AND subject = other.contract", "AND contract = other.contract")}
        """,
        ids,
    )
    return [(contract, customer, other) for contract, customer, other in rows]
