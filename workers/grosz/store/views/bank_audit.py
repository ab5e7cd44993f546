"""Checks that every grosz of every bank entry is where its facts put it."""

from collections.abc import AsyncIterator, Iterator, Sequence

from grosz.billing.accounts.books import Booking
from grosz.billing.bank.entries import Placement, StatedEntry
from grosz.billing.day import BillingDay
from grosz.money import ZERO
from grosz.store.bank import placements
from grosz.store.bank.placements import EntryRow
from grosz.store.database import Connection

_BATCH_ENTRIES = 1000


async def unlisted_facts(db: Connection) -> list[str]:
    """Bank entries and assignments that matching would never see."""
    rows = await db.fetch(
        """
        SELECT source, id FROM facts WHERE type IN ('bank.entry', 'payment.assigned')
        EXCEPT SELECT source, id FROM bank_facts ORDER BY 1, 2
        """
    )
    return [f"{source}#{id}" for source, id in rows]


async def audited(db: Connection, today: BillingDay) -> AsyncIterator[tuple[str, list[str]]]:
    """Each entry, with what is wrong with it. One that is due to be placed is checked only against itself."""
    due = {name for (name,) in await db.fetch("SELECT name FROM due_entries UNION SELECT name FROM woken_entries")}
    every = "SELECT entry FROM bank_facts UNION SELECT name FROM bank_entries UNION SELECT entry FROM bookings"
    cursor = await db.cursor(f"{every} ORDER BY 1")
    while names := [name for (name,) in await cursor.fetch(_BATCH_ENTRIES)]:
        entries, placed, _ = await placements.match(db, names, today.rules, today.date)
        stated = {entry.name: entry for entry in entries}
        rows, bookings = await placements.rows_of(db, names), await placements.bookings_from(db, names)
        for name in names:
            faults = list(_sum_faults(rows.get(name), bookings[name]))
            tied = {name, *(each.counterpart for each in (rows.get(name), placed.get(name)) if each)}
            if tied.isdisjoint(due):
                faults += _differences(stated.get(name), placed.get(name), rows.get(name), bookings[name])
            yield name, faults


def _sum_faults(row: EntryRow | None, bookings: Sequence[Booking]) -> Iterator[str]:
    on_contracts, booked = sum((booking.amount for booking in bookings), ZERO), row.booked if row else ZERO
    if on_contracts != booked:
        yield f"{on_contracts} zł of it is on contracts, and it counts {booked} zł as booked."


def _differences(
    entry: StatedEntry | None, placed: Placement | None, row: EntryRow | None, bookings: Sequence[Booking]
) -> Iterator[str]:
    if entry is None or placed is None:
        yield "No fact states it."
    elif row is None:
        yield "It was never placed, and is not due to be."
    elif row[3:8] != (due := EntryRow.of(entry, placed))[3:8]:
        yield f"It stands as {_in_words(row)}, and its facts give {_in_words(due)}."
    elif [each[:5] for each in bookings] != [each[:5] for each in placed.bookings]:
        yield f"It is booked to {_where(bookings)}, and its facts give {_where(placed.bookings)}."


def _in_words(row: EntryRow) -> str:
    parts = {
        "booked": row.booked,
        "waiting": row.waiting,
        "no customer's": row.not_a_customers,
        "reversed": row.reversed,
    }
    return ", ".join(f"{amount} zł {where}" for where, amount in parts.items() if amount) or "nothing"


def _where(bookings: Sequence[Booking]) -> str:
    return "; ".join(" ".join((each.contract, *each.invoices, f"{each.amount} zł on {each.day}")) for each in bookings)
