import asyncio

from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.roles import readings
from tests.support import builders as b
from tests.support.broker import soon, working
from tests.support.runs import shipped

DAYS = [b.load(f"2026-01-{day:02}", f"2026-01-{day:02}", 1000) for day in range(1, 32)]


async def test_two_partitions_are_stored_at_once_and_what_is_in_both_is_kept_once(
    fleet_env, new_fleet, broker, monkeypatch
):
    await provision.set_up(fleet_env.services, shipped(), partitions=3)
    fleet, store, in_hand, together = await new_fleet(), readings.store, [], []

    async def watched(context, checked):
        in_hand.append(checked)
        together.append([span.partition for each in in_hand for span in each.spans])
        await store(context, checked)
        in_hand.remove(checked)

    monkeypatch.setattr(readings, "BATCH_MESSAGES", 7)
    monkeypatch.setattr(readings, "store", watched)
    async with broker.producer() as producer:
        for partition, days in enumerate((DAYS[:25], DAYS[::-1], DAYS[3:])):
            await asyncio.gather(*[await producer.send(topics.READINGS, b.encoded(d), None, partition) for d in days])
    async with working(fleet.context, readings.run):
        await soon(lambda: fleet.sql("SELECT FROM progress HAVING sum(next_offset) = 25 + 31 + 28"))

    assert await fleet.sql("SELECT count(*) FROM facts") == [(31,)]
    assert await fleet.sql("SELECT FROM rejections") == []
    assert len(together[1]) == 2
    assert all(len(partitions) == len(set(partitions)) for partitions in together)
