"""The retailer's other systems: they send the facts, and with them repeats, poison and aborted transactions."""

import asyncio
import json
from contextlib import asynccontextmanager, suppress

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from grosz.events.parse import MODELS
from tests.support.broker import UNDECODABLE, send_undecodable

ABORTED = "aborted"
"""The source of the events in aborted transactions. They are valid, and would restate a fact."""
_TICK_SECONDS = 0.25


def _changed(message, **fields):
    return json.dumps(json.loads(message) | fields).encode()


_POISONS = (
    lambda message, dice: dice.randbytes(dice.randint(1, 300)),
    lambda message, dice: message[: dice.randrange(1, len(message))],
    lambda message, dice: b"",
    lambda message, dice: b"[" * 20_000,
    lambda message, dice: _changed(message, id="nul\0"),
    lambda message, dice: _changed(message, id="poison", subject="\ud800"),
    lambda message, dice: _changed(message, id="poison", type="meter.exploded"),
    lambda message, dice: _changed(message, id="poison", time="0001-01-01T00:00:00Z"),
    # The name of a fact that is already sent, with other content.
    lambda message, dice: _changed(message, time="2025-01-01T00:00:00Z"),
)


class Upstream:
    def __init__(self, brokers, dice):
        self.sent, self.aborted = [], 0
        self._brokers, self._dice = brokers, dice
        self._producer = None
        self.pause = asyncio.Lock()
        """Whoever holds it knows that no transaction is under way."""

    async def flow(self, messages, *, seconds, until):
        """Spreads them over about so many seconds. It keeps up the noise until told, and then sends what is left."""
        share = max(1, round(len(messages) * _TICK_SECONDS / seconds))
        while messages or not until.is_set():
            count = 500 if until.is_set() else share
            batch, messages = messages[:count], messages[count:]
            await self._send([(each, each) for each in batch] + self._noise(), commit=True)
            self.sent += batch
            if self.sent and self._dice.random() < 0.3:
                ghosts = [(each, _changed(each, source=ABORTED)) for each in self._dice.choices(self.sent, k=3)]
                await self._send(ghosts, commit=False)
                self.aborted += len(ghosts)
            await asyncio.sleep(0 if until.is_set() else _TICK_SECONDS)

    async def send_last(self, messages, *, while_open):
        """In one transaction, which is committed only after `while_open` has run."""
        await self._send([(each, each) for each in messages], commit=True, while_open=while_open)
        self.sent += messages

    async def send_junk(self, size):
        await self._send([(self._dice.choice(self.sent), self._dice.randbytes(size))], commit=True)

    async def send_undecodable(self):
        """A valid event under a header that is not, between two repeats in one batch."""
        fact = self._dice.choice(self.sent)
        records = [(fact, []), (_changed(fact, source="undecodable"), [(UNDECODABLE, b"1")]), (fact, [])]
        topic = MODELS[json.loads(fact)["type"]].topic
        await self._send([], commit=True, while_open=lambda: send_undecodable(self._producer, topic, 0, records))

    @asynccontextmanager
    async def hidden_record(self, partition):
        """Gives its offset, and aborts it after the block."""
        async with AIOKafkaProducer(bootstrap_servers=self._brokers, transactional_id="hidden") as producer:
            await producer.begin_transaction()
            yield (await producer.send_and_wait(partition[0], b"unread", partition=partition[1])).offset
            await producer.abort_transaction()

    def _noise(self):
        if not self.sent:
            return []
        repeat, spoilt = self._dice.choices(self.sent, k=2)
        return [(repeat, repeat), (spoilt, self._dice.choice(_POISONS)(spoilt, self._dice))]

    async def _send(self, pairs, *, commit, while_open=None):
        """Each value goes to the partition of the fact that it is paired with. It tries until it is sure."""
        while True:
            try:
                async with self.pause:
                    return await asyncio.wait_for(self._transact(pairs, commit, while_open), 15)
            except (KafkaError, OSError, AssertionError):  # aiokafka asserts when a transaction is cut short.
                await self.close()
                await asyncio.sleep(0.5)

    async def _transact(self, pairs, commit, while_open):
        if self._producer is None:
            self._producer = AIOKafkaProducer(bootstrap_servers=self._brokers, transactional_id="upstream")
            await self._producer.start()
        await self._producer.begin_transaction()
        # aiokafka commits a transaction whose batch has failed, so each record's own answer is awaited.
        await asyncio.gather(*[await self._hand_over(json.loads(fact), value) for fact, value in pairs])
        if while_open:
            await while_open()
        await (self._producer.commit_transaction() if commit else self._producer.abort_transaction())

    async def _hand_over(self, event, value):
        return await self._producer.send(MODELS[event["type"]].topic, value, key=event["subject"].encode())

    async def close(self):
        producer, self._producer = self._producer, None
        if producer:
            with suppress(KafkaError, OSError, AssertionError):
                await asyncio.wait_for(producer.stop(), 2)
            await producer.client.close()
