"""The relay role: carries the outbox to Kafka. A row is removed only after the brokers have acknowledged it."""

import time
from collections import Counter

from grosz.fleet.context import Fleet
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.read_back import SEQUENCE
from grosz.fleet.kafka.routing import Record
from grosz.fleet.monitoring import metrics
from grosz.store.incoming import progress
from grosz.store.queues import outbox
from grosz.store.standing import state

ROLE = "relay"
BATCH_EVENTS, BATCH_BYTES = 1000, 8 * 2**20
_CONTENT_TYPE = "content-type", b"application/cloudevents+json"


async def run(fleet: Fleet) -> None:
    async with Publisher(fleet.services.brokers) as publisher:
        await fleet.duty(ROLE).repeat(lambda: carry(fleet, publisher), rest_seconds=0.05)


async def carry(fleet: Fleet, publisher: Publisher) -> bool:
    """One batch, if there is one."""
    began = time.monotonic()
    async with fleet.pool.acquire() as db:
        if await outbox.is_empty(db):
            return False
        async with db.transaction():
            await state.read(db)
            if not (events := await outbox.take(db, limit=BATCH_EVENTS, limit_bytes=BATCH_BYTES)):
                return False
            spans = await publisher.send(
                Record(topic, key.encode(), body, [_CONTENT_TYPE, (SEQUENCE, b"%d" % id)])
                for id, topic, key, body, _ in events
            )
            await outbox.remove(db, events)
            await progress.advance(db, spans)
    _count(events, time.monotonic() - began)
    return True


def _count(events: list[outbox.Queued], seconds: float) -> None:
    metrics.BATCH_SECONDS.labels("relay").observe(seconds)
    for event in events:
        metrics.PUBLISH_DELAY.observe(event.waited_seconds + seconds)
    for topic, count in Counter(event.topic for event in events).items():
        metrics.PUBLISHED.labels(topic).inc(count)
