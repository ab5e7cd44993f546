"""`grosz run`: sends the input, has the workers store it, bills each day in turn, and reads the output back."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from datetime import date

from grosz import dates
from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.context import Fleet, open_fleet, together
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.kafka.routing import Record
from grosz.fleet.roles import biller, contracts, quotes, readings, relay
from grosz.fleet.run.ordered_steps import OrderedSteps
from grosz.fleet.run.results import Results
from grosz.fleet.settings import Services
from grosz.fleet.worker import spare_the_collector
from grosz.store.incoming import progress, rejections
from grosz.store.queues import outbox
from grosz.store.standing import contracts as stored_contracts
from grosz.store.standing import points, state
from grosz.store.views import payments
from grosz.tariffs.rulebook import Rulebook

ROLE = "run"
GIVE_UP_SECONDS = 60
_POLL_SECONDS = 0.05


async def run_to_the_end(
    services: Services, rules: Rulebook, records: Iterable[Record], days: Sequence[date], say: Callable[[str], None]
) -> Results:
    spare_the_collector()
    async with (
        open_fleet(services, rules, as_of=days[0], give_up_seconds=GIVE_UP_SECONDS) as fleet,
        Reader(services.brokers) as reader,
        Publisher(services.brokers, wait_seconds=GIVE_UP_SECONDS) as publisher,
    ):
        run = _WholeRun(fleet, reader, publisher, say)
        days = await run.days_left(days)
        intake = quotes.consume(fleet), contracts.run(fleet), readings.run(fleet)
        await together(run.do(records, days), *intake, biller.watch_output(fleet), relay.run(fleet))
        assert run.results
        return run.results


class _WholeRun:
    def __init__(self, fleet: Fleet, reader: Reader, publisher: Publisher, say: Callable[[str], None]) -> None:
        self.results: Results | None = None
        self._fleet = fleet
        self._reader = reader
        self._publisher = publisher
        self._say = say
        self._duty = fleet.duty(ROLE)
        self._days = OrderedSteps(fleet, self._duty, reader, say)

    async def days_left(self, days: Sequence[date]) -> list[date]:
        """A run that is repeated after a crash passes over the days that it had finished."""
        async with self._fleet.pool.acquire() as db:
            now = await state.agreed(db, self._fleet.rules)
        if now.is_live and days[-1] > dates.today():
            raise GroszError(f"Workers bill this database by the calendar, so it cannot be taken on to {days[-1]}.")
        if now.day and days[-1] < now.day:
            raise GroszError(f"This database has billed as of {now.day}, and cannot go back to {days[-1]}.")
        return [day for day in days if now.day is None or day >= now.day]

    async def do(self, records: Iterable[Record], days: Sequence[date]) -> None:
        async with self._fleet.pool.acquire() as db:
            rejected_before = await rejections.count(db)
        await self._publisher.send(self._counted(records))
        await self._wait_until(self._all_is_read)
        for day in days:
            await self._days.bill(day)
        self._say("Reading the events back")
        await self._wait_until(self._all_is_sent)
        self._fleet.stopping.set()
        events = await read_back.in_order_of_issue(self._fleet.services.brokers, topics.OUTPUTS)
        async with self._fleet.pool.acquire() as db:
            for topic, event, refusal in await outbox.refused(db, limit=1):
                raise GroszError(f"{event} is issued, and {topic} refuses it: {refusal}. Raise its max.message.bytes.")
            holds = {held.point: held.hold for held in await points.held(db)}
            rejected = await rejections.count(db) - rejected_before
            unsigned, unmatched = await stored_contracts.waiting_events(db), (await payments.totals(db)).open
            self.results = Results(events, holds, unsigned, rejected, unmatched)

    def _counted(self, records: Iterable[Record]) -> Iterator[Record]:
        for count, record in enumerate(records):
            if count % 5000 == 0:
                self._say(f"Sending the input: {count:,} messages")
            yield record

    async def _wait_until(self, is_done: Callable[[], Awaitable[bool]]) -> None:
        while not await self._duty.until_done(is_done):
            await asyncio.sleep(_POLL_SECONDS)

    async def _all_is_read(self) -> bool:
        ends = await self._reader.ends(topics.INPUTS)
        async with self._fleet.pool.acquire() as db:
            left = sum(progress.behind(await progress.read(db), ends).values())
        self._say(f"Storing the facts: {left:,} to go")
        return not left

    async def _all_is_sent(self) -> bool:
        async with self._fleet.pool.acquire() as db:
            return await outbox.is_empty(db)
