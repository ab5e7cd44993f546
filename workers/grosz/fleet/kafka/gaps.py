"""Reads by offset whatever the database has not accounted for and nobody else is reading.

That is a trailing transaction marker, a dead worker's partitions, or all that came after a restored backup or
in a log that went back.
"""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

from grosz.fleet.context import Fleet
from grosz.fleet.kafka.reader import Handler, OffsetsGone, Reader
from grosz.fleet.monitoring import metrics
from grosz.store.incoming import progress
from grosz.store.incoming.progress import OffsetSpan, Partition

_LOOK_SECONDS = 0.25
# What a transaction leaves after its last message. No consumer is ever handed it.
_MARKER_OFFSETS = 1


class GapReader:
    def __init__(
        self, fleet: Fleet, role: str, topics: Sequence[str], handle: Handler, *, after_seconds: float
    ) -> None:
        self._fleet = fleet
        self._duty = fleet.duty(role)
        self._topics = topics
        self._handle = handle
        self._after_seconds = after_seconds
        self._reader = Reader(fleet.services.brokers)
        self._read: dict[Partition, int] = {}
        self._stalled_since: dict[tuple[Partition, int], float] = {}

    async def run(self) -> None:
        async with self._reader:
            await self._duty.repeat(self._look, rest_seconds=_LOOK_SECONDS)

    async def _look(self) -> bool:
        ends = await self._reader.ends(self._topics, stable=True)
        async with self._fleet.pool.acquire() as db:
            read = await progress.read(db)
        now, behind = time.monotonic(), progress.behind(read, ends)
        places = [(partition, read.get(partition, 0)) for partition in behind]
        self._stalled_since = {place: self._stalled_since.get(place, now) for place in places}
        # No consumer comes back for what was rewound, so there is no waiting for one.
        self._stalled_since |= {place: -math.inf for place in places if place[1] < self._read.get(place[0], 0)}
        self._read = read
        for (partition, start), since in self._stalled_since.items():
            patience = _LOOK_SECONDS if start and behind[partition] <= _MARKER_OFFSETS else self._after_seconds
            if now - since >= patience and await self._read_gap(OffsetSpan(*partition, start, ends[partition])):
                # If the usual reader is ahead, it cannot close the gap, so there is no waiting for it next time.
                self._stalled_since[partition, ends[partition]] = since
                return True
        return False

    async def _read_gap(self, span: OffsetSpan) -> bool:
        """Whether it read anything. Offsets that are gone are for the log's check to record and pass."""
        has_read = False
        with suppress(OffsetsGone):
            async for batch in self._reader.between(span):
                await self._handle(batch)
                metrics.GAP_MESSAGES.labels(span.topic).inc(len(batch.messages))
                self._duty.beat()
                has_read = True
                if self._fleet.stopping.is_set():
                    break
        return has_read
