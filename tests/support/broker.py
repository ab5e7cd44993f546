"""What other systems, operators and failures do to the topics."""

import asyncio
from contextlib import asynccontextmanager, suppress

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic, RecordsToDelete
from aiokafka.record.util import calc_crc32c

from grosz.fleet.context import Stopping, together
from grosz.fleet.kafka import clients, read_back
from grosz.fleet.kafka.reader import NoSuchTopic, Reader
from grosz.store.incoming.progress import OffsetSpan
from tests.support.builders import encoded

UNDECODABLE = "za?"
"""A header's name that `send_undecodable` spells in ISO 8859-2."""


def with_checksum(batch):
    return batch[:17] + calc_crc32c(batch[21:]).to_bytes(4) + batch[21:]


def spoil_headers(batch):
    return with_checksum(bytes(batch).replace(b"\6" + UNDECODABLE.encode(), b"\6za\xbf"))


async def send_undecodable(producer, topic, partition, records):
    """One batch of values with their headers. aiokafka would write no such name, so the bytes are changed after it."""
    batch = producer.create_batch()
    for value, headers in records:
        batch.append(timestamp=None, key=None, value=value, headers=headers)
    build = batch._build
    batch._build = lambda: spoil_headers(build())
    await (await producer.send_batch(batch, topic, partition=partition))


class Broker:
    def __init__(self, brokers):
        self._brokers = brokers

    def producer(self, **options):
        return AIOKafkaProducer(bootstrap_servers=self._brokers.addresses, **options)

    def _admin(self):
        return clients.started(AIOKafkaAdminClient(**self._brokers.client_options))

    async def put(self, topic, messages):
        async with self.producer() as producer:
            await asyncio.gather(*[await producer.send(topic, encoded(each), partition=0) for each in messages])

    async def values(self, topic):
        return [message.value async for message in read_back.read_all(self._brokers, topic)]

    async def trim(self, topic, *, before):
        async with self._admin() as admin:
            await admin.delete_records({TopicPartition(topic, 0): RecordsToDelete(before_offset=before)})

    async def make_anew(self, topic, settings=None, *, partitions=1):
        async with self._admin() as admin:
            await admin.delete_topics([topic])
            wanted = [NewTopic(topic, partitions, 1, topic_configs=settings or {})]
            await soon(lambda: _is_created(admin, wanted))
        async with Reader(self._brokers) as reader:
            await soon(lambda: _is_led(reader, topic))

    async def cut(self, topic, *, keep):
        """The first records as they were, in a log of one partition. The fault harness cuts real files."""
        async with Reader(self._brokers) as reader:
            kept, _ = await reader.records(OffsetSpan(topic, 0, 0, keep))
        await self.make_anew(topic)
        async with self.producer() as producer:
            for each in kept:
                await producer.send(topic, each.value, each.key, 0, each.timestamp, list(each.headers))


async def _is_created(admin, wanted):
    return not (await admin.create_topics(wanted)).topic_errors[0][1]


async def _is_led(reader, topic):
    with suppress(NoSuchTopic):
        return await reader.ends([topic])


async def soon(condition, *, seconds=60):
    """The first true value of a coroutine function."""
    async with asyncio.timeout(seconds):
        while not (value := await condition()):
            await asyncio.sleep(0.05)
    return value


@asynccontextmanager
async def working(fleet, *runs):
    """Those roles work in this process while the block runs, and wait out failures as a worker's do."""
    limit, fleet.give_up_seconds = fleet.give_up_seconds, None
    task = asyncio.create_task(together(*(run(fleet) for run in runs)))
    try:
        yield
    finally:
        fleet.stopping.set()
        with suppress(Stopping):
            await task
        fleet.stopping.clear()
        fleet.give_up_seconds = limit
