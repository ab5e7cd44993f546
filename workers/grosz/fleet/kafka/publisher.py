"""Sends records to Kafka in whole batches, which costs a fraction of sending them one by one."""

import asyncio
from collections import deque
from collections.abc import Iterable
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, KafkaTimeoutError
from aiokafka.partitioner import murmur2

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.kafka.routing import Record
from grosz.fleet.settings import Brokers
from grosz.store.incoming.progress import OffsetSpan, Partition

_BATCHES_IN_FLIGHT = 32


class Publisher:
    """Connects on first use. With no `wait_seconds`, it waits out any outage, holding one call's records."""

    def __init__(self, brokers: Brokers, *, wait_seconds: float | None = None) -> None:
        self._brokers = brokers
        self._wait_seconds = wait_seconds
        self._producer: AIOKafkaProducer | None = None

    async def __aenter__(self) -> "Publisher":
        return self

    async def __aexit__(self, *_: object) -> None:
        producer, self._producer = self._producer, None
        if producer:
            await clients.close(producer)

    async def send(self, records: Iterable[Record]) -> list[OffsetSpan]:
        """Returns once the brokers have them all, with a run of offsets that they took in each partition."""
        if self._producer is None:
            producer = clients.new_producer(self._brokers)
            await clients.start(producer)
            self._producer = producer
        try:
            return await _Sending(self._producer, self._wait_seconds).of(records)
        except Exception:
            await self.__aexit__()  # An idempotent producer that has failed stays failed.
            raise


async def send_once(brokers: Brokers, records: Iterable[Record]) -> None:
    """For a command: it gives up after a minute without an answer."""
    async with Reader(brokers) as reader, Publisher(brokers, wait_seconds=60) as publisher:
        try:
            await reader.ends(topics.INPUTS)
            await publisher.send(records)
        except (KafkaError, TimeoutError) as error:
            cause = str(error) or "no answer"
            raise GroszError(f"Kafka did not take all the events: {cause}. Sending them all again is safe.") from None


class _Sending:
    def __init__(self, producer: AIOKafkaProducer, wait_seconds: float | None) -> None:
        self._producer = producer
        self._wait_seconds = wait_seconds
        self._open: dict[Partition, Any] = {}
        self._in_flight: deque[tuple[asyncio.Future[Any], int]] = deque()
        self._spans: dict[Partition, OffsetSpan] = {}

    async def of(self, records: Iterable[Record]) -> list[OffsetSpan]:
        widths: dict[str, int] = {}
        for topic, key, value, headers in records:
            if topic not in widths:
                widths[topic] = len(await self._producer.partitions_for(topic))
            partition = topic, (murmur2(key) & 0x7FFFFFFF) % widths[topic]  # As Kafka's own clients choose it.
            batch = self._open.get(partition)
            # The timestamp is the time of sending: an event's own may be past the topic's retention.
            while batch is None or batch.append(timestamp=None, key=key, value=value, headers=headers) is None:
                if batch is not None:
                    await self._dispatch(partition, batch)
                batch = self._open[partition] = self._producer.create_batch()
        for partition, batch in self._open.items():
            await self._dispatch(partition, batch)
        while self._in_flight:
            await self._confirm_oldest()
        return list(self._spans.values())

    async def _dispatch(self, partition: Partition, batch: Any) -> None:
        batch.close()
        async with asyncio.timeout(self._wait_seconds):
            while True:
                try:
                    sent = await self._producer.send_batch(batch, partition[0], partition=partition[1])
                    break
                except KafkaTimeoutError:
                    continue
        self._in_flight.append((sent, batch.record_count()))
        if len(self._in_flight) > _BATCHES_IN_FLIGHT:
            await self._confirm_oldest()

    async def _confirm_oldest(self) -> None:
        sent, count = self._in_flight.popleft()
        stored = await asyncio.wait_for(sent, self._wait_seconds)
        partition, start = (stored.topic, stored.partition), stored.offset
        span = self._spans.get(partition) or OffsetSpan(*partition, start, start)
        if start >= 0 and span.end == start:
            self._spans[partition] = span._replace(end=start + count)
