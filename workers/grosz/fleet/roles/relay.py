"""The relay role: carries the outbox to Kafka. A row leaves it only after the brokers have acknowledged it."""

import time
from collections import Counter
from collections.abc import Sequence

from aiokafka.errors import CorruptRecordException, MessageSizeTooLargeError, RecordListTooLargeError

from grosz.events import topics
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.log_check import watch_logs
from grosz.fleet.kafka.publisher import BrokersAnswer, Publisher
from grosz.fleet.kafka.read_back import SEQUENCE
from grosz.fleet.kafka.routing import Record
from grosz.fleet.monitoring import logs, metrics
from grosz.store.database import Connection
from grosz.store.incoming import landmarks, progress, rejections
from grosz.store.queues import outbox, published
from grosz.store.queues.outbox import Queued
from grosz.store.standing import state

ROLE = "relay"
BATCH_EVENTS, BATCH_BYTES = 1000, 8 * 2**20
_CONTENT_TYPE = "content-type", b"application/cloudevents+json"
_ONE_AT_FAULT = (MessageSizeTooLargeError, RecordListTooLargeError, CorruptRecordException)


async def run(fleet: Fleet) -> None:
    async with Publisher(fleet.services.brokers) as publisher:
        relay = Relay(fleet, publisher)
        await together(
            fleet.duty(ROLE).repeat(relay.carry, rest_seconds=0.05),
            fleet.duty(ROLE).repeat(relay.forget_old, rest_seconds=60),
            watch_logs(fleet, topics.OUTPUTS),
        )


class Relay:
    def __init__(self, fleet: Fleet, publisher: Publisher) -> None:
        self._fleet = fleet
        self._publisher = publisher
        self._limit = BATCH_EVENTS
        """Kafka refuses whole batches, so they are halved until the event at fault stands alone."""

    async def carry(self) -> bool:
        """One batch, if there is one. What Kafka took is recorded even if the rest failed."""
        began = time.monotonic()
        async with self._fleet.pool.acquire() as db:
            if await outbox.is_empty(db):
                return False
            async with db.transaction():
                await state.read(db)
                if not (events := await outbox.take(db, limit=self._limit, limit_bytes=BATCH_BYTES)):
                    return False
                answer = await self._publisher.try_to_send(list(map(_record, events)))
                await _keep(db, events, answer)
                failure = await self._deal_with_the_rest(db, events, answer)
        _count([events[position] for position in answer.places], time.monotonic() - began)
        if failure:
            raise failure
        return True

    async def _deal_with_the_rest(
        self, db: Connection, events: Sequence[Queued], answer: BrokersAnswer
    ) -> Exception | None:
        """Returns an error that is no one event's fault."""
        refusal = next((error for error in answer.errors if isinstance(error, _ONE_AT_FAULT)), None)
        left = [event for position, event in enumerate(events) if position not in answer.places]
        self._limit = max(1, len(left) // 2) if refusal else min(2 * self._limit, BATCH_EVENTS)
        if refusal and len(left) == 1:
            await _refused(db, left[0], refusal)
        return None if refusal else next(iter(answer.errors), None)

    async def forget_old(self) -> bool:
        async with self._fleet.pool.acquire() as db:
            return await published.forget_old(db, limit=10 * BATCH_EVENTS)


def _record(event: Queued) -> Record:
    return Record(event.topic, event.key.encode(), event.body, [_CONTENT_TYPE, (SEQUENCE, b"%d" % event.id)])


async def _keep(db: Connection, events: Sequence[Queued], answer: BrokersAnswer) -> None:
    """What goes to an input topic, such as a mailer's report, is accounted for only once intake has stored it."""
    await published.move_from_outbox(db, {events[position].id: place for position, place in answer.places.items()})
    await progress.advance(db, [span for span in answer.spans if span.topic not in topics.INPUTS])
    await landmarks.record(
        db, [span.landmark for span in answer.spans if span.topic in topics.INPUTS and span.landmark]
    )


async def _refused(db: Connection, event: Queued, error: Exception) -> None:
    if event.topic == topics.REJECTED and (short := rejections.shortened(event.body)):
        await outbox.replace_body(db, event, short)
    else:
        await outbox.set_aside(db, event, f"{type(error).__name__}, at {len(event.body):,} bytes")
    logs.warning("event refused by Kafka", error, topic=event.topic, sequence=event.id, bytes=len(event.body))


def _count(events: list[Queued], seconds: float) -> None:
    metrics.BATCH_SECONDS.labels("relay").observe(seconds)
    for event in events:
        metrics.PUBLISH_DELAY.observe(event.waited_seconds + seconds)
    for topic, count in Counter(event.topic for event in events).items():
        metrics.PUBLISHED.labels(topic).inc(count)
