"""The faults. Each returns once it has struck, and some go on while the next ones strike."""

import asyncio
import signal
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from grosz.events import topics
from tests.faults.proxy import Trap
from tests.faults.stage import PATIENCE_SECONDS

GROUPS = {
    "quotes": [topics.QUOTES],
    "contracts": [topics.CONTRACTS],
    "readings": [topics.READINGS],
    "printer": [topics.INVOICES, topics.NOTIFICATIONS],
    "mailer": [topics.INVOICES, topics.NOTIFICATIONS],
}
_ANYWHERE = (
    *("kill_worker", "freeze_worker", "add_or_remove_worker", "cut_all_connections", "crash_database"),
    *("silence_database", "silence_broker", "rewind_offsets", "rewind_progress", "lose_acknowledgement"),
    *("refuse_all_mail", "lose_mail_acceptance", "take_ksef_down", "send_undecodable", "send_oversized"),
    "kill_reader_of_new_facts",
)
ON_SINGLE_SERVERS = (*_ANYWHERE, "restart_broker", "crash_broker", "lose_tails", "delete_unread")
FAILOVERS = ("lose_leader", "promote_standby")
ON_REPLICAS = _ANYWHERE + 3 * FAILOVERS
# A cut costs the fleet a moment. After the others it waits out its patience, in which less can be struck.
AT_A_COMMIT = (
    *5 * ("cut_before_commit", "cut_after_commit"),
    "kill_before_commit",
    "kill_after_commit",
    "silence_at_commit",
)


class Missed(Exception):
    """No such commit came, so nothing was struck."""


class Mischief:
    def __init__(self, stage, dice, *, trap_seconds):
        self._stage, self._dice, self._trap_seconds = stage, dice, trap_seconds
        self._staffing = asyncio.Lock()

    def _victim(self):
        return self._dice.choice(self._stage.workers)

    def _crew_of(self, worker):
        return [each for each in self._stage.workers if each.roles == worker.roles]

    async def kill_worker(self, worker=None):
        async with self._staffing:
            worker = worker or self._victim()
            if worker.is_dismissed:
                raise Missed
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
        for proxy in (*self._stage.kafka_proxies, *(each for worker in self._stage.workers for each in worker.proxies)):
            proxy.cut_all()

    async def silence_database(self):
        for proxy in self._victim().proxies:
            proxy.silence_all()

    async def silence_broker(self):
        self._dice.choice(self._stage.kafka_proxies).silence_all()

    async def restart_broker(self):
        await asyncio.to_thread(self._stage.kafkas[0].restart)

    async def crash_broker(self):
        await self._crash(self._stage.kafkas[0])

    async def crash_database(self):
        await self._crash(self._stage.postgres)
        if self._stage.pair:
            await self._stage.pair.caught_up()

    async def promote_standby(self):
        """Half the time the primary's machine seems to vanish, with no connection closed."""
        pair = self._stage.pair
        if self._dice.random() < 0.5:
            for worker in self._stage.workers:
                worker.proxies[pair.servers.index(pair.primary)].silence_all()
        await pair.fail_over()
        await pair.make_standby()

    async def _crash(self, server):
        await asyncio.to_thread(server.kill)
        await asyncio.sleep(self._dice.uniform(0, 1))
        await asyncio.to_thread(server.start)

    async def rewind_offsets(self):
        """Kafka lets only an empty group be rewound, so its workers are stopped first, as an operator would."""
        async with self._staffing:
            crew = self._crew_of(self._victim())
            await asyncio.gather(*map(self._stage.dismiss, crew))
            for role in GROUPS.keys() & set(crew[0].roles):
                while not await self._rewind(role):
                    await asyncio.sleep(0.25)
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

    async def cut_before_commit(self, table, until):
        await self._spring(Trap(table, lets_through=False), until)

    async def cut_after_commit(self, table, until):
        await self._spring(Trap(table, lets_through=True), until)

    async def kill_before_commit(self, table, until):
        await self.kill_worker(await self._spring(Trap(table, lets_through=False), until))

    async def kill_after_commit(self, table, until):
        await self.kill_worker(await self._spring(Trap(table, lets_through=True), until))

    async def kill_reader_of_new_facts(self):
        """Between reading and committing, which is where an offset that was committed early loses a message."""
        readers = [worker for worker in self._stage.workers if "readings" in worker.roles]
        await self.kill_worker(await self._spring(Trap("due_points", lets_through=False, only_for=readers)))

    async def silence_at_commit(self, table, until):
        """The transaction keeps its locks until the server gives up on it, and its worker waits for an answer."""
        await self._spring(Trap(table, lets_through=False, goes_silent=True), until)

    async def _spring(self, trap, until=None):
        """The trap stays set until that future is done, or else for a few seconds."""
        self._stage.traps.insert(0 if until is None else len(self._stage.traps), trap)
        try:
            awaited, seconds = ([trap.sprung], self._trap_seconds) if until is None else ([trap.sprung, until], None)
            await asyncio.wait(awaited, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._stage.traps.remove(trap)
        if not trap.sprung.done():
            raise Missed
        return trap.sprung.result()
