"""Sends waiting documents in a batch session."""

import asyncio
from collections.abc import Sequence

from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import logs
from grosz.fleet.steps.ksef import meters
from grosz.ksef.client import KsefClient
from grosz.ksef.limits import WallClock
from grosz.ksef.package import Package
from grosz.store.ksef import queue, reports, sessions

_READ_AT_ONCE = 50


class BatchSender:
    def __init__(self, fleet: Fleet, client: KsefClient, clock: WallClock) -> None:
        self._fleet, self._client, self._clock = fleet, client, clock
        self._was_offline = False

    async def send(self) -> bool:
        """One session, if anything waits and the last one is long enough ago."""
        allowance = await self._client.allowance()
        async with self._fleet.pool.acquire() as db:
            last = await sessions.last_opened(db)
        if last and last <= self._clock.now() < last + allowance.gap:
            return False
        # The two modes take turns, so that neither can starve the other.
        for is_offline in (not self._was_offline, self._was_offline):
            async with self._fleet.pool.acquire() as db:
                numbers = await queue.ready(db, self._fleet.today, is_offline=is_offline, limit=allowance.invoices)
            if numbers:
                self._was_offline = is_offline
                await self._send(numbers, is_offline=is_offline)
                return True
        return False

    async def _send(self, numbers: Sequence[str], *, is_offline: bool) -> None:
        """The session is on record before KSeF has a byte of it, so whatever happens next can be asked about."""
        package = Package()
        if not (packed := await self._pack(numbers, package)):
            return
        session = await self._client.open_session(package, is_offline=is_offline)
        async with self._fleet.transaction() as db:
            await reports.lock(db)
            await sessions.add_own(db, session.reference_number, self._clock.now())
            await queue.mark_sent(db, packed, session.reference_number)
        meters.SESSIONS.inc()
        await self._client.upload(session, package)
        await self._client.close_session(session.reference_number)
        logs.info("sent to KSeF", session=session.reference_number, documents=len(packed), offline=is_offline)

    async def _pack(self, numbers: Sequence[str], package: Package) -> list[str]:
        packed: list[str] = []
        for start in range(0, len(numbers), _READ_AT_ONCE):
            async with self._fleet.pool.acquire() as db:
                files = await queue.xml_of(db, numbers[start : start + _READ_AT_ONCE])
            count = await asyncio.to_thread(package.fill, files.values())
            packed += list(files)[:count]
            if count < len(files):
                break
        return packed
