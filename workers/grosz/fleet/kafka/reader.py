"""Reads topics by offset, outside any consumer group."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition

from grosz.billing.messages import Delivery
from grosz.errors import GroszError
from grosz.fleet.kafka import clients
from grosz.fleet.settings import Brokers
from grosz.store.incoming.progress import OffsetSpan, Partition

BATCH_MESSAGES = 2000
_PARTITIONS_KEPT_SECONDS = 10


class NoSuchTopic(GroszError):
    """Not yet, at least."""


class Batch(NamedTuple):
    messages: Sequence[Delivery]
    spans: Sequence[OffsetSpan]
    """The offsets that it covers. Some hold no message: transaction markers, aborted or compacted records."""


Handler = Callable[[Batch], Awaitable[None]]


def deliveries(records: Iterable[Any]) -> list[Delivery]:
    return [Delivery(each.topic, each.partition, each.offset, each.value or b"", each.headers) for each in records]


class Reader:
    """Connects on first use. `group` is only for looking up that group's committed offsets."""

    def __init__(self, brokers: Brokers, *, group: str | None = None) -> None:
        self._brokers = brokers
        self._group = group
        self._consumer: AIOKafkaConsumer | None = None
        self._partitions: dict[str, tuple[float, list[TopicPartition]]] = {}

    async def __aenter__(self) -> "Reader":
        return self

    async def __aexit__(self, *_: object) -> None:
        consumer, self._consumer = self._consumer, None
        if consumer:
            await clients.close(consumer)

    async def _connected(self) -> AIOKafkaConsumer:
        if self._consumer is None:
            consumer = clients.new_consumer(self._brokers, group=self._group)
            await clients.start(consumer)
            self._consumer = consumer
        return self._consumer

    async def _partitions_of(self, topics: Sequence[str]) -> list[TopicPartition]:
        now, consumer = asyncio.get_running_loop().time(), await self._connected()
        if any(topic not in self._partitions or self._partitions[topic][0] < now for topic in topics):
            # The consumer has no public way to list the partitions of a topic that it does not read.
            cluster = await consumer._client.fetch_all_metadata()
            for topic in topics:
                if not (numbers := cluster.partitions_for_topic(topic)):
                    raise NoSuchTopic(f"Kafka has no topic {topic}. Run `grosz migrate`.")
                found = [TopicPartition(topic, number) for number in sorted(numbers)]
                self._partitions[topic] = now + _PARTITIONS_KEPT_SECONDS, found
        # Left to itself, it learns of one topic for each retry, with a pause between.
        await asyncio.gather(*(asyncio.shield(consumer._client.add_topic(topic)) for topic in topics))
        return [partition for topic in topics for partition in self._partitions[topic][1]]

    async def ends(self, topics: Sequence[str]) -> dict[Partition, int]:
        """Where each partition ends for one who reads only what is committed."""
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            partitions = await self._partitions_of(topics)
            return dict(await (await self._connected()).end_offsets(partitions))

    async def starts(self, topics: Sequence[str]) -> dict[Partition, int]:
        """The first offsets that retention has spared."""
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            partitions = await self._partitions_of(topics)
            return dict(await (await self._connected()).beginning_offsets(partitions))

    async def committed(self, partition: Partition) -> int:
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            consumer = await self._connected()
            consumer.assign([TopicPartition(*partition)])
            consumer.pause(TopicPartition(*partition))
            return await consumer.committed(TopicPartition(*partition)) or 0

    async def between(self, span: OffsetSpan) -> AsyncIterator[Batch]:
        consumer, partition, start = await self._connected(), TopicPartition(span.topic, span.partition), span.start
        consumer.assign([partition])
        consumer.seek(partition, start)
        while start < span.end:
            async with asyncio.timeout(clients.REQUEST_SECONDS):
                records, position = await self._next(consumer, partition, start)
            end = min(position, span.end)
            yield Batch(deliveries(r for r in records if r.offset < end), [span._replace(start=start, end=end)])
            start = end
        consumer.pause(partition)

    @staticmethod
    async def _next(consumer: AIOKafkaConsumer, partition: TopicPartition, start: int) -> tuple[list[Any], int]:
        while True:
            fetched = await consumer.getmany(timeout_ms=100, max_records=BATCH_MESSAGES)
            if (position := await consumer.position(partition)) > start:
                return fetched.get(partition, []), position
