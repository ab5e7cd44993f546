"""Fresh servers with durability on, and the real `grosz worker` processes that are timed on them."""

import asyncio
import json
import os
import signal
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from grosz.dates import DAY
from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.kafka.routing import addressed
from grosz.fleet.settings import Brokers, Services
from grosz.imports import Message
from grosz.local import local_services
from grosz.store.database import connect
from grosz.store.incoming import progress, runs
from grosz.store.queues import marks, outbox, sweeps
from grosz.tariffs.loader import load_rulebook

PARTITIONS = 4
BILLING = ("biller", "clock", "relay")
_POLL_SECONDS = 0.02
_COUNTER_IS_HELD = "SELECT count(*) > 0 FROM pg_locks WHERE relation = 'counters'::regclass AND mode ~ 'RowExclusive'"


@asynccontextmanager
async def fresh_rig():
    with TemporaryDirectory() as folder:
        async with rig_in(Path(folder)) as rig:
            yield rig


@asynccontextmanager
async def rig_in(folder):
    with local_services(folder) as servers:
        services = Services(Brokers(servers.brokers), servers.database_url)
        await provision.set_up(services, load_rulebook(), partitions=PARTITIONS)
        async with connect(services.database_url) as db, Reader(services.brokers) as reader:
            yield Rig(services, db, reader)


class Rig:
    def __init__(self, services, db, reader):
        self.services, self.db, self.reader = services, db, reader
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")} | {
            "GROSZ_KAFKA_BROKERS": services.brokers.addresses,
            "GROSZ_DATABASE_URL": services.database_url,
        }
        self.peak_mb = {}
        self.counter_held = []
        """Samples from the last bill run."""

    async def send(self, values):
        async with Publisher(self.services.brokers) as publisher:
            await publisher.send(addressed(Message(value, "benchmark", 0) for value in values))

    @asynccontextmanager
    async def workers(self, roles, day, *, copies=1):
        """The block begins when they begin to work: starting Python is left out, and joining a group is not."""
        command = [sys.executable, "-m", "grosz", "worker", *roles, f"--as-of={day}", "--port=0"]
        processes = [
            await asyncio.create_subprocess_exec(*command, env=self.environment, stderr=asyncio.subprocess.PIPE)
            for _ in range(copies)
        ]
        try:
            for process in processes:
                while b'"working"' not in (line := await process.stderr.readline()):
                    assert line, "the worker ended"
            yield
            self.peak_mb[roles[0]] = max(_peak_mb(process.pid) for process in processes)
        finally:
            for process in processes:
                process.send_signal(signal.SIGTERM)
            for process in processes:
                await process.communicate()

    async def until(self, condition):
        while not await condition():
            await asyncio.sleep(_POLL_SECONDS)

    async def offsets_read(self, topic):
        return sum(at for (name, _), at in (await progress.read(self.db)).items() if name == topic)

    async def until_read(self, topic, goal):
        while (read := await self.offsets_read(topic)) < goal:
            await asyncio.sleep(_POLL_SECONDS)
        return read

    async def is_idle(self):
        is_behind = progress.behind(await progress.read(self.db), await self.reader.ends(topics.INPUTS))
        is_due = is_behind or await sweeps.any_left(self.db) or await marks.any_due(self.db)
        return not is_due and await outbox.is_empty(self.db)

    async def sign(self, portfolio):
        """Leaves the fleet as it would stand on the first day of supply."""
        await self.send([*portfolio.quotes(), *portfolio.contracts()])
        async with self.workers(("contracts", "quotes", *BILLING), portfolio.start.first):
            await self.until(self.is_idle)

    async def time_intake(self, day, *, copies=1):
        """For all that waits on the readings topic: seconds from the start, and the rate after the first batch."""
        end = sum((await self.reader.ends([topics.READINGS])).values())
        before = await self.offsets_read(topics.READINGS)
        async with self.workers(("readings",), day, copies=copies):
            began = time.perf_counter()
            first = await self.until_read(topics.READINGS, before + 1)
            first_at = time.perf_counter()
            await self.until_read(topics.READINGS, end)
            ended = time.perf_counter()
        return ended - began, (end - first) / (ended - first_at)

    async def time_bill_run(self, month, invoices, *, copies=1):
        """Seconds from the workers' start on the 1st until Kafka has acknowledged so many more invoices."""
        goal = await self.offsets_read(topics.INVOICES) + invoices
        await self.db.execute("CHECKPOINT")  # So that the intake's writes are not charged to the bill run.
        async with self.workers(BILLING, month.last + DAY, copies=copies):
            began = time.perf_counter()
            self.counter_held = []
            while await self.offsets_read(topics.INVOICES) < goal:
                self.counter_held.append(await self.db.fetchval(_COUNTER_IS_HELD))
                await asyncio.sleep(_POLL_SECONDS)
            seconds = time.perf_counter() - began
            await self.until(self.is_idle)
        return seconds

    async def time_packing(self, month):
        """Seconds from the clock's start on the day that the month closes."""
        async with self.workers(("clock",), month.last + DAY + runs.OPEN_FOR):
            began = time.perf_counter()
            while await self.db.fetchval("SELECT count(*) FROM packed_names") < await self.points():
                await asyncio.sleep(0.1)
            return time.perf_counter() - began

    async def points(self):
        return await self.db.fetchval("SELECT count(*) FROM points")

    async def invoices(self, month):
        """Only what the check needs, since a large run's would not fit in memory."""
        found = []
        async for message in read_back.read_all(self.services.brokers, topics.INVOICES):
            data = json.loads(message.value)["data"]
            if data["from"] == str(month.first):
                lines = [{name: line.get(name) for name in ("code", "zone", "net")} for line in data["lines"]]
                parts = {"lines": lines, "deposit_left": data.get("deposit", {}).get("after")}
                found.append({name: data[name] for name in ("number", "contract", "from", "gross")} | parts)
        return found


def _peak_mb(pid):
    status = Path(f"/proc/{pid}/status")
    if not status.exists():
        return psutil.Process(pid).memory_info().rss / 1e6
    return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
