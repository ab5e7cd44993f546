"""Logs that go back, are replaced or are trimmed, under intake and under the billers."""

import asyncio
import json
from datetime import date
from random import Random

import pytest

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka.log_check import LogCheck
from grosz.fleet.roles import contracts, readings
from grosz.fleet.roles.biller import Biller
from grosz.fleet.steps.intake import take_in
from grosz.store.incoming import progress
from grosz.store.incoming.progress import OffsetSpan
from tests.production.operating import household
from tests.support import builders as b
from tests.support.broker import soon, working

LOSSES = "SELECT kind, topic, first_offset, next_offset FROM losses ORDER BY id"


def payments(numbers):
    return [b.happened("payment.received", "2026-02-01", amount="1.00") | {"id": f"p{n}"} for n in numbers]


async def read(fleet, topic, start, end):
    async for batch in fleet.reader.between(OffsetSpan(topic, 0, start, end)):
        await take_in(fleet.context, batch)


async def all_stand(fleet):
    return await LogCheck(fleet.reader, topics.INPUTS).all_stand(fleet.context.pool.acquire)


async def progress_of(fleet, topic):
    async with fleet.context.pool.acquire() as db:
        return (await progress.read(db)).get((topic, 0), 0)


async def has_facts(fleet, count):
    return await fleet.sql("SELECT count(*) FROM facts") == [(count,)]


async def invoices_after_work(fleet):
    fleet.context.as_of, biller = date(2026, 2, 2), Biller(fleet.context, fleet.reader)
    for _ in range(3):
        await biller.work()
    return len(await fleet.said("invoice.issued"))


@pytest.mark.parametrize(("role", "topic"), [(contracts, topics.CONTRACTS), (readings, topics.READINGS)])
async def test_all_that_follows_a_lost_tail_is_stored_by_running_workers(undivided, broker, role, topic):
    await broker.put(topic, payments(range(70)))
    async with working(undivided.context, role.run):
        await soon(lambda: has_facts(undivided, 70))
        await broker.cut(topic, keep=20)
        await broker.put(topic, payments(range(100, 160)))
        await soon(lambda: has_facts(undivided, 130))

    assert {loss[:2] for loss in await undivided.sql(LOSSES)} == {("rewound", topic)}


@pytest.mark.parametrize("grown_to", [25, 70, 90])
async def test_a_log_is_read_again_from_its_last_landmark_that_stands_however_far_it_has_grown(
    undivided, broker, grown_to
):
    await broker.put(topics.QUOTES, payments(range(70)))
    for start in range(0, 70, 10):
        await read(undivided, topics.QUOTES, start, start + 10)
    await broker.cut(topics.QUOTES, keep=25)
    await broker.put(topics.QUOTES, payments(range(125, 100 + grown_to)))
    await read(undivided, topics.QUOTES, 70, grown_to)  # A consumer that goes on as if nothing had happened.

    assert not all(await asyncio.gather(*(all_stand(undivided) for _ in range(3))))
    assert await progress_of(undivided, topics.QUOTES) == 20
    assert await undivided.sql(LOSSES) == [("rewound", topics.QUOTES, 20, max(70, grown_to))]
    assert await all_stand(undivided)


async def test_transactions_repeats_and_retention_are_no_loss_and_leave_few_landmarks(undivided, broker):
    dice, at = Random(1), 0
    async with broker.producer(transactional_id="upstream") as producer:
        for number in range(25):
            await producer.begin_transaction()
            await producer.send_and_wait(topics.QUOTES, b.encoded(payments([number])[0]))
            await dice.choice([producer.commit_transaction, producer.abort_transaction])()
    await soon(lambda: _stable_end_is(undivided, 50))
    while at < 50:
        await read(undivided, topics.QUOTES, max(0, at - dice.randrange(3)), at := min(50, at + dice.randint(1, 3)))
        assert await all_stand(undivided)
    await broker.trim(topics.QUOTES, before=50)

    assert await all_stand(undivided)
    assert await undivided.sql(LOSSES) == []
    assert len(await undivided.sql("TABLE landmarks")) <= 8


async def _stable_end_is(fleet, offset):
    return (await fleet.reader.ends([topics.QUOTES], stable=True))[topics.QUOTES, 0] == offset


async def test_a_log_that_is_shorter_than_a_database_with_no_landmarks_is_read_whole(undivided, broker):
    await undivided.sql("INSERT INTO progress VALUES ($1, 0, 70)", topics.QUOTES)

    assert not await all_stand(undivided)
    assert await undivided.sql(LOSSES) == [("rewound", topics.QUOTES, 0, 70)]
    assert await progress_of(undivided, topics.QUOTES) == 0


async def test_nothing_is_billed_from_a_log_that_was_replaced_until_it_is_read_again(undivided, broker):
    await broker.put(topics.READINGS, household(1))
    await read(undivided, topics.READINGS, 0, 3)
    await broker.cut(topics.READINGS, keep=0)
    await broker.put(topics.READINGS, household(2))

    assert await invoices_after_work(undivided) == 0
    await read(undivided, topics.READINGS, 0, 3)
    assert await invoices_after_work(undivided) == 2


async def test_nothing_is_billed_while_a_transaction_that_was_open_before_is_open(undivided, broker):
    async with broker.producer(transactional_id="upstream") as producer, producer.transaction():
        restated = b.reading("2026-01-31", 1500, point=b.ppe(1), at="2026-02-02")
        await producer.send_and_wait(topics.READINGS, b.encoded(restated))
        await undivided.take(household(1))
        await read(undivided, topics.READINGS, 0, 1)
        assert await invoices_after_work(undivided) == 0

    await soon(lambda: _reads_to(undivided, 2))
    assert await invoices_after_work(undivided) == 1
    assert [invoice["use"]["kwh"] for invoice in await undivided.said("invoice.issued")] == [500]


async def _reads_to(fleet, offset):
    await read(fleet, topics.READINGS, 0, offset)
    return await progress_of(fleet, topics.READINGS) == offset


async def test_records_deleted_unread_stop_billing_until_a_person_accepts_it(undivided, broker, fleet_env):
    def grosz(*arguments, status=0):
        return asyncio.to_thread(fleet_env.grosz, *arguments, status=status)

    for topic, serial in ((topics.CONTRACTS, 1), (topics.READINGS, 2)):
        await broker.put(topic, [*payments(range(4)), *household(serial)])
        await broker.trim(topic, before=4)
    async with working(undivided.context, contracts.run, readings.run):
        await soon(lambda: has_facts(undivided, 6))
        await soon(lambda: undivided.sql("SELECT FROM progress HAVING sum(next_offset) = 14"))

    assert sorted(await undivided.sql(LOSSES)) == [
        ("unread", topics.CONTRACTS, 0, 4),
        ("unread", topics.READINGS, 0, 4),
    ]
    assert await invoices_after_work(undivided) == 0
    with pytest.raises(GroszError, match="grosz losses"):
        await undivided.on("2026-02-02")
    status, audit = await asyncio.gather(grosz("status", "--json"), grosz("verify", status=1))
    assert [loss["kind"] for loss in json.loads(status.stdout)["losses"]] == ["unread"] * 2
    assert "billing.readings/0, offsets 0 to 3" in audit.stdout

    assert (
        "until these are accepted: 2" in (await grosz("losses", "--accept=1", "--by=Ewa", "--reason=sent again")).stdout
    )
    assert await invoices_after_work(undivided) == 0
    await grosz("losses", "--accept=1-2", "--by=Jan", "--reason=test data")
    assert await invoices_after_work(undivided) == 2
    assert await undivided.sql("SELECT accepted_by, accepted_because FROM losses ORDER BY id") == [
        ("Ewa", "sent again"),
        ("Jan", "test data"),
    ]
