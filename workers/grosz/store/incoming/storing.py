"""Stores each input event once, under its `source` and `id`."""

from collections.abc import Sequence
from typing import NamedTuple

import asyncpg

from grosz.store.database import Connection
from grosz.store.incoming.facts import named
from grosz.store.incoming.rows import COLUMNS, FactRow, Name

_SEND_AGAIN = f"""
    INSERT INTO facts ({COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
    ON CONFLICT (id, source) DO UPDATE SET sent = $2, body = $7 WHERE facts.sent < $2
"""


class Stored(NamedTuple):
    """Positions in the batch. The rest were repeats."""

    new: list[int]
    conflicting: list[int]


async def store(db: Connection, rows: Sequence[FactRow]) -> Stored:
    """Of two with one name the first stands. A file's row that is sent again counts as new, since order decides."""
    first_with = {row[2:4]: position for position, row in reversed(list(enumerate(rows)))}
    while True:
        stored = await named(db, first_with)
        # Sorted, so that two workers who hold the same messages cannot deadlock.
        added = [first_with[name] for name in sorted(first_with) if name not in stored]
        if await _add(db, [rows[n] for n in added]):
            break
    if len(added) == len(rows):
        return Stored(added, [])
    stored |= {rows[n][2:4]: rows[n] for n in added}
    again = await _compare(db, {n: rows[n] for n in sorted(set(range(len(rows))).difference(added))}, stored)
    return Stored([*added, *again.new], again.conflicting)


async def _add(db: Connection, rows: Sequence[FactRow]) -> bool:
    """Not if another worker has just stored one of them. Looking first and copying costs less than `ON CONFLICT`."""
    try:
        if rows:
            async with db.transaction():
                await db.copy_records_to_table("facts", records=rows, columns=FactRow._fields)
    except asyncpg.UniqueViolationError:
        return False
    return True


async def _compare(db: Connection, rows: dict[int, FactRow], stored: dict[Name, FactRow]) -> Stored:
    outcome, resent = Stored([], []), {}
    for position, row in rows.items():
        name = row[2:4]
        if not row.says_the_same_as(stored[name]):
            outcome.conflicting.append(position)
        elif row.sent > stored[name].sent:
            outcome.new.append(position)
            stored[name] = resent[name] = row
    await db.executemany(_SEND_AGAIN, [row for _, row in sorted(resent.items())])
    return outcome
