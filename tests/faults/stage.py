"""The servers and the worker processes, with a proxy on every connection between them."""

import asyncio
import os
import signal
import subprocess
import sys
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import asyncpg

from grosz.local import Kafka, Postgres
from grosz.local.ports import HOST
from tests.faults.broker import create_rejected_with_defaults
from tests.faults.ksef import FaultyKsef
from tests.faults.mail import REPORTS_TABLE, FaultyMailServer
from tests.faults.proxy import KafkaProxy, PostgresProxy

PATIENCE_SECONDS = 5
ROOT = Path(__file__).parents[2]


class Worker:
    def __init__(self, roles, log):
        self.roles, self.log = roles, log
        self.process = self.proxy = None
        self.is_dismissed = False

    @property
    def has_started(self):
        return '"starting"' in self.log.read_text()

    def signal(self, number):
        self.process.send_signal(number)

    async def ended(self):
        status = await asyncio.to_thread(self.process.wait)
        self.process.stdin.close()
        self.proxy.close()
        return status


class Stage:
    partitions = 4

    def __init__(self, folder, dice, *, is_planted):
        self.ksef = FaultyKsef(dice)
        self.folder, self._is_planted = folder, is_planted
        self.traps, self.complaints, self._everyone = [], [], []

    @property
    def workers(self):
        return [worker for worker in self._everyone if not worker.is_dismissed]

    @property
    def brokers(self):
        return f"{HOST}:{self.kafka_proxy.port}"

    @asynccontextmanager
    async def set(self):
        async with AsyncExitStack() as stack:
            self.mail = FaultyMailServer()
            self._mail_port = await stack.enter_async_context(self.mail.listening())
            stack.callback(self.mail.mend)
            self._ksef_variables = await stack.enter_async_context(self.ksef.listening(self.folder))
            self.kafka_proxy = await KafkaProxy(self.traps).start()
            stack.callback(self.kafka_proxy.close)
            self.kafka = Kafka(
                self.folder / "kafka", properties={"advertised.listeners": f"PLAINTEXT://{self.brokers}"}
            )
            self.postgres = Postgres(self.folder / "postgres")
            for server in (self.kafka, self.postgres):
                stack.callback(server.kill)
            stack.push_async_callback(self._kill_all)
            await asyncio.gather(asyncio.to_thread(self.kafka.start), asyncio.to_thread(self.postgres.start))
            self.kafka_proxy.server_port = int(self.kafka.brokers.rpartition(":")[2])
            await create_rejected_with_defaults(self.brokers)
            await self.grosz("migrate", "--partitions", self.partitions)
            await self.sql(REPORTS_TABLE)
            yield self

    def _environment(self, database_url):
        return {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")} | {
            "GROSZ_KAFKA_BROKERS": self.brokers,
            "GROSZ_DATABASE_URL": database_url,
            "GROSZ_PATIENCE_SECONDS": str(PATIENCE_SECONDS),
            "GROSZ_PRINT_DIR": str(self.folder / "printed"),
            "GROSZ_SMTP_URL": f"smtp://{HOST}:{self._mail_port}",
            "GROSZ_SMTP_TLS": "none",
            "GROSZ_SMTP_ATTEMPTS": "2",
            **self._ksef_variables,
        }

    async def grosz(self, *arguments):
        command, env = [sys.executable, "-m", "grosz", *map(str, arguments)], self._environment(self.postgres.url)
        done = await asyncio.to_thread(subprocess.run, command, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    def turn_calendar(self, day):
        self.ksef.day = day
        (self.folder / "calendar.new").write_text(str(day))
        (self.folder / "calendar.new").replace(self.folder / "calendar")

    async def add_worker(self, roles):
        worker = Worker(roles, self.folder / f"worker-{len(self._everyone):03}.log")
        worker.proxy = await PostgresProxy(self.traps, worker).start()
        worker.proxy.server_port = self.postgres.port
        url = self.postgres.url.replace(f":{self.postgres.port}/", f":{worker.proxy.port}/") + "?sslmode=disable"
        arguments = [str(self.folder / "calendar"), "planted" if self._is_planted else "sound", *roles]
        with worker.log.open("a") as log:
            worker.process = subprocess.Popen(
                [sys.executable, "-m", "tests.faults.worker", *arguments],
                env=self._environment(url),
                cwd=ROOT,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )
        self._everyone.append(worker)

    async def kill(self, worker):
        worker.is_dismissed = True
        worker.signal(signal.SIGKILL)
        await worker.ended()

    async def dismiss(self, worker):
        """With SIGTERM, which must end in status 0."""
        worker.is_dismissed = True
        worker.signal(signal.SIGCONT)
        while not worker.has_started and worker.process.poll() is None:
            await asyncio.sleep(0.1)
        worker.signal(signal.SIGTERM)
        try:
            if status := await asyncio.wait_for(worker.ended(), 60):
                self.complaints.append(f"{worker.log.name}: status {status} after SIGTERM")
        except TimeoutError:
            self.complaints.append(f"{worker.log.name}: still running a minute after SIGTERM")
            await self.kill(worker)

    async def replace_the_dead(self):
        """No fault excuses a worker that ends by itself."""
        for worker in self.workers:
            if worker.process.poll() is not None:
                worker.is_dismissed = True
                self.complaints.append(f"{worker.log.name}: ended by itself with status {await worker.ended()}")
                await self.add_worker(worker.roles)

    async def _kill_all(self):
        await asyncio.gather(*map(self.kill, self._everyone))

    async def sql(self, query, *arguments):
        db = await asyncpg.connect(self.postgres.url)
        try:
            return await db.fetch(query, *arguments)
        finally:
            db.terminate()
