"""Sends records to Kafka in whole batches, which costs a fraction of sending them one by one."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, KafkaTimeoutError
from aiokafka.partitioner import murmur2

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import Reader, digest_of
from grosz.fleet.kafka.routing import Record
from grosz.fleet.settings import Brokers
from grosz.store.incoming.landmarks import Landmark
from grosz.store.incoming.progress import OffsetSpan, Partition

_BATCHES_IN_FLIGHT = 32


class BrokersAnswer(NamedTuple):
    places: dict[int, tuple[int, int]]
    """The partition and offset of each record that was taken, by its position among those given."""
    spans: list[OffsetSpan]
    errors: list[Exception]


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

    async def send(self, records: Iterable[Record]) -> None:
        """Returns once the brokers have them all."""
        try:
            sending = _Sending(await self._connected(), self._wait_seconds)
            await sending.of(records)
            if sending.errors:
                raise sending.errors[0]
        except Exception:
            await self.__aexit__()  # An idempotent producer that has failed stays failed.
            raise

    async def try_to_send(self, records: Sequence[Record]) -> BrokersAnswer:
        """Tells which of them the brokers took and where, even if they refused others."""
        sending = _Sending(await self._connected(), self._wait_seconds, answer := BrokersAnswer({}, [], []))
        try:
            await sending.of(records)
        except Exception as error:
            sending.errors.append(error)
        if sending.errors:
            await self.__aexit__()
        return answer._replace(errors=sending.errors)

    async def _connected(self) -> AIOKafkaProducer:
        if self._producer is None:
            producer = clients.new_producer(self._brokers)
            await clients.start(producer)
            self._producer = producer
        return self._producer


async def send_once(brokers: Brokers, records: Iterable[Record]) -> None:
    """For a command: it gives up after a minute without an answer."""
    async with Reader(brokers) as reader, Publisher(brokers, wait_seconds=60) as publisher:
        try:
            await reader.ends(topics.INPUTS)
            await publisher.send(records)
        except (KafkaError, TimeoutError) as error:
            cause = str(error) or "no answer"
            raise GroszError(f"Kafka did not take all the events: {cause}. Sending them all again is safe.") from None


@dataclass(slots=True)
class _Parcel:
    """One batch for one partition."""

    batch: Any
    timestamp: int
    """The time of sending: an event's own may be past the topic's retention."""
    positions: list[int] = field(default_factory=list)
    last_value: bytes = b""

    def takes(self, position: int, record: Record) -> bool:
        _, key, value, headers = record
        if self.batch.append(timestamp=self.timestamp, key=key, value=value, headers=headers) is None:
            return False
        self.positions.append(position)
        self.last_value = value
        return True


class _Sending:
    """It hands over nothing more after a batch has failed, and awaits those that are on their way."""

    def __init__(
        self, producer: AIOKafkaProducer, wait_seconds: float | None, answer: BrokersAnswer | None = None
    ) -> None:
        self.errors: list[Exception] = []
        self._producer = producer
        self._wait_seconds = wait_seconds
        self._answer = answer
        self._in_flight: deque[tuple[asyncio.Future[Any], _Parcel]] = deque()

    async def of(self, records: Iterable[Record]) -> None:
        async for partition, parcel in self._parcels(records):
            if self.errors:
                break
            await self._dispatch(partition, parcel)
        while self._in_flight:
            await self._confirm_oldest()

    async def _parcels(self, records: Iterable[Record]) -> AsyncIterator[tuple[Partition, _Parcel]]:
        widths: dict[str, int] = {}
        filling: dict[Partition, _Parcel] = {}
        for position, record in enumerate(records):
            if (topic := record.topic) not in widths:
                widths[topic] = len(await self._producer.partitions_for(topic))
            partition = topic, _hash_of(record.key) % widths[topic]
            while not ((parcel := filling.get(partition)) and parcel.takes(position, record)):
                if parcel:
                    yield partition, parcel
                filling[partition] = _Parcel(self._producer.create_batch(), time.time_ns() // 10**6)
        for partition, parcel in filling.items():
            yield partition, parcel

    async def _dispatch(self, partition: Partition, parcel: _Parcel) -> None:
        parcel.batch.close()
        async with asyncio.timeout(self._wait_seconds):
            while True:
                try:
                    sent = await self._producer.send_batch(parcel.batch, partition[0], partition=partition[1])
                    break
                except KafkaTimeoutError:
                    continue
        self._in_flight.append((sent, parcel))
        if len(self._in_flight) > _BATCHES_IN_FLIGHT:
            await self._confirm_oldest()

    async def _confirm_oldest(self) -> None:
        sent, parcel = self._in_flight.popleft()
        try:
            stored = await asyncio.wait_for(sent, self._wait_seconds)
        except KafkaError as error:
            self.errors.append(error)
        else:
            # A broker that has seen a batch before may not say where it is. It then counts as not sent.
            if self._answer and stored.offset >= 0:
                _note(self._answer, parcel, stored)


@lru_cache(2**17)
def _hash_of(key: bytes) -> int:
    """As Kafka's own clients choose a partition. It is slow in Python, and a file names each point many times."""
    return int(murmur2(key) & 0x7FFFFFFF)


def _note(answer: BrokersAnswer, parcel: _Parcel, stored: Any) -> None:
    partition, start, end = (stored.topic, stored.partition), stored.offset, stored.offset + len(parcel.positions)
    answer.places.update((position, (stored.partition, at)) for at, position in enumerate(parcel.positions, start))
    digest = digest_of(parcel.timestamp if stored.timestamp == -1 else stored.timestamp, parcel.last_value)
    answer.spans.append(OffsetSpan(*partition, start, end, Landmark(*partition, end, end - 1, digest)))
