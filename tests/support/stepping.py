"""The fleet's own steps, taken one at a time in the test's process."""

import json
from itertools import count

from grosz.billing.messages import Arrival
from grosz.events import topics
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.run.ordered_steps import OrderedSteps
from grosz.fleet.steps.intake import take_in
from grosz.store.queues import outbox
from grosz.store.standing import points
from tests.support.builders import day, encoded


class Stepping:
    def __init__(self, fleet, reader):
        self.context, self.reader = fleet, reader
        self._offsets = count()
        self._days = OrderedSteps(fleet, fleet.duty("test"), reader, lambda text: None)

    async def take(self, *messages, headers=()):
        """Events, or lists of them, as one batch."""
        flat = (each for message in messages for each in (message if isinstance(message, list) else [message]))
        batch = [Arrival(topics.READINGS, 0, next(self._offsets), encoded(each), headers) for each in flat]
        await take_in(self.context, Batch(batch, []))

    async def on(self, *days):
        for each in days:
            await self._days.bill(day(each))

    async def sql(self, query, *arguments):
        async with self.context.pool.acquire() as db:
            return [tuple(row) for row in await db.fetch(query, *arguments)]

    async def queued(self):
        """The bodies in the outbox, in order."""
        async with self.context.transaction() as db:
            return [event.body for event in await outbox.take(db, limit=10**6, limit_bytes=10**9)]

    async def said(self, type):
        return [event["data"] for event in map(json.loads, await self.queued()) if event["type"] == type]

    async def holds(self):
        async with self.context.pool.acquire() as db:
            return {held.point: held.hold for held in await points.held(db)}
