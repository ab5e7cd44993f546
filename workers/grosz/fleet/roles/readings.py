"""The readings role: an aiokafka batch loop, as it sees a thousand times more messages than the others."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import CommitFailedError, IllegalStateError, NoOffsetForPartitionError, OffsetOutOfRangeError

from grosz.events import topics
from grosz.fleet.context import Duty, Fleet, together
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.gaps import GapReader
from grosz.fleet.kafka.log_check import watch_logs
from grosz.fleet.kafka.reader import BATCH_MESSAGES, Batch, deliveries, span_of
from grosz.fleet.settings import patience_seconds
from grosz.fleet.steps.intake import Checked, check, store, take_in
from grosz.store.incoming import progress
from grosz.store.incoming.progress import OffsetSpan

ROLE = "readings"
# One works while the other waits, for the disk or for its commit. They are of different partitions.
_BATCHES_AT_ONCE = 2


async def run(fleet: Fleet) -> None:
    gaps = GapReader(fleet, ROLE, [topics.READINGS], partial(take_in, fleet), after_seconds=patience_seconds() / 2)
    await together(_Loop(fleet).run(), gaps.run(), watch_logs(fleet, [topics.READINGS]))


class _Loop:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._reading = fleet.duty(ROLE)
        self._storing = [fleet.duty(ROLE) for _ in range(_BATCHES_AT_ONCE)]
        self._assignment: object = None
        self._next: dict[TopicPartition, int] = {}

    async def run(self) -> None:
        await self._reading.until_done(self._consume)

    async def _consume(self) -> None:
        # A consumer that reset its own position would seem to have read what it jumped over.
        consumer = clients.new_consumer(self._fleet.services.brokers, group=f"grosz-{ROLE}", reset="none")
        consumer.subscribe([topics.READINGS])
        async with clients.started(consumer):
            in_hand: list[Checked] = []
            while in_hand or not self._fleet.stopping.is_set():
                in_hand = await self._save_and_read_on(consumer, in_hand)
                self._reading.beat()

    async def _save_and_read_on(self, consumer: AIOKafkaConsumer, in_hand: list[Checked]) -> list[Checked]:
        """The next batches are validated while PostgreSQL writes these."""
        saving = [
            asyncio.create_task(self._save(consumer, checked, duty))
            for checked, duty in zip(in_hand, self._storing, strict=False)
        ]
        try:
            following = [await check(batch, self._fleet.rules) for batch in await self._fetch(consumer)]
            await asyncio.gather(*saving)
        finally:
            for task in saving:
                task.cancel()
        if consumer.assignment() is not self._assignment:
            await self._resume(consumer)
        return following

    async def _save(self, consumer: AIOKafkaConsumer, checked: Checked, duty: Duty) -> None:
        await duty.until_done(partial(store, self._fleet, checked))
        await _commit(consumer, checked.spans)

    async def _resume(self, consumer: AIOKafkaConsumer) -> None:
        """From the group's offset, or the database's where that is behind, and within what the log now holds."""
        assignment = consumer.assignment()
        stored = await self._storing[0].until_done(self._stored)
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            wanted = {part: min(await consumer.committed(part) or 0, stored.get(part, 0)) for part in assignment}
            first, last = await consumer.beginning_offsets(list(wanted)), await consumer.end_offsets(list(wanted))
        starts = {part: max(first[part], min(offset, last[part])) for part, offset in wanted.items()}
        if consumer.assignment() is assignment:
            for partition, start in starts.items():
                consumer.seek(partition, start)
            self._assignment, self._next = assignment, starts

    async def _stored(self) -> dict[progress.Partition, int]:
        async with self._fleet.pool.acquire() as db:
            return await progress.read(db)

    async def _fetch(self, consumer: AIOKafkaConsumer) -> list[Batch]:
        """A full batch is followed by one from the other partitions."""
        batches: list[Batch] = []
        partitions = set(self._next)
        while len(batches) < _BATCHES_AT_ONCE and not self._fleet.stopping.is_set():
            batch = await self._fetch_one(consumer, partitions, wait_ms=0 if batches else 100)
            batches += [batch] if batch.spans else []
            partitions -= {TopicPartition(span.topic, span.partition) for span in batch.spans}
            if len(batch.messages) < BATCH_MESSAGES or not partitions:
                break
        return batches

    async def _fetch_one(self, consumer: AIOKafkaConsumer, partitions: set[TopicPartition], wait_ms: int) -> Batch:
        """After a rebalance the positions are unknown, and what was fetched is left for `_resume` to fetch again."""
        try:
            fetched = await consumer.getmany(*partitions, timeout_ms=wait_ms, max_records=BATCH_MESSAGES)
        except (NoOffsetForPartitionError, OffsetOutOfRangeError):
            self._assignment = None
        if consumer.assignment() is not self._assignment:
            return Batch([], [])
        moved = [part for part in partitions if part in fetched or (consumer.highwater(part) or 0) > self._next[part]]
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            ends = {partition: await consumer.position(partition) for partition in moved}
        if consumer.assignment() is not self._assignment:
            return Batch([], [])
        spans = [
            span_of(fetched.get(at, ()), at, self._next[at], end) for at, end in ends.items() if end > self._next[at]
        ]
        self._next |= ends
        return Batch(deliveries(record for records in fetched.values() for record in records), spans)


async def _commit(consumer: AIOKafkaConsumer, spans: Sequence[OffsetSpan]) -> None:
    """If the partitions have gone to another worker, it reads this batch again, to no effect."""
    with suppress(CommitFailedError, IllegalStateError):
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            await consumer.commit({TopicPartition(span.topic, span.partition): span.end for span in spans})
