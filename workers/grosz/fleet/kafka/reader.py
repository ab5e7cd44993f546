"""Reads topics by offset, outside any consumer group."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.consumer.fetcher import READ_COMMITTED
from aiokafka.errors import KafkaError, LeaderNotAvailableError, OffsetOutOfRangeError, for_code
from aiokafka.protocol.fetch import FetchRequest

from grosz.billing.messages import Arrival
from grosz.errors import GroszError
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.decoding import Fetched, Unpacker
from grosz.fleet.settings import Brokers
from grosz.store.incoming.landmarks import NO_RECORD, Landmark
from grosz.store.incoming.progress import OffsetSpan, Partition

BATCH_MESSAGES = 2000
_PARTITIONS_KEPT_SECONDS = 10
_RETRY_SECONDS = 0.1
_USUAL_RECORD_BYTES = 512


class NoSuchTopic(GroszError):
    """Not yet, at least."""


class OffsetsGone(GroszError):
    """The log starts after them, or ends before them."""


class Batch(NamedTuple):
    messages: Sequence[Arrival]
    spans: Sequence[OffsetSpan]
    """The offsets that it covers. Some hold no message: transaction markers, aborted or compacted records."""


Handler = Callable[[Batch], Awaitable[None]]


def deliveries(records: Iterable[Any]) -> list[Arrival]:
    return [Arrival(each.topic, each.partition, each.offset, each.value or b"", each.headers) for each in records]


def digest_of(timestamp: int | None, value: bytes | None) -> int:
    digest = blake2b(b"%d %b" % (-1 if timestamp is None else timestamp, value or b""), digest_size=8).digest()
    return int.from_bytes(digest, signed=True) | 1  # Never `NO_RECORD`.


def span_of(records: Sequence[Any], partition: Partition, start: int, end: int) -> OffsetSpan:
    """The offsets in which those records, and no others, were found."""
    last = records[-1] if records else None
    ending = (last.offset, digest_of(last.timestamp, last.value)) if last else (start, NO_RECORD)
    return OffsetSpan(*partition, start, end, Landmark(*partition, end, *ending))


class Reader:
    """Connects on first use. `group` is only for looking up that group's committed offsets."""

    def __init__(self, brokers: Brokers, *, group: str | None = None) -> None:
        self._brokers = brokers
        self._group = group
        self._consumers: dict[str, AIOKafkaConsumer] = {}
        self._partitions: dict[str, tuple[float, list[TopicPartition]]] = {}

    async def __aenter__(self) -> "Reader":
        return self

    async def __aexit__(self, *_: object) -> None:
        consumers, self._consumers = self._consumers, {}
        await asyncio.gather(*map(clients.close, consumers.values()))

    async def _connected(self, isolation: str = "read_uncommitted") -> AIOKafkaConsumer:
        """A consumer's isolation decides only what it calls the end. Records are always read as committed."""
        if isolation not in self._consumers:
            consumer = clients.new_consumer(self._brokers, group=self._group, isolation=isolation)
            await clients.start(consumer)
            self._consumers[isolation] = consumer
        return self._consumers[isolation]

    async def _partitions_of(self, topics: Sequence[str], consumer: AIOKafkaConsumer) -> list[TopicPartition]:
        now = asyncio.get_running_loop().time()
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

    async def ends(self, topics: Sequence[str], *, stable: bool = False) -> dict[Partition, int]:
        """Where each partition ends. If `stable`, where its first open transaction starts, past which none can read."""
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            consumer = await self._connected("read_committed" if stable else "read_uncommitted")
            return dict(await consumer.end_offsets(await self._partitions_of(topics, consumer)))

    async def starts(self, topics: Sequence[str]) -> dict[Partition, int]:
        """The first offsets that retention has spared."""
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            consumer = await self._connected()
            return dict(await consumer.beginning_offsets(await self._partitions_of(topics, consumer)))

    async def committed(self, partition: Partition) -> int:
        async with asyncio.timeout(clients.REQUEST_SECONDS):
            consumer = await self._connected()
            consumer.assign([TopicPartition(*partition)])
            consumer.pause(TopicPartition(*partition))
            return await consumer.committed(TopicPartition(*partition)) or 0

    async def between(self, span: OffsetSpan) -> AsyncIterator[Batch]:
        """It stops short at an open transaction, and raises `OffsetsGone` where a consumer would jump."""
        partition, start = (span.topic, span.partition), span.start
        async for records, reached in self._fetches(span):
            for at in range(0, max(1, len(records)), BATCH_MESSAGES):
                part = records[at : at + BATCH_MESSAGES]
                end = reached if at + BATCH_MESSAGES >= len(records) else part[-1].offset + 1
                yield Batch(deliveries(part), [span_of(part, partition, start, end)])
                start = end

    async def records(self, span: OffsetSpan) -> tuple[list[Any], int]:
        """A short span's records as Kafka has them, and the offset that was reached."""
        fetches = [fetch async for fetch in self._fetches(span)]
        return [record for records, _ in fetches for record in records], fetches[-1][1] if fetches else span.start

    async def _fetches(self, span: OffsetSpan) -> AsyncIterator[tuple[list[Any], int]]:
        while span.start < span.end:
            async with asyncio.timeout(clients.REQUEST_SECONDS):
                fetched = await self._fetch_when_led(span)
            records = [record for record in fetched if record.offset < span.end]
            if fetched.next_fetch_offset == span.start:
                return
            span = span._replace(start=min(fetched.next_fetch_offset, span.end))
            yield records, span.start

    async def _fetch_when_led(self, span: OffsetSpan) -> Unpacker:
        client = (await self._connected())._client
        await asyncio.shield(client.add_topic(span.topic))
        while True:
            try:
                return await _fetch(client, span)
            except OffsetOutOfRangeError:
                raise OffsetsGone(
                    f"Kafka no longer has offset {span.start} of {span.topic}/{span.partition}."
                ) from None
            except KafkaError as error:
                if not error.retriable:
                    raise
                client.force_metadata_update()
                await asyncio.sleep(_RETRY_SECONDS)


async def _fetch(client: Any, span: OffsetSpan) -> Unpacker:
    """One request. A consumer would fetch ahead, wait for more, and hide an offset that is out of range."""
    partition = TopicPartition(span.topic, span.partition)
    if (leader := client.cluster.leader_for_partition(partition)) in (None, -1):
        raise LeaderNotAvailableError
    size = min(clients.FETCH_BYTES, (span.end - span.start) * _USUAL_RECORD_BYTES)  # One batch comes, however large.
    request = FetchRequest(0, 0, size, READ_COMMITTED, [(span.topic, [(span.partition, span.start, size)])])
    answer = await client.send(leader, request)
    ((_, ((_, code, *fields),)),) = answer.topics
    if code:
        raise for_code(code)
    aborted = fields[-3 if answer.API_VERSION >= 11 else -2]
    return Unpacker(partition, Fetched(fields[-1]), aborted, span.start, None, None, True, READ_COMMITTED)
