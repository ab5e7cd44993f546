"""The settings that the topics need, and what is wrong with those of topics that someone else made."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import for_code

from grosz.events import topics
from grosz.fleet.kafka.clients import MAX_RECORD_BYTES

_OWN = {
    topics.PRICES: {"cleanup.policy": "compact"},
    # A restored database learns from this topic which numbers are taken.
    topics.INVOICES: {"retention.ms": "-1", "retention.bytes": "-1"},
}
_DAY_MS = 86_400_000
# No backup is that old, and erased customers' documents must leave the topic some day.
INVOICES_KEPT_AT_LEAST = timedelta(days=6 * 365)


class TopicFault(NamedTuple):
    topic: str
    what: str
    loses_silently: bool = False
    """Nothing would show what this setting has cost."""


def for_new_topic(topic: str, *, copies: int) -> dict[str, str]:
    shared = {"max.message.bytes": str(MAX_RECORD_BYTES), "min.insync.replicas": str(max(1, copies - 1))}
    return shared | {"cleanup.policy": "delete"} | _OWN.get(topic, {})


async def faults_of(admin: AIOKafkaAdminClient, names: Sequence[str]) -> list[TopicFault]:
    layouts = await admin.describe_topics(list(names))
    copies = {each["topic"]: max((len(one["replicas"]) for one in each["partitions"]), default=1) for each in layouts}
    (answer,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name) for name in names])
    found = []
    for code, _, _, topic, entries in answer.resources:
        if code:
            found.append(TopicFault(topic, f"its settings could not be read ({for_code(code).__name__})."))
        else:
            found += faults_in(topic, {name: value for name, value, *_ in entries if value}, copies=copies[topic])
    return sorted(found)


def faults_in(topic: str, settings: Mapping[str, str], *, copies: int) -> Iterator[TopicFault]:
    """A setting that the broker does not tell is taken to be right."""
    for name, wanted, otherwise in _wrong(topic, settings, copies):
        is_compacted = name == "cleanup.policy" and topic != topics.PRICES
        yield TopicFault(topic, f"{name} is {settings[name]}, so {otherwise}. Set it to {wanted}.", is_compacted)


def _wrong(topic: str, settings: Mapping[str, str], copies: int) -> Iterator[tuple[str, object, str]]:
    if int(settings.get("max.message.bytes", MAX_RECORD_BYTES)) < MAX_RECORD_BYTES:
        yield "max.message.bytes", MAX_RECORD_BYTES, "a large event is refused"
    if settings.get("unclean.leader.election.enable") == "true":
        yield "unclean.leader.election.enable", "false", "an election can cut off acknowledged records"
    if copies > 2 and settings.get("min.insync.replicas") == "1":
        yield "min.insync.replicas", 2, "an acknowledged record may be on one broker only"
    yield from _wrongly_kept(topic, settings)


def _wrongly_kept(topic: str, settings: Mapping[str, str]) -> Iterator[tuple[str, object, str]]:
    policy, milliseconds = settings.get("cleanup.policy", ""), int(settings.get("retention.ms", -1))
    limits = [name for name in ("retention.ms", "retention.bytes") if int(settings.get(name, -1)) >= 0]
    if topic == topics.PRICES:
        if "delete" in policy and limits:
            yield "cleanup.policy", "compact", "prices that still hold are deleted"
    elif "compact" in policy:
        yield "cleanup.policy", "delete", "Kafka keeps only the last event of each point or contract"
    elif topic == topics.INVOICES:
        is_long = milliseconds >= INVOICES_KEPT_AT_LEAST.days * _DAY_MS
        short = (name for name in limits if not (is_long and name == "retention.ms"))
        yield from ((name, -1, "a restored database may use numbers again") for name in short)
    elif 0 <= milliseconds < _DAY_MS:
        yield "retention.ms", f"{_DAY_MS} or more", "an outage of under a day loses records"
