"""Bank entries for a person to look at: those that wait, with whose they may be, and any one by its name."""

from collections.abc import Collection
from datetime import date

from grosz.billing.bank.entries import BankTotals, Placement
from grosz.billing.bank.suggestions import MOST_FOR_A_LEAD, Hints, LeadsFollowed, PlacedEntry
from grosz.billing.day import BillingDay
from grosz.dates import ALWAYS
from grosz.store.bank import listings, placements, statements
from grosz.store.database import Connection
from grosz.store.standing import books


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
