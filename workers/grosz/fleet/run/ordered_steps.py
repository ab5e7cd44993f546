"""The clock's and the biller's own steps in a fixed order, so that even the numbers equal the dry run's."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import date
from functools import partial

from grosz.errors import GroszError
from grosz.fleet.context import Duty, Fleet
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.roles.biller import Biller
from grosz.fleet.roles.clock import Clock
from grosz.fleet.roles.quotes import PriceTable
from grosz.fleet.steps.packing import Packer
from grosz.store.incoming import losses
from grosz.store.queues import marks, sweeps

_POLL_SECONDS = 0.02


class OrderedSteps:
    def __init__(self, fleet: Fleet, duty: Duty, reader: Reader, say: Callable[[str], None]) -> None:
        self._fleet = fleet
        self._duty = duty
        self._say = say
        self._prices, self._biller = PriceTable(fleet, reader), Biller(fleet, reader)

    async def bill(self, day: date) -> None:
        """Returns when nothing more is due on that day."""
        self._say(f"Billing as of {day}")
        self._fleet.as_of, clock = day, Clock(self._fleet)
        while True:
            await self._exhaust(clock.mark_due)
            await self._duty.until_done(self._prices.publish)
            await self._place_entries()
            await self._bill_points()
            while await self._duty.until_done(clock.free_corrections):
                await self._exhaust(clock.free_corrections)
                await self._bill_points()
            await self._place_entries()
            await self._exhaust(partial(self._biller.review_contracts, await self._fresh_watermark()))
            if await self._duty.until_done(self._nothing_is_due):
                return await self._exhaust(Packer(self._fleet).step)
            await asyncio.sleep(_POLL_SECONDS)  # Other workers share the database, and hold some of the work.

    async def _place_entries(self) -> None:
        await self._exhaust(partial(self._biller.matcher.place, await self._fresh_watermark()))

    async def _bill_points(self) -> None:
        seen_in, batches = await self._fresh_watermark(), 0
        while await self._duty.until_done(partial(self._biller.bill_points, seen_in)):
            batches += 1
            self._say(f"Billing as of {self._fleet.today}: batch {batches:,}")

    async def _fresh_watermark(self) -> marks.Snapshot:
        async def latest() -> marks.Snapshot | None:
            async with self._fleet.pool.acquire() as db:
                return await self._biller.watermark.latest(db)

        self._biller.watermark.forget()
        while not (seen_in := await self._duty.until_done(latest)):
            if await self._duty.until_done(self._lost_topics):
                raise GroszError("Kafka deleted records unread, so nothing new is billed. See `grosz losses`.")
            await asyncio.sleep(_POLL_SECONDS)
        return seen_in

    async def _lost_topics(self) -> set[str]:
        async with self._fleet.pool.acquire() as db:
            return await losses.topics_that_stop_billing(db)

    async def _exhaust(self, step: Callable[[], Awaitable[bool]]) -> None:
        while await self._duty.until_done(step):
            pass

    async def _nothing_is_due(self) -> bool:
        async with self._fleet.pool.acquire() as db:
            return not (await sweeps.any_left(db) or await marks.any_due(db))
