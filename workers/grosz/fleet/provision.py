"""Sets up the database and the topics. It is safe to repeat, and to run from several places at once."""

import asyncio
from typing import NamedTuple

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import TopicAlreadyExistsError, for_code

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import NoSuchTopic, Reader
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Brokers, Services, whole_number
from grosz.store import schema
from grosz.store.database import connect
from grosz.store.incoming import progress
from grosz.store.incoming.progress import Partition
from grosz.store.standing import state
from grosz.tariffs.rulebook import Rulebook

ALL_TOPICS = (*topics.INPUTS, *topics.OUTPUTS)
PARTITIONS, EMBEDDED_PARTITIONS = 12, 2
_UNDIVIDED = (topics.QUOTES, topics.PRICES, topics.REJECTED)
_CONFIGS = {
    topics.PRICES: {"cleanup.policy": "compact"},
    # A restored database learns from this topic which numbers are taken.
    topics.INVOICES: {"retention.ms": "-1"},
}


class SetUp(NamedTuple):
    migrations: int
    topics: list[str]
    replaced_rulebook: str | None


async def set_up(services: Services, rules: Rulebook, *, partitions: int, spare_live_fleet: bool = False) -> SetUp:
    """With `spare_live_fleet`, a fleet that follows the calendar keeps its rulebook, and a difference is an error."""
    async with connect(services.database_url) as db:
        async with db.transaction():
            applied = await schema.upgrade(db)
            created = await _create_topics(services.brokers, partitions)
            if spare_live_fleet and not applied and (await state.read(db)).is_live:
                await state.agreed(db, rules)
            replaced = await state.install_rulebook(db, rules)
        read = await progress.read(db)
        ends = await _ends_once_led(services.brokers)
        # A topic that was made anew starts from zero again.
        await progress.restart(db, (part for part, at in read.items() if part[0] in created or at > ends.get(part, 0)))
    await _warn_of_expired(services.brokers, read)
    return SetUp(applied, created, replaced)


async def _warn_of_expired(brokers: Brokers, read: dict[Partition, int]) -> None:
    """As after restoring a backup that is older than a topic's retention. Only the senders can make up for it."""
    async with Reader(brokers) as reader:
        starts = await reader.starts((*topics.INPUTS, topics.INVOICES, topics.NOTIFICATIONS))
    for (topic, partition), count in sorted(progress.behind(read, starts).items()):
        logs.warning("dropped by Kafka and not in this database", topic=topic, partition=partition, offsets=count)


async def _create_topics(brokers: Brokers, partitions: int) -> list[str]:
    """Those that exist are left as they are."""
    async with clients.started(AIOKafkaAdminClient(**brokers.client_options)) as admin:
        existing = await admin.list_topics()
        if not (missing := [topic for topic in ALL_TOPICS if topic not in existing]):
            return []
        copies = whole_number("GROSZ_REPLICATION", min(3, len((await admin.describe_cluster())["brokers"])))
        shared = {"max.message.bytes": str(clients.MAX_RECORD_BYTES), "min.insync.replicas": str(max(1, copies - 1))}
        wanted = [
            NewTopic(
                name, 1 if name in _UNDIVIDED else partitions, copies, topic_configs=shared | _CONFIGS.get(name, {})
            )
            for name in missing
        ]
        answers = (await admin.create_topics(wanted)).topic_errors
    for name, code, *said in answers:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise GroszError(f"Kafka would not create the topic {name}: {said[0] if said else for_code(code).__name__}")
    return [name for name, code, *_ in answers if code == 0]


async def _ends_once_led(brokers: Brokers) -> dict[Partition, int]:
    """A new topic takes a moment to show."""
    async with Reader(brokers) as reader:
        for _ in range(200):
            try:
                return await reader.ends(ALL_TOPICS)
            except NoSuchTopic:
                await asyncio.sleep(0.05)
        return await reader.ends(ALL_TOPICS)
