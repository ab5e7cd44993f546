"""Holds Kafka's logs against what the database has seen of them.

- A log that went back or was replaced is read again from its last landmark that stands, and what the relay had put
  after that is queued again.
- Records that were deleted before the database had them are passed, and stop the billers.

Either is a loss, and stays open until a person accepts it.
"""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from itertools import takewhile
from typing import NamedTuple

from grosz.events import topics
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.reader import OffsetsGone, Reader, digest_of
from grosz.fleet.monitoring import logs
from grosz.store.database import Connection
from grosz.store.incoming import landmarks, losses, progress
from grosz.store.incoming.landmarks import NO_RECORD, Landmark
from grosz.store.incoming.progress import OffsetSpan, Partition
from grosz.store.ksef import switch
from grosz.store.queues import published

DUTY = "logs"
"""Not a role's own: a printer can print while its logs cannot be checked."""
ISSUED = (topics.INVOICES, topics.NOTIFICATIONS)
"""The output that a restored database reads back."""
LOOK_SECONDS = 1
# A log that ends where it did has hardly changed, so it is read less often.
_UNMOVED_SECONDS = 10

Connect = Callable[[], AbstractAsyncContextManager[Connection]]


class _Log(NamedTuple):
    partition: Partition
    start: int
    end: int
    read: int
    """How far the database has accounted for it."""
    marks: Mapping[Landmark, bool]


class _Undecided(Exception):
    """A landmark cannot be read just now."""


async def watch_logs(fleet: Fleet, watched: Sequence[str]) -> None:
    async def look() -> bool:
        await check.all_stand(fleet.pool.acquire)
        return False

    async with Reader(fleet.services.brokers) as reader:
        check = LogCheck(reader, watched)
        await fleet.until_stopping(fleet.duty(DUTY).repeat(look, rest_seconds=LOOK_SECONDS))


class LogCheck:
    def __init__(self, reader: Reader, watched: Sequence[str]) -> None:
        self._reader = reader
        self._topics = watched
        self._stood: dict[Partition, tuple[int, float]] = {}

    async def all_stand(self, connect: Connect) -> bool:
        """Whether every log is known to be the one that was read. It deals with those that are not."""
        # In this order, a log that is only read, written and trimmed meanwhile cannot seem to have lost anything.
        starts = await self._reader.starts(self._topics)
        async with connect() as db:
            read, marks = await progress.read(db), await landmarks.of_topics(db, self._topics)
        ends = await self._reader.ends(self._topics)
        found = (_Log(at, starts.get(at, 0), end, read.get(at, 0), marks.get(at, {})) for at, end in ends.items())
        due = [log for log in map(_as_far_as_read, found) if self._is_due(log)]
        lowest_changed = await asyncio.gather(*map(self._lowest_changed, due), return_exceptions=True)
        return await self._act(connect, list(zip(due, lowest_changed, strict=True)))

    def _is_due(self, log: _Log) -> bool:
        end, until = self._stood.get(log.partition, (None, 0))
        is_unmoved = end == log.end and time.monotonic() < until and all(log.marks.values())
        return not (is_unmoved and log.read <= log.end and not _has_unread_loss(log))

    async def _lowest_changed(self, log: _Log) -> Landmark | None:
        """Each new landmark is checked, as a log may be cut between any two, and so are the last of the old."""
        old = [mark for mark, is_checked in log.marks.items() if is_checked]
        for mark in (*old[-2:], *(mark for mark, is_checked in log.marks.items() if not is_checked)):
            if not await self._stands(mark, log):
                lower = takewhile(mark.__ne__, log.marks)
                return next(iter([each for each in lower if not await self._stands(each, log)]), mark)
        return None

    async def _stands(self, mark: Landmark, log: _Log) -> bool:
        if mark.end > log.end or mark.start < log.start:
            return mark.end <= log.end
        try:
            records, reached = await self._reader.records(OffsetSpan(*log.partition, mark.start, mark.end))
        except OffsetsGone:
            raise _Undecided from None
        if reached < mark.end:
            raise _Undecided  # An open transaction hides it.
        digests = [digest_of(record.timestamp, record.value) for record in records]
        is_compacted = not records and mark.topic == topics.PRICES
        return is_compacted or (digests or [NO_RECORD]) == [mark.digest]

    async def _act(self, connect: Connect, judged: list[tuple[_Log, Landmark | BaseException | None]]) -> bool:
        standing = []
        for log, changed in judged:
            if isinstance(changed, _Undecided):
                continue
            if isinstance(changed, BaseException):
                self._stood.clear()
                raise changed
            if changed or log.read > log.end:
                await _rewind(connect, log, changed)
            elif _has_unread_loss(log):
                await _pass_unread(connect, log)
            else:
                standing.append(log)
        await _thin_out(connect, [log for log in standing if not all(log.marks.values())])
        self._stood |= {log.partition: (log.end, time.monotonic() + _UNMOVED_SECONDS) for log in standing}
        return len(standing) == len(judged)


def _as_far_as_read(log: _Log) -> _Log:
    """What the relay put on an input topic may lie behind an open transaction, so it is checked once it is stored."""
    if log.partition[0] not in topics.INPUTS:
        return log
    return log._replace(
        marks={mark: checked for mark, checked in log.marks.items() if not log.read < mark.end <= log.end}
    )


def _has_unread_loss(log: _Log) -> bool:
    return log.read < log.start and log.partition[0] in (*topics.INPUTS, *ISSUED)


async def _rewind(connect: Connect, log: _Log, changed: Landmark | None) -> None:
    standing = takewhile(lambda mark: mark != changed, log.marks)
    resume = max((mark.end for mark in standing if mark.digest != NO_RECORD), default=0)
    lost = OffsetSpan(*log.partition, resume, max([log.read, *(mark.end for mark in log.marks)]))
    async with connect() as db, db.transaction():
        await losses.lock(db)
        is_unmoved = (await progress.read(db)).get(log.partition) == log.read
        if not (await landmarks.forget(db, [changed]) if changed else is_unmoved):
            return  # Another worker has seen to it.
        queued = await published.queue_again(db, *log.partition, since=resume)
        await progress.rewind(db, log.partition, resume)
        await switch.rewind(db, *log.partition, resume)
        await landmarks.forget_after(db, log.partition, resume)
        await losses.record(db, "rewound", lost, recovered=queued)
    logs.warning("log went back", topic=lost.topic, partition=lost.partition, offset=resume, published_again=queued)


async def _pass_unread(connect: Connect, log: _Log) -> None:
    lost = OffsetSpan(*log.partition, log.read, log.start)
    async with connect() as db, db.transaction():
        await losses.lock(db)
        if await progress.locked(db, log.partition) != log.read:
            return
        if lost.topic in topics.INPUTS:  # The fleet's own reports may be among them.
            await published.queue_again(db, *log.partition, since=lost.start)
        await progress.advance(db, [lost])
        await losses.record(db, "unread", lost)
    place = {"topic": lost.topic, "partition": lost.partition, "offset": lost.start}
    logs.warning("dropped by Kafka and not in this database", None, **place, offsets=lost.end - lost.start)


async def _thin_out(connect: Connect, standing: Sequence[_Log]) -> None:
    if not standing:
        return
    kept = {mark for log in standing for mark in landmarks.worth_keeping(list(log.marks))}
    async with connect() as db, db.transaction():
        await losses.lock(db)
        await landmarks.forget(db, {mark for log in standing for mark in log.marks} - kept)
        await landmarks.keep_checked(db, kept)
