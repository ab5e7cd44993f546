"""Whether documents go through KSeF, which ones, and which worker talks to it."""

import json
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from grosz.errors import GroszError
from grosz.events import topics
from grosz.events.output import Buyer
from grosz.store.database import Connection


class AnotherKsef(GroszError):
    """Numbers from one KSeF mean nothing in another."""


class KsefSwitch(NamedTuple):
    is_on: bool
    since: datetime
    last_serials: dict[str, int]
    takes_consumers: bool
    qr_url: str
    is_worked: bool
    silent_until: datetime | None
    trouble: str | None

    def came_after(self, number: str) -> bool:
        series, _, serial = number.rpartition("/")
        return self.is_on and int(serial) > self.last_serials.get(series, 0)

    def takes(self, number: str, buyer: Buyer) -> bool:
        return self.came_after(number) and (self.takes_consumers or not buyer.is_household)


async def read(db: Connection) -> KsefSwitch | None:
    """None where it was never on."""
    row = await db.fetchrow(
        """
        SELECT is_on, since, last_serials::text, takes_consumers, qr_url, coalesce(held_until > now(), false),
            silent_until, trouble
        FROM ksef WHERE is_only_row
        """
    )
    return KsefSwitch._make((row[0], row[1], json.loads(row[2]), *row[3:])) if row else None


async def turn_on(db: Connection, *, qr_url: str, takes_consumers: bool) -> None:
    """Documents that were issued by now are left out. Where it is on already, only the settings change."""
    await db.execute("LOCK TABLE ksef IN EXCLUSIVE MODE")
    before = await read(db)
    if before and before.qr_url != qr_url and await db.fetchval("SELECT EXISTS (SELECT FROM ksef_sessions)"):
        raise AnotherKsef(
            f"This database's documents went to the KSeF of {before.qr_url}, and these settings name that of {qr_url}. "
            "A test system and the real one each need a database of their own."
        )
    if not (before and before.is_on):
        await _start_from_now(db)
    await db.execute("UPDATE ksef SET qr_url = $1, takes_consumers = $2 WHERE is_only_row", qr_url, takes_consumers)


async def _start_from_now(db: Connection) -> None:
    await db.execute("DELETE FROM ksef_progress")
    await db.execute(
        "INSERT INTO ksef_progress SELECT partition, next_offset FROM progress WHERE topic = $1", topics.INVOICES
    )
    # Billers wait for the commit, so each later document finds it on.
    await db.execute("LOCK TABLE counters IN SHARE MODE")
    await db.execute(
        """
        INSERT INTO ksef (is_on, last_serials, takes_consumers, qr_url)
        SELECT true, coalesce(jsonb_object_agg(series, last), '{}'), false, '' FROM counters
        ON CONFLICT (is_only_row) DO UPDATE SET is_on = true, since = now(), last_serials = excluded.last_serials
        """
    )


async def turn_off(db: Connection) -> None:
    await db.execute("UPDATE ksef SET is_on = false, trouble = NULL WHERE is_only_row")


async def hold(db: Connection, holder: UUID, lease: timedelta) -> bool:
    """Whether this worker is the one, for so long. The lease only spares the limits: a rival repeats nothing."""
    taken = await db.fetchval(
        """
        UPDATE ksef SET holder = $1, held_until = now() + $2
        WHERE is_only_row AND (holder = $1 OR held_until IS NULL OR held_until < now()) RETURNING true
        """,
        holder,
        lease,
    )
    return bool(taken)


async def let_go(db: Connection, holder: UUID) -> None:
    await db.execute("UPDATE ksef SET held_until = NULL WHERE is_only_row AND holder = $1", holder)


async def keep_silent(db: Connection, until: datetime) -> None:
    await db.execute("UPDATE ksef SET silent_until = greatest(silent_until, $1) WHERE is_only_row", until)


async def note_trouble(db: Connection, trouble: str | None) -> None:
    await db.execute("UPDATE ksef SET trouble = $1 WHERE is_only_row AND trouble IS DISTINCT FROM $1", trouble)


async def offsets(db: Connection) -> dict[int, int]:
    return {row["partition"]: row["next_offset"] for row in await db.fetch("SELECT * FROM ksef_progress")}


async def advance(db: Connection, partition: int, *, was: int, now: int) -> None:
    """Unless it was rewound meanwhile."""
    await db.execute(
        """
        INSERT INTO ksef_progress VALUES ($1, $3)
        ON CONFLICT (partition) DO UPDATE SET next_offset = $3 WHERE ksef_progress.next_offset = $2
        """,
        *(partition, was, now),
    )


async def rewind(db: Connection, topic: str, partition: int, offset: int) -> None:
    """Kafka has lost the log from there on, and other messages will take those offsets."""
    if topic == topics.INVOICES:
        query = "UPDATE ksef_progress SET next_offset = least(next_offset, $2) WHERE partition = $1"
        await db.execute(query, partition, offset)
