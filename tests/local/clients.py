"""Blocking clients, as the servers are driven from outside an event loop."""

import asyncio
import contextlib
import functools

import asyncpg
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic


def blocking(function):
    @functools.wraps(function)
    def call(*args, **kwargs):
        return asyncio.run(asyncio.wait_for(function(*args, **kwargs), timeout=120))

    return call


@contextlib.asynccontextmanager
async def admin_of(brokers):
    admin = AIOKafkaAdminClient(bootstrap_servers=brokers)
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()


@blocking
async def create_topic(brokers, topic):
    async with admin_of(brokers) as admin:
        await admin.create_topics([NewTopic(topic, num_partitions=1, replication_factor=1)])
        while topic not in await admin.list_topics():
            await asyncio.sleep(0.02)


@blocking
async def topics(brokers):
    async with admin_of(brokers) as admin:
        return set(await admin.list_topics())


@blocking
async def produce(brokers, topic, values, **options):
    async with AIOKafkaProducer(bootstrap_servers=brokers, enable_idempotence=True, **options) as producer:
        for value in values:
            await producer.send_and_wait(topic, value)


@blocking
async def consume(brokers, topic, *, count, **options):
    options |= {"auto_offset_reset": "earliest", "isolation_level": "read_committed"}
    async with AIOKafkaConsumer(topic, bootstrap_servers=brokers, **options) as consumer:
        return [(await consumer.getone()).value for _ in range(count)]


@blocking
async def query(url, sql):
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetchval(sql)
    finally:
        await connection.close()
