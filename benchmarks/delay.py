"""From a closing reading being sent to its invoice being read from the topic, while intervals pour in."""

import asyncio
import json
import time
from itertools import islice

import numpy as np

from benchmarks.portfolio import APRIL, FIXED, Portfolio, event, noon, ppe, signing
from benchmarks.rig import BILLING, fresh_rig
from grosz.dates import DAY
from grosz.events import topics
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.routing import addressed
from grosz.imports import Message

TICK_SECONDS, CLOSINGS_A_TICK = 0.05, 2
MAY = APRIL + 1


def _reading(serial, day, kwh):
    data = {"date": str(day), "meter": "M", "by": "operator", "registers": {"day": kwh, "night": kwh}}
    return event("meter.read", f"{serial}/{day}", ppe(serial), noon(day + DAY), data)


def _records(values):
    return list(addressed(Message(value, "benchmark", 0) for value in values))


async def measure(rate, seconds):
    """`rate` is the background's messages a second."""
    ticks, each_tick = int(seconds / TICK_SECONDS), int(rate * TICK_SECONDS)
    background = Portfolio(ticks * each_tick // 28 + 1, mixed=False, start=MAY)
    serials = range(background.size, background.size + ticks * CLOSINGS_A_TICK)
    flood, closing = iter(_records(background.month())), iter(_records(_reading(n, APRIL.last, 100) for n in serials))
    sent_at, delays = {}, []
    async with fresh_rig() as rig:
        await rig.send(signing(serial, APRIL.first, FIXED, metering="register") for serial in serials)
        await rig.send(_reading(serial, APRIL.first - DAY, 0) for serial in serials)
        async with rig.workers(("readings",), MAY.first):
            await rig.sign(background)
        consumer = clients.new_consumer(rig.services.brokers)
        consumer.subscribe([topics.INVOICES])

        async def listen():
            async for message in consumer:
                invoice = json.loads(message.value)["data"]
                assert invoice["net"] == "123.32", invoice  # 100 kWh in each zone, and the fee.
                delays.append(time.perf_counter() - sent_at[message.key])
                if len(delays) == len(serials):
                    return

        async with (
            rig.workers(("readings",), MAY.first),
            rig.workers(BILLING, MAY.first),
            clients.started(consumer),
            Publisher(rig.services.brokers) as publisher,
        ):
            await asyncio.sleep(2)
            listening, began = asyncio.create_task(listen()), time.perf_counter()
            sent = 0
            while sent < ticks:
                await asyncio.sleep(began + sent * TICK_SECONDS - time.perf_counter())
                # A sender that is held up sends all that is due at once. Each is timed from when it was due.
                due, records = min(ticks, max(sent, int((time.perf_counter() - began) / TICK_SECONDS)) + 1), []
                for tick in range(sent, due):
                    readings = list(islice(closing, CLOSINGS_A_TICK))
                    sent_at |= {reading.key: began + tick * TICK_SECONDS for reading in readings}
                    records += [*readings, *islice(flood, each_tick)]
                await publisher.send(records)
                sent = due
            await asyncio.wait_for(listening, 120)
    median, p99 = np.percentile(delays, [50, 99])
    return {"background_rate": each_tick / TICK_SECONDS, "invoices": len(delays), "median_s": median, "p99_s": p99}
