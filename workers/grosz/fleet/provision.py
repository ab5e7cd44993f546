"""Sets up the database and the topics. It is safe to repeat, and to run from several places at once."""

import asyncio
from contextlib import nullcontext, suppress
from functools import partial
from typing import NamedTuple

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import TopicAlreadyExistsError, for_code

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka import clients, topic_settings
from grosz.fleet.kafka.log_check import LogCheck
from grosz.fleet.kafka.reader import NoSuchTopic, Reader
from grosz.fleet.kafka.topic_settings import TopicFault
from grosz.fleet.settings import Brokers, Services, whole_number
from grosz.store import schema
from grosz.store.database import Connection, connect
from grosz.store.incoming import losses
from grosz.store.incoming.losses import Loss
from grosz.store.standing import state
from grosz.tariffs.rulebook import Rulebook

ALL_TOPICS = (*topics.INPUTS, *topics.OUTPUTS)
PARTITIONS, EMBEDDED_PARTITIONS = 12, 2
_UNDIVIDED = (topics.QUOTES, topics.PRICES, topics.REJECTED)


class SetUp(NamedTuple):
    migrations: int
    topics: list[str]
    replaced_rulebook: str | None
    topic_faults: list[TopicFault]
    losses: list[Loss]
    """Those that no person has accepted."""


async def set_up(services: Services, rules: Rulebook, *, partitions: int, spare_live_fleet: bool = False) -> SetUp:
    """With `spare_live_fleet`, a fleet that follows the calendar keeps its rulebook, and a difference is an error."""
    async with connect(services.database_url) as db:
        async with db.transaction():
            applied = await schema.upgrade(db)
            created = await _create_topics(services.brokers, partitions)
            if spare_live_fleet and not applied and (await state.read(db)).is_live:
                await state.agreed(db, rules)
            replaced = await state.install_rulebook(db, rules)
        await _check_logs(db, services.brokers)
        lost = await losses.still_open(db)
    return SetUp(applied, created, replaced, await _faults_of_others(services.brokers, created), lost)


async def _check_logs(db: Connection, brokers: Brokers) -> None:
    """A topic may have been made anew, or a restored backup be older than a topic's retention."""
    async with Reader(brokers) as reader:
        await _wait_until_led(reader)
        await LogCheck(reader, ALL_TOPICS).all_stand(lambda: nullcontext(db))


async def _faults_of_others(brokers: Brokers, created: list[str]) -> list[TopicFault]:
    if not (found := [topic for topic in ALL_TOPICS if topic not in created]):
        return []
    async with clients.started(AIOKafkaAdminClient(**brokers.client_options)) as admin:
        return await topic_settings.faults_of(admin, found)


async def _create_topics(brokers: Brokers, partitions: int) -> list[str]:
    """Those that exist are left as they are."""
    async with clients.started(AIOKafkaAdminClient(**brokers.client_options)) as admin:
        existing = await admin.list_topics()
        if not (missing := [topic for topic in ALL_TOPICS if topic not in existing]):
            return []
        copies = whole_number("GROSZ_REPLICATION", min(3, len((await admin.describe_cluster())["brokers"])))
        settings = partial(topic_settings.for_new_topic, copies=copies)
        wanted = [
            NewTopic(name, 1 if name in _UNDIVIDED else partitions, copies, topic_configs=settings(name))
            for name in missing
        ]
        answers = (await admin.create_topics(wanted)).topic_errors
    for name, code, *said in answers:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise GroszError(f"Kafka would not create the topic {name}: {said[0] if said else for_code(code).__name__}")
    return [name for name, code, *_ in answers if code == 0]


async def _wait_until_led(reader: Reader) -> None:
    """A new topic takes a moment to show."""
    for _ in range(200):
        with suppress(NoSuchTopic):
            await reader.ends(ALL_TOPICS)
            return
        await asyncio.sleep(0.05)
