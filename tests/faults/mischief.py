"""The faults. Each returns once it has struck, and some go on while the next ones strike."""

import asyncio
import signal
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from grosz.events import topics
from tests.faults.broker import BROKER_FAULTS
from tests.faults.proxy import Trap
from tests.faults.stage import PATIENCE_SECONDS

GROUPS = {
    "quotes": [topics.QUOTES],
    "contracts": [topics.CONTRACTS],
    "readings": [topics.READINGS],
    "printer": [topics.INVOICES, topics.NOTIFICATIONS],
    "mailer": [topics.INVOICES, topics.NOTIFICATIONS],
}
AT_ANY_TIME = (
    *("kill_worker", "freeze_worker", "add_or_remove_worker", "cut_all_connections", "restart_broker"),
    *("crash_broker", "crash_database", "rewind_offsets", "rewind_progress", "lose_acknowledgement"),
    *("refuse_all_mail", "lose_mail_acceptance", "take_ksef_down"),
    *BROKER_FAULTS,
    "kill_reader_of_new_facts",
)
AT_A_COMMIT = ("cut_before_commit", "cut_after_commit", "kill_before_commit", "kill_after_commit", "hang_at_commit")


class Missed(Exception):
    """No such commit came, so nothing was struck."""


class Mischief:
    def __init__(self, stage, dice, *, trap_seconds):
        self._stage, self._dice, self._trap_seconds = stage, dice, trap_seconds

    def _victim(self):
        return self._dice.choice(self._stage.workers)

    def _crew_of(self, worker):
        return [each for each in self._stage.workers if each.roles == worker.roles]

    async def kill_worker(self, worker=None):
        worker = worker or self._victim()
        await self._stage.kill(worker)
        await self._stage.add_worker(worker.roles)

    async def freeze_worker(self):
        """Mostly for longer than its session lasts, so that it wakes with partitions and locks that it has lost."""
        worker = self._victim()
        worker.signal(signal.SIGSTOP)
        seconds = self._dice.uniform(0.5, 3) * PATIENCE_SECONDS
        asyncio.get_running_loop().call_later(seconds, worker.signal, signal.SIGCONT)

    async def add_or_remove_worker(self):
        worker = self._victim()
        if len(self._crew_of(worker)) > 2:
            await self._stage.dismiss(worker)
        else:
            await self._stage.add_worker(worker.roles)

    async def cut_all_connections(self):
        for proxy in (self._stage.kafka_proxy, *(worker.proxy for worker in self._stage.workers)):
            proxy.cut_all()

    async def restart_broker(self):
        await asyncio.to_thread(self._stage.kafka.restart)

    async def crash_broker(self):
        await self._crash(self._stage.kafka)

    async def crash_database(self):
        await self._crash(self._stage.postgres)

    async def _crash(self, server):
        await asyncio.to_thread(server.kill)
        await asyncio.sleep(self._dice.uniform(0, 2))
        await asyncio.to_thread(server.start)

    async def rewind_offsets(self):
        """Kafka lets only an empty group be rewound, so its workers are stopped first, as an operator would."""
        crew = self._crew_of(self._victim())
        await asyncio.gather(*map(self._stage.dismiss, crew))
        for role in GROUPS.keys() & set(crew[0].roles):
            while not await self._rewind(role):
                await asyncio.sleep(0.5)
        for worker in crew[:2]:
            await self._stage.add_worker(worker.roles)

    async def _rewind(self, role):
        group = {"group_id": f"grosz-{role}", "enable_auto_commit": False}
        with suppress(KafkaError):
            async with AIOKafkaConsumer(bootstrap_servers=self._stage.brokers, **group) as consumer:
                count = 1 if role == "quotes" else self._stage.partitions
                partitions = [TopicPartition(topic, number) for topic in GROUPS[role] for number in range(count)]
                consumer.assign(partitions)
                await consumer.commit(dict.fromkeys(partitions, 0))
                return True
        return False

    async def rewind_progress(self):
        """The database's own offsets. Every input and output topic is then read again."""
        await self._stage.sql("DELETE FROM progress")

    async def lose_acknowledgement(self):
        await self._spring(Trap("produce", lets_through=True))

    async def refuse_all_mail(self):
        self._stage.mail.refuse_all(self._dice)

    async def lose_mail_acceptance(self):
        self._stage.mail.lose_next_acceptance()

    async def take_ksef_down(self):
        """Mostly for so long that copies go out offline."""
        self._stage.ksef.go_down(self._dice.uniform(2, 15))

    async def cut_before_commit(self, table):
        await self._spring(Trap(table, lets_through=False))

    async def cut_after_commit(self, table):
        await self._spring(Trap(table, lets_through=True))

    async def kill_before_commit(self, table):
        await self.kill_worker(await self._spring(Trap(table, lets_through=False)))

    async def kill_after_commit(self, table):
        await self.kill_worker(await self._spring(Trap(table, lets_through=True)))

    async def kill_reader_of_new_facts(self):
        """Between reading and committing, which is where an offset that was committed early loses a message."""
        readers = [worker for worker in self._stage.workers if "readings" in worker.roles]
        await self.kill_worker(await self._spring(Trap("due_points", lets_through=False, only_for=readers)))

    async def hang_at_commit(self, table):
        """The transaction keeps its locks until the server gives up on it."""
        await self._spring(Trap(table, lets_through=False, hold_seconds=2 * PATIENCE_SECONDS))

    async def _spring(self, trap):
        self._stage.traps.append(trap)
        try:
            return await asyncio.wait_for(trap.sprung, self._trap_seconds)
        except TimeoutError:
            raise Missed from None
        finally:
            self._stage.traps.remove(trap)
