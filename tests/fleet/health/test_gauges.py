import pytest
from prometheus_client.core import GaugeMetricFamily

from grosz.fleet.health.gauges import Board


class Timed:
    def __init__(self):
        self.now = 1000
        self.board = Board(lambda: self.now)

    async def refresh(self, part, *, seconds=0):
        async def read():
            self.now += seconds
            return [GaugeMetricFamily(part, "", value=7)]

        return await self.board.refresh(part, read)

    def shown(self):
        samples = (sample for family in self.board.collect() for sample in family.samples)
        return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


async def test_a_part_that_is_not_refreshed_disappears_and_leaves_its_time():
    timed = Timed()
    await timed.refresh("lag")
    timed.now += 60
    await timed.refresh("backlog")
    assert timed.shown()["lag",] == 7
    timed.now += 10
    assert ("lag",) not in timed.shown()
    assert timed.shown()["backlog",] == 7
    assert timed.shown()["grosz_gauges_refreshed_timestamp_seconds", "lag"] == 1000


@pytest.mark.parametrize(("seconds", "rest"), [(0.01, 3), (2, 40), (50, 120)])
async def test_a_slow_part_is_read_less_often_and_stays_until_the_next_reading(seconds, rest):
    timed = Timed()
    assert await timed.refresh("business", seconds=seconds) == rest
    timed.now += rest + seconds
    assert timed.shown()["business",] == 7
