"""Drives the `grosz` command against real services, as an operator would."""

import asyncio
import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import asyncpg
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from grosz.fleet.kafka import clients, read_back
from grosz.fleet.settings import Brokers, Services

GROSZ = (sys.executable, "-m", "grosz")


def eventually(condition, *, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
    return value


async def _execute(url, statement):
    db = await asyncpg.connect(url)
    try:
        await db.execute(statement)
    finally:
        await db.close()


async def new_database(url, name):
    await _execute(url, f"CREATE DATABASE {name}")
    return f"{url.rpartition('/')[0]}/{name}"


async def drop_database(url, name):
    await _execute(url, f"DROP DATABASE {name} WITH (FORCE)")


async def empty_kafka(brokers):
    """Deleting a topic also deletes the groups' offsets in it."""
    async with clients.started(AIOKafkaAdminClient(bootstrap_servers=brokers)) as admin:
        while ours := [topic for topic in await admin.list_topics() if not topic.startswith("__")]:
            with suppress(KafkaError):
                await admin.delete_topics(ours)
            await asyncio.sleep(0.05)


class Worker:
    def __init__(self, process, log):
        self.process, self.log = process, log

    def lines(self):
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    @property
    def address(self):
        return eventually(lambda: next((line["endpoints"] for line in self.lines() if "endpoints" in line), None))

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(40)
        finally:
            self.process.kill()


class FleetEnvironment:
    def __init__(self, brokers, database_url, folder):
        self.brokers, self.database_url, self.folder = brokers, database_url, folder
        self.services = Services(Brokers(brokers), database_url)
        self.variables = {
            "GROSZ_KAFKA_BROKERS": brokers,
            "GROSZ_DATABASE_URL": database_url,
            "GROSZ_PARTITIONS": "2",
            "GROSZ_PATIENCE_SECONDS": "10",
        }
        self.workers = []

    def grosz(self, *arguments, status=0, **variables):
        """Runs a command to its end. With `status=None`, any exit status will do."""
        done = subprocess.run(
            [*GROSZ, *map(str, arguments)],
            env=os.environ | self.variables | variables,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    def start_worker(self, *arguments, **variables):
        log = self.folder / f"worker-{len(self.workers)}.log"
        with log.open("w") as file:
            command = [*GROSZ, "worker", "--port", "0", *map(str, arguments)]
            env = os.environ | self.variables | variables
            process = subprocess.Popen(command, env=env, cwd=self.folder, stdout=file, stderr=file)
        self.workers.append(Worker(process, log))
        return self.workers[-1]

    def stop_workers(self):
        for worker in self.workers:
            worker.process.terminate()
        for worker in self.workers:
            worker.stop()

    def sql(self, query, *arguments):
        async def fetch():
            db = await asyncpg.connect(self.database_url)
            try:
                return [tuple(row) for row in await db.fetch(query, *arguments)]
            finally:
                await db.close()

        return asyncio.run(fetch())

    def events(self, topic):
        """The fleet's events on a topic, each once, in order of issue."""
        bodies = asyncio.run(read_back.in_order_of_issue(self.services.brokers, [topic]))[topic]
        return [json.loads(body) for body in bodies]
