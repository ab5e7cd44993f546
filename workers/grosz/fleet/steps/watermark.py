"""Keeps billers from a half-read log: a mark may be billed once all that was in Kafka when it was made is stored.

That includes transactions which were still open then. Output counts too: a restored database must learn what was
issued before it issues more. Nothing may be billed while a loss of unread records waits for a person.
"""

import time
from contextlib import nullcontext

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka.log_check import ISSUED, LOOK_SECONDS, LogCheck
from grosz.fleet.kafka.reader import Reader
from grosz.store.database import Connection
from grosz.store.incoming import losses, progress
from grosz.store.incoming.progress import Partition
from grosz.store.queues.marks import Snapshot

_COUNTED = (*topics.INPUTS, *ISSUED)


class ServerChanged(GroszError):
    def __init__(self) -> None:
        super().__init__("PostgreSQL was restarted or replaced, and has yet to catch up with the topics.")


class Watermark:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._logs = LogCheck(reader, topics.INPUTS)
        self._next_look = 0.0
        self._database: list[object] = []
        self._passed: Snapshot | None = None
        self._awaited: tuple[Snapshot, dict[Partition, int]] | None = None

    def forget(self) -> None:
        self._passed = self._awaited = None

    async def latest(self, db: Connection) -> Snapshot | None:
        """The marks that show in this snapshot may be billed."""
        row = await db.fetchrow(
            "SELECT pg_current_snapshot()::text, pg_postmaster_start_time(), to_regclass('fleet')::oid, "
            "(SELECT max(id) FROM losses)"
        )
        assert row
        now, *database = row
        # After a restart, a restore or a loss in Kafka, what we saw or await may be gone.
        if database != self._database:
            self._database = database
            self.forget()
        if self._awaited is None or await self._has_passed(db):
            self._awaited = now, await self._reader.ends(_COUNTED)
            await self._has_passed(db)
        return None if await losses.topics_that_stop_billing(db) else self._passed

    async def confirm(self, db: Connection) -> None:
        """In the transaction that issues. A standby promoted since `latest` may not know which numbers are taken."""
        if not self._database:
            return
        is_same = self._passed and self._database[0] == await db.fetchval("SELECT pg_postmaster_start_time()")
        if not is_same and await self.latest(db) is None:
            raise ServerChanged

    async def _has_passed(self, db: Connection) -> bool:
        assert self._awaited
        snapshot, ends = self._awaited
        if progress.behind(await progress.read(db), ends):
            await self._lower_what_was_cut()
            return False
        # Progress may be that of a log which is no more, or may have been rewound while the logs were checked.
        if not await self._logs.all_stand(lambda: nullcontext(db)) or progress.behind(await progress.read(db), ends):
            return False
        self._passed, self._awaited = snapshot, None
        return True

    async def _lower_what_was_cut(self) -> None:
        """A tail that was lost before anyone read it will never be stored."""
        assert self._awaited
        if time.monotonic() > self._next_look:
            self._next_look = time.monotonic() + LOOK_SECONDS
            (snapshot, awaited), ends = self._awaited, await self._reader.ends(_COUNTED)
            self._awaited = snapshot, {part: min(end, ends.get(part, 0)) for part, end in awaited.items()}
