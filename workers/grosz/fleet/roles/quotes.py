"""The quotes role: a Faust agent that stores the market's facts, and a timer that keeps the price tables."""

from functools import partial

from grosz.billing.day import BillingDay
from grosz.events import topics
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.consuming import consume_input
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.monitoring import logs
from grosz.fleet.steps.intake import take_in
from grosz.store.incoming import losses, progress
from grosz.store.standing import market

ROLE = "quotes"


async def run(fleet: Fleet) -> None:
    async with Reader(fleet.services.brokers) as reader:
        await together(consume(fleet), fleet.duty(ROLE).repeat(PriceTable(fleet, reader).publish, rest_seconds=0.25))


async def consume(fleet: Fleet) -> None:
    await consume_input(fleet, ROLE, topics.QUOTES, partial(take_in, fleet))


class PriceTable:
    def __init__(self, fleet: Fleet, reader: Reader) -> None:
        self._fleet = fleet
        self._reader = reader
        self._published: BillingDay | None = None

    async def publish(self) -> bool:
        """Only from a topic read to its end: a price from half of a burst of quotes would be withdrawn at once."""
        async with self._fleet.pool.acquire() as db:
            if await self._fleet.billing_day(db) in (None, self._published):
                return False
        ends = await self._reader.ends([topics.QUOTES])
        async with self._fleet.transaction() as db:
            now = await self._fleet.billing_day(db, lock=True)
            if now is None or progress.behind(await progress.read(db), ends):
                return False
            if topics.QUOTES in await losses.topics_that_stop_billing(db):
                return False
            queued = await market.publish_prices(db, now)
        self._published = now
        if queued:
            logs.info("prices set", count=queued)
        return False
