"""What Kafka refuses blocks nothing else, and what it loses is published again and reaches the consumers."""

import json
from functools import partial
from random import Random

import pytest
from aiokafka import AIOKafkaConsumer, TopicPartition

from grosz.events import topics
from grosz.events.output import Outgoing
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.log_check import LogCheck
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.roles.relay import Relay
from grosz.store.incoming import rejections
from grosz.store.queues import outbox, published
from tests.production.operating import household
from tests.support import builders as b
from tests.support.broker import soon, working


async def relay_all(fleet):
    async with Publisher(fleet.context.services.brokers) as publisher:
        relay = Relay(fleet.context, publisher)
        while await relay.carry():
            pass


async def publish(fleet, bodies, topic=topics.NOTIFICATIONS):
    async with fleet.context.pool.acquire() as db:
        await outbox.queue(db, [Outgoing(topic, "key", f"event-{n}", body) for n, body in enumerate(bodies)])
    await relay_all(fleet)


async def check_logs(fleet):
    return await LogCheck(fleet.reader, topics.OUTPUTS).all_stand(fleet.context.pool.acquire)


def numbered(numbers):
    return [b"%d" % number for number in numbers]


class Consumer:
    """A role that consumes output, as the printer and the mailer do."""

    def __init__(self):
        self.got = set()

    async def run(self, fleet):
        await Agent(fleet, "own", [topics.NOTIFICATIONS], self._take, batch_size=20).run()

    async def _take(self, batch):
        self.got |= {message.value for message in batch.messages}

    async def has(self, bodies):
        return self.got >= set(bodies)


async def commit_for_the_consumer(fleet_env, offset):
    async with AIOKafkaConsumer(
        bootstrap_servers=fleet_env.brokers, group_id="grosz-own", enable_auto_commit=False
    ) as consumer:
        consumer.assign([TopicPartition(topics.NOTIFICATIONS, 0)])
        await consumer.commit({TopicPartition(topics.NOTIFICATIONS, 0): offset})


async def test_a_rejection_that_its_topic_refuses_goes_out_shortened_and_the_invoice_behind_it_once(undivided, broker):
    junk = Random(1).randbytes(850_000)
    await broker.make_anew(topics.REJECTED)
    await undivided.take(b"before", junk, b"after", household(1))
    await undivided.on("2026-02-02")
    await relay_all(undivided)

    told = [json.loads(value)["data"] for value in await broker.values(topics.REJECTED)]
    assert [(data["offset"], data.get("is_shortened")) for data in told] == [(0, None), (1, True), (2, None)]
    assert len(await broker.values(topics.INVOICES)) == 1
    assert await undivided.sql("TABLE outbox") == []
    async with undivided.context.pool.acquire() as db:
        assert (await rejections.still_open(db, limit=3))[1].message.original_bytes == junk


async def test_any_other_event_that_is_refused_waits_aside_until_the_topic_takes_it(undivided, broker):
    large = Random(1).randbytes(20_000)
    await broker.make_anew(topics.NOTIFICATIONS, {"max.message.bytes": "10000"})
    await publish(undivided, [*numbered(range(5)), large, *numbered(range(5, 9))])

    assert await broker.values(topics.NOTIFICATIONS) == numbered(range(9))
    async with undivided.context.pool.acquire() as db:
        assert await outbox.refused(db, limit=9) == [
            (topics.NOTIFICATIONS, "event-5", "MessageSizeTooLargeError, at 20,000 bytes")
        ]

    await broker.make_anew(topics.NOTIFICATIONS)
    await undivided.sql("UPDATE outbox SET retry_at = now()")
    await relay_all(undivided)
    assert await broker.values(topics.NOTIFICATIONS) == [large]


async def test_every_kind_of_output_that_is_lost_is_published_again_with_its_bytes_and_order(undivided, broker):
    refused = b.happened("package.resigned", "2026-02-01", contract="UMOWA-1")
    await undivided.take(household(1), household(2), refused, b"junk", b.quotes("2026-04", 400))
    await undivided.on("2026-03-02")
    await relay_all(undivided)
    in_order = partial(read_back.in_order_of_issue, undivided.context.services.brokers, topics.OUTPUTS)
    before = await in_order()
    assert all(before.values())
    assert await check_logs(undivided)

    for topic in topics.OUTPUTS:
        await broker.cut(topic, keep=len(before[topic]) // 2)
    assert not await check_logs(undivided)
    await relay_all(undivided)

    assert await in_order() == before
    assert await check_logs(undivided)


async def test_a_report_that_is_relayed_to_an_input_topic_does_not_count_as_stored(undivided):
    await publish(undivided, [b"report"], topics.CONTRACTS)
    assert await undivided.sql("TABLE progress") == []


async def test_only_documents_and_prices_can_be_published_again_for_ever(undivided):
    await undivided.take(household(1), b"junk")
    await undivided.on("2026-02-02")
    await publish(undivided, [b"price"], topics.PRICES)
    async with undivided.context.pool.acquire() as db:
        await published.forget_old(db, limit=10)
        assert await db.fetchval("SELECT count(*) FROM published WHERE topic = $1", topics.REJECTED) == 1
        await db.execute("UPDATE published SET published_at = now() - interval '31 days'")
        await published.forget_old(db, limit=10)
    assert set(await undivided.sql("SELECT topic FROM published")) == {(topics.INVOICES,), (topics.PRICES,)}


@pytest.mark.parametrize("is_running", [True, False])
async def test_a_consumer_of_output_goes_back_with_the_log(undivided, broker, fleet_env, is_running):
    async def lose_the_tail_and_grow_past_it():
        await broker.cut(topics.NOTIFICATIONS, keep=2)
        await publish(undivided, numbered(range(100, 110)))
        assert not await check_logs(undivided)
        await relay_all(undivided)

    consumer = Consumer()
    await publish(undivided, numbered(range(7)))
    if not is_running:
        await lose_the_tail_and_grow_past_it()
        await commit_for_the_consumer(fleet_env, 25)
    async with working(undivided.context, consumer.run):
        if is_running:
            await soon(partial(consumer.has, numbered(range(7))))
            await lose_the_tail_and_grow_past_it()
        await soon(partial(consumer.has, numbered(range(100, 110))))
        await soon(lambda: undivided.sql("SELECT FROM losses WHERE followed_by = '{own}'"))


@pytest.mark.parametrize(("committed", "owed"), [(2, range(2, 7)), (None, range(4, 7))])
async def test_output_that_was_deleted_before_a_consumer_read_it_comes_from_postgresql(
    undivided, broker, fleet_env, committed, owed
):
    consumer = Consumer()
    await publish(undivided, numbered(range(4)))
    async with undivided.context.pool.acquire() as db:
        await published.first_run_of(db, "own")
    await publish(undivided, numbered(range(4, 7)))
    if committed:
        await commit_for_the_consumer(fleet_env, committed)
    await broker.trim(topics.NOTIFICATIONS, before=7)

    async with working(undivided.context, consumer.run):
        losses = await soon(lambda: undivided.sql("SELECT kind, role, recovered FROM losses"))

    assert consumer.got == set(numbered(owed))
    assert losses == [("missed", "own", len(owed))]
