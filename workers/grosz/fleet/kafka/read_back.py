"""Reads back what is on a topic."""

from collections.abc import AsyncIterator, Sequence

from grosz.billing.messages import Arrival
from grosz.events.catalogue import read_published
from grosz.events.output import Payload, Published
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Brokers
from grosz.store.incoming.progress import OffsetSpan

SEQUENCE = "grosz-sequence"
"""The header that gives an output event's place in the order of issue."""


def own_event(message: Arrival) -> Published[Payload] | None:
    try:
        return read_published(message.value)
    except (ValueError, RecursionError):
        logs.warning(
            "not the fleet's own event", topic=message.topic, partition=message.partition, offset=message.offset
        )
        return None


async def read_all(brokers: Brokers, *topics: str) -> AsyncIterator[Arrival]:
    """Up to where the topics end now, partition by partition."""
    async with Reader(brokers) as reader:
        starts = await reader.starts(topics)
        for partition, end in sorted((await reader.ends(topics)).items()):
            async for batch in reader.between(OffsetSpan(*partition, starts[partition], end)):
                for message in batch.messages:
                    yield message


async def in_order_of_issue(brokers: Brokers, topics: Sequence[str]) -> dict[str, list[bytes]]:
    """The fleet's events on each topic, each once."""
    places: dict[str, dict[bytes, int]] = {topic: {} for topic in topics}
    async for message in read_all(brokers, *topics):
        if place := dict(message.headers).get(SEQUENCE):
            places[message.topic].setdefault(message.value, int(place))
    return {topic: sorted(events, key=events.__getitem__) for topic, events in places.items()}
