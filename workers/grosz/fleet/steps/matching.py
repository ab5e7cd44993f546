"""Places a batch of due bank entries in one transaction. No invoice or reminder is worked out ahead of them."""

from datetime import date

from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import metrics
from grosz.store.bank import placements
from grosz.store.incoming import supplies
from grosz.store.queues import entries, marks
from grosz.store.queues.marks import Snapshot

BATCH_ENTRIES = 1000


class Matcher:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._awaited: tuple[Snapshot, Snapshot, date] | None = None

    async def place(self, seen_in: Snapshot) -> bool:
        """Whether it found any."""
        async with self._fleet.pool.acquire() as db:
            if not await entries.due(db, seen_in=seen_in, limit=1):
                return False
            async with db.transaction():
                await supplies.lock(db)
                names = await entries.due(db, seen_in=seen_in, limit=BATCH_ENTRIES)
                if not names or not (today := await self._fleet.billing_day(db)):
                    return False
                with metrics.BATCH_SECONDS.labels("matching").time():
                    matched = await placements.match(db, names, today.rules, today.date)
                    await marks.mark_contracts(db, await placements.save(db, matched))
                    await entries.finish(db, names)
        _count(matched)
        return True

    async def passed(self, seen_in: Snapshot, day: date) -> Snapshot | None:
        """Hands a watermark on once the entries that were stored when it came are placed.

        Later ones are not waited for, so a steady flow of them cannot hold up billing.
        """
        async with self._fleet.pool.acquire() as db:
            if self._awaited is None or self._awaited[2] != day:
                self._awaited = seen_in, await entries.snapshot_now(db), day
            held, stored, _ = self._awaited
            if await entries.due(db, seen_in=stored, limit=1):
                return None
        self._awaited = None
        return held

    def forget(self) -> None:
        self._awaited = None


def _count(matched: placements.Matched) -> None:
    for placed in matched.placements.values():
        result = (
            "waiting" if placed.waiting else "reversed" if placed.reversed else "booked" if placed.bookings else "other"
        )
        metrics.BANK_ENTRIES.labels(result).inc()
