"""The clock role: turns the billing day, marks what is due with no message arriving, and packs closed months."""

import time
from datetime import date

from grosz.dates import ALWAYS
from grosz.fleet.context import Fleet, together
from grosz.fleet.health import gauges
from grosz.fleet.steps.new_day import turn_day
from grosz.fleet.steps.packing import Packer
from grosz.store.queues import changes, marks, sweeps
from grosz.store.queues.marks import Target

ROLE = "clock"
BATCH_MARKS = 5000
_WAKE_AGAIN_SECONDS = 60
# Each round reads all that is still unbilled, so at a month's end the next is put off for each full batch.
_SECONDS_FOR_A_BATCH = 3


async def run(fleet: Fleet) -> None:
    ticking = fleet.duty(ROLE).repeat(Clock(fleet).tick, rest_seconds=0.25)
    await together(ticking, fleet.duty(ROLE).repeat(Packer(fleet).step, rest_seconds=1), gauges.run(fleet))


class Clock:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._woken_on, self._again_at = ALWAYS, 0.0
        self._to_wake: dict[Target, tuple[date, str]] = {}

    async def tick(self) -> bool:
        """Whether it may have more to mark."""
        return await self.mark_due() or await self.free_corrections()

    async def mark_due(self) -> bool:
        day = await turn_day(self._fleet)
        return await self._sweep() or await self._wake(day)

    async def _sweep(self) -> bool:
        async with self._fleet.transaction() as db:
            return await sweeps.step(db, limit=BATCH_MARKS)

    async def _wake(self, day: date) -> bool:
        """Once a day would do, but for a biller that was still at work on the day before."""
        if not self._to_wake and (day != self._woken_on or time.monotonic() > self._again_at):
            self._woken_on, self._again_at = day, time.monotonic() + _WAKE_AGAIN_SECONDS
            self._to_wake = {"points": (ALWAYS, ""), "contracts": (ALWAYS, "")}
        for target, after in self._to_wake.items():
            async with self._fleet.pool.acquire() as db:
                next_after = await marks.wake(db, target, day, after=after, limit=BATCH_MARKS)
            if next_after:
                self._to_wake[target] = next_after
                self._again_at += _SECONDS_FOR_A_BATCH
            else:
                del self._to_wake[target]
            return True
        return False

    async def free_corrections(self) -> bool:
        """Marks the points whose corrections waited for a change that has proved small, or has been approved."""
        async with self._fleet.pool.acquire() as db:
            withholding = await changes.clear_small(db, self._fleet.rules.settings)
            if not withholding or not (now := await self._fleet.billing_day(db)):
                return False
            freed = (await changes.cleared(db) | now.approved) & set(withholding)
            return bool(freed and await changes.free(db, freed, limit=BATCH_MARKS))
