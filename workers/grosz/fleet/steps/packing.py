"""Packs the interval data of closed months, in one round over all points for each billing day."""

from datetime import date

from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import metrics
from grosz.store.incoming import runs
from grosz.store.queues import marks
from grosz.store.standing import state

BATCH_FACTS = 10_000
BATCH_BYTES = 8_000_000


class Packer:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._done_on: date | None = None
        self._began_on: date | None = None
        """A round counts for the day on which it began, since a month may close while it is under way."""
        self._after = ""

    async def step(self) -> bool:
        """Whether it has more to do. Billing goes first. A round that is cut short only starts again."""
        if self._done_on and self._done_on >= self._fleet.today:
            return False
        async with self._fleet.transaction() as db:
            day = (await state.agreed(db, self._fleet.rules)).day
            if day is None or day == self._done_on or await marks.any_point_due(db):
                return False
            with metrics.BATCH_SECONDS.labels("packing").time():
                packed = await runs.pack_some(
                    db, before=runs.first_open_day(day), after=self._after, limit=BATCH_FACTS, limit_bytes=BATCH_BYTES
                )
        if packed is None:
            return False
        metrics.PACKED.inc(packed.runs)
        self._after, self._began_on = packed.after or "", self._began_on or day
        if packed.after is None:
            self._done_on, self._began_on = self._began_on, None
        return self._done_on != day
