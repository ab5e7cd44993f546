"""A Faust app that only consumes, with the fleet's own client, and commits no offset beyond what was handled."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

import faust
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from faust.app.base import BootStrategy
from faust.transport.consumer import RecordMap
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from mode.threads import WorkerThread

from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import span_of
from grosz.fleet.settings import Brokers, patience_seconds
from grosz.store.incoming.landmarks import Landmark
from grosz.store.incoming.progress import Partition


class _ConsumerOnly(BootStrategy):
    """The fleet has its own producer and web endpoints, and no use for a leader or replies."""

    enable_kafka_producer = False
    enable_web = False
    enable_sensors = False

    def kafka_consumer(self) -> list[Any]:
        return [self.app.consumer]


class ConsumerApp(faust.App):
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
        self.is_stale = False
        """Its positions are those of a log that went back, and it is to be replaced."""
        self.fetch_ends: dict[Partition, dict[int, Landmark | None]] = defaultdict(dict)
        """The landmark of each fetch's last record, until it is handled. Two fetches may be from two logs."""

    async def commit_at(self, partition: Partition, offset: int) -> None:
        """Faust itself commits only forward, and only what it has delivered."""
        await cast(_Consumer, self.consumer)._thread.commit({TP(*partition): offset})

    def _create_directories(self) -> None:
        """There are no tables to keep, and the working folder may be read-only."""

    def _new_transport(self) -> driver.Transport:
        return _Transport(self.conf.broker_consumer, self)


class _DaemonThread(WorkerThread):
    """An app that is stopped while it starts, or with no broker, may never end its thread. The process must end."""

    def start(self) -> None:
        self.daemon = True
        super().start()


class GuardedThread(driver.AIOKafkaConsumerThread):
    Worker = _DaemonThread
    app: ConsumerApp

    def _create_worker_consumer(self, transport: driver.Transport) -> Any:
        self._assignor = RoundRobinPartitionAssignor
        return clients.new_consumer(
            self.app.brokers, group=self.app.conf.id, partition_assignment_strategy=[self._assignor]
        )

    def on_crash(self, msg: str, *fmt: Any, **kwargs: Any) -> None:
        """The crash is logged. Faust would also print its traceback, past the log."""

    async def getmany(self, active_partitions: set[TP] | None, timeout: float) -> RecordMap:
        fetched = await super().getmany(active_partitions, timeout)
        for partition, records in fetched.items():
            last = records[-1].offset
            self.app.fetch_ends[partition][last] = span_of(records, partition, last, last + 1).landmark
        return fetched

    async def commit(self, offsets: Mapping[TP, int]) -> bool:
        handled = {tp: min(offset, self.app.handled[tp]) for tp, offset in offsets.items() if tp in self.app.handled}
        with suppress(TimeoutError):
            return await asyncio.wait_for(super().commit(handled), clients.REQUEST_SECONDS) if handled else True
        return False


class _Consumer(driver.Consumer):
    def _new_consumer_thread(self) -> GuardedThread:
        return GuardedThread(self, loop=self.loop, beacon=self.beacon)


class _Transport(driver.Transport):
    Consumer = _Consumer
