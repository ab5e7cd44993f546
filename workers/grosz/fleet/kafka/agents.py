"""Runs a handler as a Faust agent that cannot lose a message.

Left alone, Faust acknowledges what failed, reads aborted transactions, and can step over offsets in a rebalance. So:

- the agent retries until its handler succeeds, and only then acknowledges;
- offsets that Faust did not deliver are read directly before those that it did;
- no offset is committed beyond what was handled;
- where a log went back, the group goes back with it, as Faust drops whatever is below its last offset;
- output that Kafka deleted before the group had read it is handed over from PostgreSQL.
"""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any, cast

from faust.types import EventT, StreamT

from grosz.billing.messages import Arrival
from grosz.events.topics import INPUTS
from grosz.fleet.context import Fleet, Stopping
from grosz.fleet.kafka import log_check
from grosz.fleet.kafka.faust_app import ConsumerApp
from grosz.fleet.kafka.reader import Batch, Handler, OffsetsGone, Reader, deliveries
from grosz.fleet.monitoring import logs
from grosz.store.incoming import losses
from grosz.store.incoming.landmarks import Landmark
from grosz.store.incoming.losses import Loss
from grosz.store.incoming.progress import OffsetSpan, Partition
from grosz.store.queues import published

_GATHER_SECONDS = 0.05
_STOP_SECONDS = 5


class AgentEnded(Exception):
    """Faust stopped by itself. A new app takes over."""


class Agent:
    def __init__(self, fleet: Fleet, role: str, topics: Sequence[str], handle: Handler, *, batch_size: int) -> None:
        self._fleet = fleet
        self._role = role
        self._group = f"grosz-{role}"
        self._topics = topics
        self._handle = handle
        self._batch_size = batch_size
        self._serving, self._handling = fleet.duty(role), fleet.duty(role)
        self._reader = Reader(fleet.services.brokers, group=self._group)
        self._lookout = Reader(fleet.services.brokers)
        self._handled: dict[Partition, int] = {}
        self._at_work = asyncio.Lock()
        self._gave_up: Exception | None = None
        self._app: ConsumerApp | None = None
        """Once it has started."""
        self._first_run: datetime | None = None

    async def run(self) -> None:
        async with self._reader, self._lookout:
            duty = self._fleet.duty(log_check.DUTY)
            following = asyncio.create_task(duty.repeat(self._follow_logs, rest_seconds=log_check.LOOK_SECONDS))
            try:
                while not self._fleet.stopping.is_set():
                    await self._serving.until_done(self._serve)
            finally:
                following.cancel()
                await asyncio.gather(following, return_exceptions=True)

    async def _serve(self) -> None:
        await self._reader.ends(self._topics)  # Faust takes a missing broker or topic much worse than this does.
        app = ConsumerApp(self._group, self._fleet.services.brokers, self._handled)
        topic = app.topic(*self._topics, key_serializer="raw", value_serializer="raw", allow_empty=True)
        app.agent(topic, name=self._group)(self._agent)
        starting = asyncio.create_task(app.start())
        try:
            while not (self._fleet.stopping.is_set() or app.is_stale):
                if app.crashed or self._gave_up or (starting.done() and starting.exception()):
                    raise self._gave_up or AgentEnded from app.crash_reason
                if starting.done():
                    self._app = app
                    self._serving.beat()
                await self._fleet.rest(0.25)
            async with self._at_work:
                pass  # The batch in hand is finished.
        finally:
            self._app = None
            starting.cancel()
            await asyncio.wait([asyncio.create_task(app.stop())], timeout=_STOP_SECONDS)

    async def _agent(self, stream: StreamT[bytes]) -> None:
        events: Any
        async for events in stream.noack_take(self._batch_size, within=_GATHER_SECONDS):  # type: ignore[attr-defined]
            try:
                async with self._at_work:
                    if not (self._fleet.stopping.is_set() or self._gave_up):
                        await self._handling.until_done(partial(self._take, cast(ConsumerApp, stream.app), events))
            except Stopping:
                pass
            except Exception as error:
                self._gave_up = error
            # Faust only lets go of them: `_handled` decides what is committed.
            for event in events:
                await stream.ack(event)

    async def _take(self, app: ConsumerApp, events: Iterable[EventT[Any]]) -> None:
        for batch in _unbroken_runs(events, app.fetch_ends):
            if app.is_stale:
                return
            span = batch.spans[0]._replace(end=batch.spans[-1].end)
            partition = span.topic, span.partition
            if span.start > self._handled.get(partition, 0):
                await self._read_skipped(partition, up_to=span.start)
            await self._handle(batch)
            self._handled[partition] = span.end
            app.fetch_ends[partition] = {at: mark for at, mark in app.fetch_ends[partition].items() if at >= span.end}
            self._handling.beat()

    async def _read_skipped(self, partition: Partition, *, up_to: int) -> None:
        start = max(self._handled.get(partition, 0), await self._reader.committed(partition))
        if start < up_to and start < (kept := min((await self._reader.starts(self._topics))[partition], up_to)):
            await self._make_up_for(OffsetSpan(*partition, start, kept))
            start = kept
        async for batch in self._reader.between(OffsetSpan(*partition, start, up_to)):
            await self._handle(batch)
            start = self._handled[partition] = batch.spans[0].end
        if start < up_to:
            raise OffsetsGone(f"Kafka does not give offset {start} of {partition[0]}/{partition[1]}.")
        self._handled[partition] = start

    async def _make_up_for(self, gone: OffsetSpan) -> None:
        """Lost input is the log check's to record. A group with no offset is owed nothing from before its first run."""
        if gone.topic in INPUTS:
            return
        since, left, recovered = None if gone.start else await self._when_first_run(), gone, 0
        while messages := await self._published_in(left, since):
            await self._handle(Batch(messages, []))
            left, recovered = left._replace(start=messages[-1].offset + 1), recovered + len(messages)
            self._handling.beat()
        if gone.start or recovered:
            async with self._fleet.pool.acquire() as db:
                await losses.record(db, "missed", gone, role=self._role, recovered=recovered)
            place = {"topic": gone.topic, "partition": gone.partition, "offset": gone.start}
            logs.warning("dropped by Kafka unread", None, **place, role=self._role, recovered=recovered)

    async def _published_in(self, span: OffsetSpan, since: datetime | None) -> list[Arrival]:
        async with self._fleet.pool.acquire() as db:
            rows = await published.between(db, *span[:4], since=since, limit=self._batch_size)
        return [Arrival(span.topic, span.partition, offset, body, ()) for offset, body in rows]

    async def _when_first_run(self) -> datetime:
        if self._first_run is None:
            async with self._fleet.pool.acquire() as db:
                self._first_run = await published.first_run_of(db, self._role)
        return self._first_run

    async def _follow_logs(self) -> bool:
        await self._when_first_run()
        if not (app := self._app) or app.is_stale:
            return False
        own: set[Partition] = {(topic, number) for topic, number in app.consumer.assignment()}
        for partition in self._handled.keys() - own:
            del self._handled[partition]  # By the time that it comes back, its log may be another.
        async with self._fleet.pool.acquire() as db:
            rewound = await losses.yet_to_follow(db, self._role, self._topics)
        if rewound := [loss for loss in rewound if (loss.topic, loss.partition) in own]:
            await self._go_back(app, rewound)
        else:
            await self._pass_what_is_gone(app, own)
        return False

    async def _go_back(self, app: ConsumerApp, rewound: Sequence[Loss]) -> None:
        app.is_stale = True
        async with self._at_work:
            for loss in rewound:
                partition = loss.topic, loss.partition
                offset = self._handled[partition] = min(loss.first_offset, await self._reader.committed(partition))
                await app.commit_at(partition, offset)
                if await self._reader.committed(partition) <= offset:  # Otherwise the group was rebalancing.
                    async with self._fleet.pool.acquire() as db:
                        await losses.followed(db, self._role, loss)

    async def _pass_what_is_gone(self, app: ConsumerApp, own: set[Partition]) -> None:
        """Where a log is trimmed to its very end, no message comes to show the gap."""
        for partition, start in (await self._lookout.starts(self._topics)).items():
            if partition in own and start > self._handled.get(partition, 0):
                async with self._at_work:
                    await self._read_skipped(partition, up_to=start)
                    await app.commit_at(partition, self._handled[partition])


def _unbroken_runs(
    events: Iterable[EventT[Any]], fetch_ends: Mapping[Partition, Mapping[int, Landmark | None]]
) -> list[Batch]:
    runs: list[list[Any]] = []
    for message in sorted((event.message for event in events), key=lambda message: message.tp):
        if runs and (runs[-1][-1].tp, runs[-1][-1].offset + 1) == (message.tp, message.offset):
            runs[-1].append(message)
        else:
            runs.append([message])
    return [Batch(deliveries(run), _spans_of(run, fetch_ends[run[0].tp])) for run in runs]


def _spans_of(run: Sequence[Any], fetch_ends: Mapping[int, Landmark | None]) -> list[OffsetSpan]:
    """One for each fetch that the run is made of."""
    ends = sorted({run[-1].offset, *(message.offset for message in run if message.offset in fetch_ends)})
    starts = [run[0].offset, *(last + 1 for last in ends[:-1])]
    pairs = zip(starts, ends, strict=True)
    return [OffsetSpan(run[0].topic, run[0].partition, start, last + 1, fetch_ends.get(last)) for start, last in pairs]
