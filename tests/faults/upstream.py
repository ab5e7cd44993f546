"""The retailer's other systems: they send the facts, and with them repeats, poison and aborted transactions."""

import asyncio
import json
from contextlib import suppress

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from grosz.events.parse import MODELS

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

    def _noise(self):
        if not self.sent:
            return []
        repeat, spoilt = self._dice.choices(self.sent, k=2)
        return [(repeat, repeat), (spoilt, self._dice.choice(_POISONS)(spoilt, self._dice))]

    async def _send(self, pairs, *, commit):
        """Each value goes to the partition of the fact that it is paired with. It tries until it is sure."""
        while True:
            try:
                return await asyncio.wait_for(self._transact(pairs, commit), 15)
            except (KafkaError, OSError, AssertionError):  # aiokafka asserts when a transaction is cut short.
                await self.close()
                await asyncio.sleep(0.5)

    async def _transact(self, pairs, commit):
        if self._producer is None:
            self._producer = AIOKafkaProducer(bootstrap_servers=self._brokers, transactional_id="upstream")
            await self._producer.start()
        await self._producer.begin_transaction()
        for fact, value in pairs:
            event = json.loads(fact)
            await self._producer.send(MODELS[event["type"]].topic, value, key=event["subject"].encode())
        await self._producer.flush()
        await (self._producer.commit_transaction() if commit else self._producer.abort_transaction())

    async def close(self):
        producer, self._producer = self._producer, None
        if producer:
            with suppress(KafkaError, OSError, AssertionError):
                await asyncio.wait_for(producer.stop(), 2)
            await producer.client.close()
