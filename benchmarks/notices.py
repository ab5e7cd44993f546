"""A month's price, from its last quote to a notice on the topic for every contract."""

import time
from datetime import date

from benchmarks.portfolio import APRIL, Portfolio, signing
from benchmarks.rig import BILLING, fresh_rig
from grosz.events import topics

PRICED_ON = date(2026, 2, 20)


async def measure(size):
    async with fresh_rig() as rig:
        await rig.send(signing(serial, APRIL.first, {"offer": "market-price"}) for serial in range(size))
        async with rig.workers(("quotes", "contracts", *BILLING), PRICED_ON):
            await rig.until(rig.is_idle)
            goal, began = await rig.offsets_read(topics.NOTIFICATIONS) + size, time.perf_counter()
            await rig.send(Portfolio(0).quotes())
            await rig.until_read(topics.NOTIFICATIONS, goal)
            seconds = time.perf_counter() - began
        told = "SELECT count(*), count(DISTINCT contract) FROM notices WHERE type = 'notice.price' AND note = '424.00'"
        assert tuple(await rig.db.fetchrow(told)) == (size, size)
        return {"contracts": size, "seconds": seconds, "worker_mb": rig.peak_mb["quotes"]}
