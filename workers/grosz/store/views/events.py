"""Stored events, as a person looks for one to void."""

from datetime import date
from typing import NamedTuple

from grosz.billing.metering.series import QUARTER_US
from grosz.dates import day_of_quarter
from grosz.events.envelope import VOIDED, voided_in
from grosz.store.database import Connection
from grosz.store.incoming import facts
from grosz.store.incoming.rows import FactRow, event_from

MOST_LISTED = 500


class StoredEvent(NamedTuple):
    row: FactRow
    is_voided: bool

    @property
    def key(self) -> str:
        return f"{self.row.source}#{self.row.id}"

    @property
    def day(self) -> date:
        return day_of_quarter(self.row.time_us // QUARTER_US)


async def named(db: Connection, name: str) -> list[StoredEvent]:
    """By `source#id`, or by the id alone. Either part may hold a `#` of its own."""
    ids = [name, *(name[place + 1 :] for place, sign in enumerate(name) if sign == "#")]
    rows = [row for row in await facts.with_ids(db, ids) if name in (row.id, f"{row.source}#{row.id}")]
    return await _with_voids(db, [row for row in rows if not row.is_forgotten])


async def about(db: Connection, subject: str) -> list[StoredEvent]:
    """The latest, oldest first."""
    return await _with_voids(db, await facts.latest_about(db, subject, limit=MOST_LISTED))


async def _with_voids(db: Connection, rows: list[FactRow]) -> list[StoredEvent]:
    query = f"SELECT body FROM facts WHERE type = '{VOIDED}' AND subject = ANY($1)"
    voided = voided_in(event_from(VOIDED, body) for (body,) in await db.fetch(query, {row.subject for row in rows}))
    return [StoredEvent(row, (row.subject, row.source, row.id) in voided) for row in rows]
