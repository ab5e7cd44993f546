"""The servers and the worker processes, with a proxy on every connection between them."""

import asyncio
import os
import signal
import subprocess
import sys
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from grosz.local import Postgres
from grosz.local.ports import HOST
from tests.faults.broker import create_rejected_with_defaults
from tests.faults.cluster import brokers_behind
from tests.faults.ksef import FaultyKsef
from tests.faults.mail import REPORTS_TABLE, FaultyMailServer
from tests.faults.proxy import KafkaProxy, PostgresProxy
from tests.faults.worker import forked
from tests.support.standby import UNFLUSHED, Replicated, ask, url_of

PATIENCE_SECONDS = 4


class Worker:
    def __init__(self, roles, log):
        self.roles, self.log = roles, log
        self.process, self.proxies = None, []
        self.is_dismissed = False

    @property
    def has_started(self):
        return '"starting"' in self.log.read_text()

    def signal(self, number):
        with suppress(ProcessLookupError):
            if self.process.is_alive():
                os.kill(self.process.pid, number)

    async def ended(self):
        while self.process.is_alive():
            await asyncio.sleep(0.02)
        for proxy in self.proxies:
            proxy.close()
        return self.process.exitcode


class Stage:
    partitions = 4

    def __init__(self, folder, dice, *, is_planted, is_replicated):
        self.ksef = FaultyKsef(dice)
        self.folder, self._is_planted = folder, is_planted
        self.pair = Replicated(folder, is_synchronous=True) if is_replicated else None
        self._databases = self.pair.servers if self.pair else [Postgres(folder / "postgres", settings=UNFLUSHED)]
        self.traps, self.complaints, self._everyone = [], [], []

    @property
    def workers(self):
        return [worker for worker in self._everyone if not worker.is_dismissed]

    @property
    def postgres(self):
        return self.pair.primary if self.pair else self._databases[0]

    @property
    def brokers(self):
        """For the harness's own clients, which pass no proxy."""
        return [kafka.brokers for kafka in self.kafkas]

    @asynccontextmanager
    async def set(self):
        async with AsyncExitStack() as stack:
            self.mail = FaultyMailServer()
            self._mail_port = await stack.enter_async_context(self.mail.listening())
            stack.callback(self.mail.mend)
            self._ksef_variables = await stack.enter_async_context(self.ksef.listening(self.folder))
            self.kafka_proxies = [await KafkaProxy(self.traps).start() for _ in range(3 if self.pair else 1)]
            for proxy in self.kafka_proxies:
                stack.callback(proxy.close)
            self.kafkas = brokers_behind(self.kafka_proxies, self.folder)
            for server in (*self.kafkas, *self._databases):
                stack.callback(server.kill)
            stack.push_async_callback(self._kill_all)
            await asyncio.gather(
                *(asyncio.to_thread(kafka.start) for kafka in self.kafkas),
                self.pair.start() if self.pair else asyncio.to_thread(self.postgres.start),
            )
            await create_rejected_with_defaults(self.brokers)
            await self.grosz("migrate", "--partitions", self.partitions)
            await self.sql(REPORTS_TABLE)
            yield self

    def _environment(self, database_url):
        return {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")} | {
            "CALENDAR_FILE": str(self.folder / "calendar"),
            "GROSZ_KAFKA_BROKERS": ",".join(f"{HOST}:{proxy.port}" for proxy in self.kafka_proxies),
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
        worker = Worker(roles, log=None)
        worker.proxies = [await PostgresProxy(self.traps, worker, each.port).start() for each in self._databases]
        url = url_of(self.postgres, [proxy.port for proxy in worker.proxies]) + "?sslmode=disable"
        worker.log = self.folder / f"worker-{len(self._everyone):03}.log"
        worker.process = forked(roles, environment=self._environment(url), log=worker.log, is_planted=self._is_planted)
        self._everyone.append(worker)

    async def kill(self, worker):
        worker.is_dismissed = True
        worker.signal(signal.SIGKILL)
        await worker.ended()

    async def dismiss(self, worker):
        """With SIGTERM, which must end in status 0."""
        worker.is_dismissed = True
        worker.signal(signal.SIGCONT)
        while not worker.has_started and worker.process.is_alive():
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
            if not (worker.is_dismissed or worker.process.is_alive()):
                worker.is_dismissed = True
                self.complaints.append(f"{worker.log.name}: ended by itself with status {await worker.ended()}")
                await self.add_worker(worker.roles)

    async def _kill_all(self):
        await asyncio.gather(*map(self.kill, self._everyone))

    async def sql(self, query, *arguments):
        return await ask(self.postgres, query, *arguments)
