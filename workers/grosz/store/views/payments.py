"""Bank entries for a person to look at: those that wait, with whose they may be, and any one by its name."""

from collections.abc import AsyncIterator, Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.bank.entries import BankTotals, Placement
from grosz.billing.bank.suggestions import MOST_FOR_A_LEAD, Hints, LeadsFollowed, PlacedEntry
from grosz.billing.day import BillingDay
from grosz.dates import ALWAYS
from grosz.store.bank import listings, placements, statements
from grosz.store.database import Connection
from grosz.store.standing import books
from grosz.tariffs.rulebook import Settings

_BATCH_CONTRACTS = 500


async def totals(db: Connection) -> BankTotals:
    row = await db.fetchrow(
        """
        SELECT count(*), count(*) FILTER (WHERE waiting <> 0), coalesce(sum(amount), 0.00), coalesce(sum(booked), 0.00),
            coalesce(sum(waiting), 0.00), coalesce(sum(not_a_customers), 0.00), coalesce(sum(reversed), 0.00)
        FROM bank_entries WHERE day IS NOT NULL
        """
    )
    assert row
    return BankTotals(*row)


async def waiting(
    db: Connection, today: BillingDay, *, limit: int, after: tuple[date, str] = (ALWAYS, "")
) -> list[PlacedEntry]:
    """The oldest first. `after` is the date and the name of the last on the page before."""
    query = "SELECT name FROM bank_entries WHERE waiting <> 0 AND (day, name) > ($2, $3) ORDER BY day, name LIMIT $1"
    return await by_name(db, today, [name for (name,) in await db.fetch(query, limit, *after)])


async def by_name(db: Connection, today: BillingDay, names: Collection[str]) -> list[PlacedEntry]:
    """In the order of their dates. A name that no standing entry has is left out."""
    rows, bookings = await placements.rows_of(db, names), await placements.bookings_from(db, names)
    entries = [
        PlacedEntry(name, event, assignment, Placement(tuple(bookings[name]), *rows[name][5:]))
        for name, event, assignment, _ in await statements.load(db, rows.keys(), today.date)
        if event
    ]
    directory = await listings.empty_directory(db, today.rules, today.date, await listings.counters(db))
    hints = Hints(entries, directory)
    contracts = hints.follow(await _followed(db, hints))
    return hints.suggested(await books.load(db, contracts))


async def _followed(db: Connection, hints: Hints) -> LeadsFollowed:
    documents = await db.fetch("SELECT number, contract FROM documents WHERE number = ANY($1)", hints.documents)
    paid_for = await db.fetch(
        """
        SELECT account, array_agg(DISTINCT contract) FROM unnest($1::text[]) AS account, LATERAL (
            SELECT name FROM bank_entries WHERE payer_account = account AND booked > 0 ORDER BY day DESC, name LIMIT $2
        ) AS latest JOIN bookings ON entry = name GROUP BY account
        """,
        hints.payer_accounts,
        MOST_FOR_A_LEAD,
    )
    by_key = await listings.contracts_by_key(db, hints.keys, limit=MOST_FOR_A_LEAD)
    return LeadsFollowed(by_key, {row[0]: row[1] for row in documents}, {row[0]: row[1] for row in paid_for})


async def contract_of(db: Connection, typed: str) -> tuple[str, str | None] | None:
    """What a person means by a contract's id or a document's number: the contract, and any invoice."""
    if await db.fetchval("SELECT EXISTS (SELECT FROM supplies WHERE contract = $1)", typed):
        return typed, None
    contract = await db.fetchval("SELECT contract FROM documents WHERE number = $1", typed)
    return (contract, typed) if contract else None


async def contract_batches(db: Connection) -> AsyncIterator[list[str]]:
    """Every contract that may have an account. It needs a transaction."""
    paid = "SELECT subject FROM facts WHERE type = 'payment.received'"
    cursor = await db.cursor(f"SELECT contract FROM supplies UNION {paid}")
    while rows := await cursor.fetch(_BATCH_CONTRACTS):
        yield [contract for (contract,) in rows]


async def not_all_booked(db: Connection) -> AsyncIterator[tuple[str, date, Placement]]:
    """Without their bookings. It needs a transaction."""
    query = "SELECT name, day, waiting, not_a_customers, reversed FROM bank_entries WHERE amount <> booked"
    async for name, day, *amounts in db.cursor(query):
        yield name, day, Placement((), *amounts)


class MoneyOwed(NamedTuple):
    """In zł. The contracts' figures are as of each one's last review, and zero unless payments are fed."""

    owed: Decimal
    overdue: Decimal
    credit: Decimal
    unmatched_in: Decimal
    unmatched_out: Decimal
    unmatched_entries: int
    oldest_unmatched: date | None
    """Of money that came in."""
    due_entries: int
    latest_entry: date | None


async def money_owed(db: Connection, settings: Settings) -> MoneyOwed:
    row = await db.fetchrow(
        """
        SELECT *, (SELECT count(*) FROM due_entries), (SELECT max(day) FROM bank_entries) FROM (
            SELECT coalesce(sum(greatest(balance, 0)), 0), coalesce(sum(overdue), 0),
                coalesce(-sum(least(balance, 0)), 0)
            FROM contracts WHERE $1
        ) AS accounts, (
            SELECT coalesce(sum(greatest(waiting, 0)), 0), coalesce(-sum(least(waiting, 0)), 0), count(*),
                min(day) FILTER (WHERE waiting > 0)
            FROM bank_entries WHERE waiting <> 0
        ) AS entries
        """,
        settings.payments_are_fed,
    )
    assert row
    return MoneyOwed(*row)
