"""Two other ways to take in readings. Each runs in a process of its own and prints its messages a second."""

import asyncio
import os
import sys
import tempfile
import time
from datetime import datetime
from struct import pack
from typing import Literal

import asyncpg
import faust
from pydantic import BaseModel, NonNegativeInt

from grosz.events import topics
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import BATCH_MESSAGES
from grosz.fleet.settings import Services
from grosz.fleet.worker import spare_the_collector


class Intervals(BaseModel):
    start: datetime
    minutes: Literal[15, 60]
    wh: list[NonNegativeInt]


class Reading(BaseModel):
    source: str
    id: str
    subject: str
    time: datetime
    data: Intervals


TABLE = "CREATE TABLE meter_days (point text, start timestamptz, wh bytea, PRIMARY KEY (point, start))"
ON_CONFLICT = "ON CONFLICT (point, start) DO UPDATE SET wh = excluded.wh"


def row(value):
    reading = Reading.model_validate_json(value)
    return reading.subject, reading.data.start, pack(f"<{len(reading.data.wh)}i", *reading.data.wh)


async def ceiling(services, db, messages):
    """Consumes, validates and upserts in batches, and does nothing else."""
    upsert = f"INSERT INTO meter_days SELECT * FROM unnest($1::text[], $2::timestamptz[], $3::bytea[]) {ON_CONFLICT}"
    consumer, done, first = clients.new_consumer(services.brokers, group="ceiling"), 0, None
    consumer.subscribe([topics.READINGS])
    async with clients.started(consumer):
        while done < messages:
            fetched = await consumer.getmany(timeout_ms=100, max_records=BATCH_MESSAGES)
            if rows := [row(record.value) for records in fetched.values() for record in records]:
                await db.execute(upsert, *zip(*rows, strict=True))
                await consumer.commit()
                done += len(rows)
                first = first or (done, time.perf_counter())
        return (done - first[0]) / (time.perf_counter() - first[1])


async def textbook(services, db, messages):
    """A Faust agent with a transaction for each message."""
    app = faust.App(
        "textbook",
        broker=f"kafka://{services.brokers.addresses}",
        loop=asyncio.get_running_loop(),
        web_enabled=False,
        topic_disable_leader=True,
        topic_allow_declare=False,
        datadir=os.curdir,
    )
    rate = asyncio.get_running_loop().create_future()

    @app.agent(app.topic(topics.READINGS, value_serializer="raw"))
    async def store(stream):
        async for count, value in stream.enumerate():
            async with db.transaction():
                await db.execute(f"INSERT INTO meter_days VALUES ($1, $2, $3) {ON_CONFLICT}", *row(value))
            if count == 0:
                began = time.perf_counter()
            if count == messages - 1:
                rate.set_result(count / (time.perf_counter() - began))

    await app.start()
    return await rate


async def main(name, messages):
    services = Services.from_environment()
    db = await asyncpg.connect(services.database_url)
    await db.execute(f"DROP TABLE IF EXISTS meter_days; {TABLE}")
    spare_the_collector()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # Faust makes folders where it runs.
        print(await {"ceiling": ceiling, "textbook": textbook}[name](services, db, messages), flush=True)
    os._exit(0)  # The agent is still at work on the rest of the topic.


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
