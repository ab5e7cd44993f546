"""Runs a handler as a Faust agent that cannot lose a message.

Left alone, Faust acknowledges what failed, reads aborted transactions, and can step over offsets in a rebalance. So:

- the agent retries until its handler succeeds, and only then acknowledges;
- offsets that Faust did not deliver are read directly before those that it did;
- no offset is committed beyond what was handled.
"""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import faust
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka as driver
from faust.types import TP, EventT, StreamT
from mode.threads import WorkerThread

from grosz.fleet.context import Fleet, Stopping
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import Batch, Handler, Reader, deliveries
from grosz.fleet.settings import Brokers, patience_seconds
from grosz.store.incoming.progress import OffsetSpan, Partition

_GATHER_SECONDS = 0.05
_STOP_SECONDS = 5


class AgentEnded(Exception):
    """Faust stopped by itself. A new app takes over."""


class Agent:
    def __init__(self, fleet: Fleet, role: str, topics: Sequence[str], handle: Handler, *, batch_size: int) -> None:
        self._fleet = fleet
        self._group = f"grosz-{role}"
        self._topics = topics
        self._handle = handle
        self._batch_size = batch_size
        self._serving, self._handling = fleet.duty(role), fleet.duty(role)
        self._reader = Reader(fleet.services.brokers, group=self._group)
        self._handled: dict[Partition, int] = {}
        self._at_work = asyncio.Lock()
        self._gave_up: Exception | None = None

    async def run(self) -> None:
        async with self._reader:
            await self._serving.until_done(self._serve)

    async def _serve(self) -> None:
        await self._reader.ends(self._topics)  # Faust takes a missing broker or topic much worse than this does.
        app = _App(self._group, self._fleet.services.brokers, self._handled)
        topic = app.topic(*self._topics, key_serializer="raw", value_serializer="raw", allow_empty=True)
        app.agent(topic, name=self._group)(self._agent)
        starting = asyncio.create_task(app.start())
        try:
            while not self._fleet.stopping.is_set():
                if app.crashed or self._gave_up or (starting.done() and starting.exception()):
                    raise self._gave_up or AgentEnded from app.crash_reason
                if starting.done():
                    self._serving.beat()
                await self._fleet.rest(0.25)
            async with self._at_work:
                pass  # The batch in hand is finished.
        finally:
            starting.cancel()
            await asyncio.wait([asyncio.create_task(app.stop())], timeout=_STOP_SECONDS)

    async def _agent(self, stream: StreamT[bytes]) -> None:
        events: Any
        async for events in stream.noack_take(self._batch_size, within=_GATHER_SECONDS):  # type: ignore[attr-defined]
            try:
                async with self._at_work:
                    if not (self._fleet.stopping.is_set() or self._gave_up):
                        await self._handling.until_done(partial(self._take, events))
            except Stopping:
                pass
            except Exception as error:
                self._gave_up = error
            # Faust only lets go of them: `_handled` decides what is committed.
            for event in events:
                await stream.ack(event)

    async def _take(self, events: Iterable[EventT[Any]]) -> None:
        for batch in _unbroken_runs(events):
            (span,) = batch.spans
            partition = span.topic, span.partition
            if span.start > self._handled.get(partition, 0):
                await self._read_skipped(partition, up_to=span.start)
            await self._handle(batch)
            self._handled[partition] = span.end
            self._handling.beat()

    async def _read_skipped(self, partition: Partition, *, up_to: int) -> None:
        start = max(self._handled.get(partition, 0), await self._reader.committed(partition))
        if start < up_to:
            async for batch in self._reader.between(OffsetSpan(*partition, start, up_to)):
                await self._handle(batch)
                self._handled[partition] = batch.spans[0].end


def _unbroken_runs(events: Iterable[EventT[Any]]) -> list[Batch]:
    runs: list[list[Any]] = []
    for message in sorted((event.message for event in events), key=lambda message: message.tp):
        if runs and (runs[-1][-1].tp, runs[-1][-1].offset + 1) == (message.tp, message.offset):
            runs[-1].append(message)
        else:
            runs.append([message])
    spans = (OffsetSpan(run[0].topic, run[0].partition, run[0].offset, run[-1].offset + 1) for run in runs)
    return [Batch(deliveries(run), [span]) for run, span in zip(runs, spans, strict=True)]


class _ConsumerOnly(BootStrategy):
    """The fleet has its own producer and web endpoints, and no use for a leader or replies."""

    enable_kafka_producer = False
    enable_web = False
    enable_sensors = False

    def kafka_consumer(self) -> list[Any]:
        return [self.app.consumer]


class _App(faust.App):
    BootStrategy = _ConsumerOnly

    def __init__(self, group: str, brokers: Brokers, handled: Mapping[Partition, int]) -> None:
        super().__init__(
            group,
            broker="kafka://unused.invalid",
            loop=asyncio.get_running_loop(),
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            table_standby_replicas=0,
            stream_recovery_delay=0,
            stream_wait_empty=False,
            stream_buffer_maxsize=1000,
            broker_max_poll_records=1000,
            broker_commit_interval=1,
            broker_session_timeout=patience_seconds(),
        )
        self.brokers = brokers
        self.handled = handled

    def _create_directories(self) -> None:
        """There are no tables to keep, and the working folder may be read-only."""

    def _new_transport(self) -> driver.Transport:
        return _Transport(self.conf.broker_consumer, self)


class _DaemonThread(WorkerThread):
    """An app that is stopped while it starts, or with no broker, may never end its thread. The process must end."""

    def start(self) -> None:
        self.daemon = True
        super().start()


class _Thread(driver.AIOKafkaConsumerThread):
    Worker = _DaemonThread
    app: _App

    def _create_worker_consumer(self, transport: driver.Transport) -> Any:
        self._assignor = RoundRobinPartitionAssignor
        return clients.new_consumer(
            self.app.brokers, group=self.app.conf.id, partition_assignment_strategy=[self._assignor]
        )

    def on_crash(self, msg: str, *fmt: Any, **kwargs: Any) -> None:
        """The crash is logged. Faust would also print its traceback, past the log."""

    async def commit(self, offsets: Mapping[TP, int]) -> bool:
        handled = {tp: min(offset, self.app.handled[tp]) for tp, offset in offsets.items() if tp in self.app.handled}
        with suppress(TimeoutError):
            return await asyncio.wait_for(super().commit(handled), clients.REQUEST_SECONDS) if handled else True
        return False


class _Consumer(driver.Consumer):
    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)


class _Transport(driver.Transport):
    Consumer = _Consumer
