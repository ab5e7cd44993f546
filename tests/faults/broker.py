"""What a broker's disk and retention do to the logs, and the person who accepts what is lost."""

import asyncio
import os
import struct
from contextlib import suppress
from datetime import UTC, datetime

import asyncpg
from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic, RecordsToDelete
from aiokafka.errors import KafkaError

from grosz.errors import GroszError
from grosz.fleet.kafka import clients
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.settings import Brokers
from tests.faults import checker

BROKER_FAULTS = ("lose_tails", "delete_unread", "send_undecodable", "send_oversized", "lose_leader")
_LOOKS = 500
_BATCH = struct.Struct(">qi9xh")
_TRANSACTIONAL, _CONTROL = 0x10, 0x20
_OUTAGES = (OSError, KafkaError, asyncpg.PostgresError, asyncpg.InterfaceError)
_PUBLISHED = (
    "SELECT topic, partition, max(kafka_offset) FROM published WHERE topic = ANY($1) GROUP BY 1, 2 ORDER BY 1, 2"
)


def _admin(brokers):
    return clients.started(AIOKafkaAdminClient(bootstrap_servers=brokers))


async def create_rejected_with_defaults(brokers):
    """As an operator would who knew nothing of `max.message.bytes`."""
    async with _admin(brokers) as admin:
        await admin.create_topics([NewTopic("billing.rejected", 1, len(brokers))])


def _places_to_cut(segment):
    """Each offset and byte at which no transaction is open. A cut elsewhere would leave one hanging."""
    raw, at, is_open = segment.read_bytes(), 0, False
    while at + _BATCH.size <= len(raw):
        offset, length, flags = _BATCH.unpack_from(raw, at)
        if not is_open:
            yield offset, at
        is_open = bool(flags & _TRANSACTIONAL and not flags & _CONTROL) or (is_open and not flags & _CONTROL)
        at += 12 + length


def _are_all_in_sync(partitions):
    return all(len(each["isr"]) == 3 for each in partitions.values())


class BrokerFaults:
    def __init__(self, stage, upstream, dice):
        self._stage, self._upstream, self._dice = stage, upstream, dice
        self.gone, self.cut_at, self.trimmed_to = set(), {}, {}
        """The input records that were removed, when each partition was last cut, and where each now starts."""

    async def lose_tails(self):
        """Of an input and an output partition, as in an unclean election. No fleet could save what it had not read."""
        async with self._upstream.pause:
            tails = dict([await self._stored_input()])
            if published := await self._stage.sql(_PUBLISHED, checker.OUTPUTS):
                topic, partition, last = self._dice.choice(published)
                tails[topic, partition] = last + 1
            await asyncio.to_thread(self._stage.kafkas[0].kill)
            for partition, end in tails.items():
                self._cut(partition, end)
            await asyncio.to_thread(self._stage.kafkas[0].start)

    def _cut(self, partition, end):
        folder = self._stage.kafkas[0].folder / "data" / "{}-{}".format(*partition)
        segment, start = max(folder.glob("*.log")), self.trimmed_to.get(partition, 0)
        if places := [at for offset, at in _places_to_cut(segment) if start <= offset < end]:
            os.truncate(segment, self._dice.choice(places[-10:]))
            # A replica that never had those records has nothing that was worked out from them either.
            for derived in (*folder.glob("*.snapshot"), *folder.glob(f"{segment.stem}.*index")):
                derived.unlink()
            self.cut_at[partition] = datetime.now(UTC)

    async def lose_leader(self):
        """The broker that leads a partition is killed, and stays down until another has taken over."""
        partition = self._dice.choice(sorted(await self._partitions_once(_are_all_in_sync)))
        leader = (await self._partitions_once(_are_all_in_sync))[partition]["leader"]
        (broker,) = (each for each in self._stage.kafkas if each.node == leader)
        await asyncio.to_thread(broker.kill)
        await self._partitions_once(lambda found: all(each["leader"] not in (leader, -1) for each in found.values()))
        await asyncio.sleep(self._dice.uniform(0, 2))
        await asyncio.to_thread(broker.start)

    async def _partitions_once(self, condition):
        for _ in range(_LOOKS):
            with suppress(*_OUTAGES, GroszError):
                async with _admin(self._stage.brokers) as admin:
                    topics = await admin.describe_topics([*checker.INPUTS, *checker.OUTPUTS])
                found = {(topic["topic"], each["partition"]): each for topic in topics for each in topic["partitions"]}
                if found and condition(found):
                    return found
            await asyncio.sleep(0.25)
        raise TimeoutError("the brokers do not settle")

    async def delete_unread(self):
        """A record in an open transaction is one that nobody can have read."""
        async with self._upstream.pause:
            partition, end = await self._stored_input()
            async with self._upstream.hidden_record(partition) as offset, _admin(self._stage.brokers) as admin:
                self.trimmed_to[partition] = max(end, offset + 1)
                await admin.delete_records({TopicPartition(*partition): RecordsToDelete(offset + 1)})
        # The broker saves where a log starts only once a minute, so killing it now could bring the record back.
        for _ in range(_LOOKS):
            with suppress(*_OUTAGES):
                if partition in await self._stage.sql("SELECT topic, partition FROM losses WHERE kind = 'unread'"):
                    return
            await self._stage.replace_the_dead()
            await asyncio.sleep(0.25)

    async def send_undecodable(self):
        await self._upstream.send_undecodable()

    async def send_oversized(self):
        """Its rejection is over the limit of `billing.rejected`."""
        await self._upstream.send_junk(850_000)

    async def _stored_input(self):
        """A partition and its end, once the fleet has stored it all. Its records are noted for the checker."""
        for _ in range(_LOOKS):
            with suppress(*_OUTAGES):
                async with Reader(Brokers(",".join(self._stage.brokers))) as reader:
                    ends = await reader.ends(checker.INPUTS)  # A commit returns before its records can be read.
                rows = await self._stage.sql("SELECT topic, partition, next_offset FROM progress")
                stored = [row[:2] for row in rows if row[0] in checker.INPUTS and row[2] == ends[row[:2]]]
                _, records = await checker.read_topics(self._stage.brokers)
                if stored := [partition for partition in stored if any(record[:2] == partition for record in records)]:
                    partition = self._dice.choice(sorted(stored))
                    self.gone |= {record for record in records if record[:2] == partition}
                    return partition, ends[partition]
            await asyncio.sleep(0.25)
        raise TimeoutError("the fleet stores no partition to its end")

    async def are_cuts_noticed(self):
        rows = await self._stage.sql("SELECT topic, partition, found_at FROM losses WHERE kind = 'rewound'")
        return all(any(row[:2] == part and row[2] > at for row in rows) for part, at in self.cut_at.items())

    async def keep_accepting(self):
        """Billing waits for this. The checker judges afterwards whether each loss was real."""
        while True:
            with suppress(*_OUTAGES, AssertionError):
                for (id,) in await self._stage.sql(
                    "SELECT id FROM losses WHERE kind = 'unread' AND accepted_at IS NULL"
                ):
                    await self._stage.grosz("losses", "--accept", id, "--by", "harness", "--reason", "it deleted them")
            await asyncio.sleep(1)
