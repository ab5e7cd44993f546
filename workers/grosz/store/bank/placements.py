"""Entries going in to matching, and where their money is when they come out."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.books import Booking
from grosz.billing.bank.directory import Directory
from grosz.billing.bank.entries import Placement, StatedEntry
from grosz.billing.bank.matching import place_entries
from grosz.billing.bank.numbers import keys_in, title_clues
from grosz.events.bank import plain_account
from grosz.events.envelope import Event
from grosz.money import ZERO
from grosz.store.bank import listings, statements
from grosz.store.database import Connection
from grosz.tariffs.rulebook import Rulebook

_BOOKING = ", ".join(Booking._fields)


class EntryRow(NamedTuple):
    """A row of `bank_entries`."""

    name: str
    day: date | None
    payer_account: str | None
    amount: Decimal
    booked: Decimal
    waiting: Decimal
    not_a_customers: Decimal
    reversed: Decimal
    why: str | None
    counterpart: str | None
    wake_on: date

    @staticmethod
    def of(entry: StatedEntry, placed: Placement) -> "EntryRow":
        data = entry.event.data if entry.event else None
        payer = plain_account(data.payer_account) if data and data.payer_account else None
        said = data.date if data else None, payer, data.amount if data else ZERO
        amounts = placed.booked, placed.waiting, placed.not_a_customers, placed.reversed
        return EntryRow(entry.name, *said, *amounts, placed.why, placed.counterpart, placed.wake_on)


class Matched(NamedTuple):
    entries: list[StatedEntry]
    placements: dict[str, Placement]
    counted: dict[str, int]
    """Each series' last number, read before any document was looked for."""


async def match(
    db: Connection, names: Collection[str], rules: Rulebook, today: date, also: Sequence[Event] = ()
) -> Matched:
    """Works out where these entries and those tied to them belong, and stores nothing."""
    counted = await listings.counters(db)
    entries = await statements.load(db, await statements.with_tied(db, names), today, also)
    directory = await listings.empty_directory(db, rules, today, counted)
    clues = {name: title_clues(event, directory) for name, event, *_ in entries if event}
    numbers = [clue.text for found in clues.values() for clue in found.documents]
    await listings.add_documents(db, directory, numbers, [c.text for f in clues.values() for c in f.ksef_numbers])
    keys = {key for name, event, *_ in entries if event for key in keys_in(event, clues[name], directory)}
    await _add_contracts(db, directory, keys, entries)
    return Matched(entries, place_entries(entries, directory, clues), counted)


async def _add_contracts(db: Connection, directory: Directory, keys: set[str], entries: Sequence[StatedEntry]) -> None:
    keyed = await listings.contracts_by_key(db, keys)
    assigned = (part.contract for entry in entries if entry.assignment for part in entry.assignment.data.parts)
    await listings.add_contracts(
        db, directory, {*(id for ids in keyed.values() for id in ids), *filter(None, assigned)}
    )


async def save(db: Connection, matched: Matched) -> set[str]:
    """Returns the contracts whose money has changed."""
    entries, placements, counted = matched
    for table, column in (("bank_entries", "name"), ("awaited_keys", "entry"), ("awaited_documents", "entry")):
        await db.execute(f"DELETE FROM {table} WHERE {column} = ANY($1)", placements.keys())
    old = await db.fetch(f"DELETE FROM bookings WHERE entry = ANY($1) RETURNING {_BOOKING}", placements.keys())
    new = [(position, booking) for placed in placements.values() for position, booking in enumerate(placed.bookings)]
    tables: dict[str, Sequence[Sequence[object]]] = {
        "bank_entries": [EntryRow.of(entry, placements[entry.name]) for entry in entries],
        "bookings": [(booking.entry, position, *booking[1:]) for position, booking in new],
        "awaited_keys": [(name, key) for name, placed in placements.items() for key in set(placed.awaited_keys)],
        "awaited_documents": list(_awaited_documents(placements, counted)),
    }
    for table, rows in tables.items():
        if rows:
            await db.copy_records_to_table(table, records=rows)
    before, after = sorted(map(_booking, old)), sorted(booking for _, booking in new)
    return set() if before == after else {booking.contract for booking in (*before, *after)}


def _awaited_documents(placements: Mapping[str, Placement], counted: Mapping[str, int]) -> Iterator[tuple[object, ...]]:
    """A number that its counter has passed, and that no document has, will never come."""
    for name, placed in placements.items():
        for series, _, serial in (number.rpartition("/") for number in set(placed.awaited_documents)):
            if int(serial) > counted.get(series, 0):
                yield name, series, int(serial)


def _booking(row: Iterable[object]) -> Booking:
    return Booking._make(tuple(value) if isinstance(value, list) else value for value in row)


async def bookings_of(db: Connection, contracts: Collection[str]) -> dict[str, list[Booking]]:
    return await _bookings_by(db, "contract", contracts)


async def bookings_from(db: Connection, entries: Collection[str]) -> dict[str, list[Booking]]:
    return await _bookings_by(db, "entry", entries)


async def _bookings_by(db: Connection, column: str, values: Collection[str]) -> dict[str, list[Booking]]:
    found: dict[str, list[Booking]] = {value: [] for value in values}
    query = f"SELECT {_BOOKING} FROM bookings WHERE {column} = ANY($1) ORDER BY entry, position"
    for row in await db.fetch(query, values):
        found[row[column]].append(_booking(row))
    return found


async def rows_of(db: Connection, names: Collection[str]) -> dict[str, EntryRow]:
    rows = await db.fetch(f"SELECT {', '.join(EntryRow._fields)} FROM bank_entries WHERE name = ANY($1)", names)
    return {row["name"]: EntryRow._make(row) for row in rows}
