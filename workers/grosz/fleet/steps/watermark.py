"""Keeps billers from a half-read log: a mark may be billed once all that was in Kafka when it was made is stored."""

from grosz.events import topics
from grosz.fleet.kafka.reader import Reader
from grosz.store.database import Connection
from grosz.store.incoming import progress
from grosz.store.incoming.progress import Partition
from grosz.store.queues.marks import Snapshot

ISSUED = (topics.INVOICES, topics.NOTIFICATIONS)
"""Output counts too: a restored database must learn what was issued before it issues more."""


class Watermark:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._database: object = None
        self._passed: Snapshot | None = None
        self._awaited: tuple[Snapshot, dict[Partition, int]] | None = None

    def forget(self) -> None:
        self._passed = self._awaited = None

    async def latest(self, db: Connection) -> Snapshot | None:
        """The marks that show in this snapshot may be billed."""
        row = await db.fetchrow(
            "SELECT pg_current_snapshot()::text, pg_postmaster_start_time(), to_regclass('fleet')::oid"
        )
        assert row
        now, *database = row
        if database != self._database:  # It was restarted or restored, and may have lost what we saw in it.
            self._database = database
            self.forget()
        if self._awaited is None or await self._has_passed(db):
            self._awaited = now, await self._reader.ends((*topics.INPUTS, *ISSUED))
            await self._has_passed(db)
        return self._passed

    async def _has_passed(self, db: Connection) -> bool:
        assert self._awaited
        snapshot, ends = self._awaited
        if progress.behind(await progress.read(db), ends):
            return False
        self._passed, self._awaited = snapshot, None
        return True
