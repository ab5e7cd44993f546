"""What the roles in one process share, and how they repeat their steps."""

import asyncio
import random
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from grosz import dates
from grosz.billing.day import BillingDay
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.settings import Services, patience_seconds
from grosz.store.database import Connection, Pool, open_pool
from grosz.store.standing import state
from grosz.store.standing.market import BillingDayCache
from grosz.tariffs.rulebook import Rulebook

T = TypeVar("T")
_FIRST_BACKOFF_SECONDS, _LAST_BACKOFF_SECONDS = 0.1, 5.0
_STUCK_SECONDS = 20


class Stopping(Exception):
    """A step was given up because the process is ending. Whoever comes next repeats it."""


@dataclass
class Fleet:
    services: Services
    rules: Rulebook
    pool: Pool
    billing_days: BillingDayCache
    as_of: date | None
    """A fixed day in place of the calendar's."""
    give_up_seconds: float | None
    """How long a step may go on failing. A worker never gives up."""
    stopping: asyncio.Event = field(default_factory=asyncio.Event)
    duties: list["Duty"] = field(default_factory=list)

    @property
    def today(self) -> date:
        return self.as_of or dates.today()

    def duty(self, role: str) -> "Duty":
        self.duties.append(Duty(self, role))
        return self.duties[-1]

    def is_ready(self, role: str) -> bool:
        own = [duty.is_well for duty in self.duties if duty.role == role]
        return bool(own) and all(own) and not self.stopping.is_set()

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Connection]:
        async with self.pool.acquire() as db, db.transaction():
            yield db

    async def billing_day(self, db: Connection, *, lock: bool = False) -> BillingDay | None:
        """As of the billing day, if there is one yet. Raises unless the schema and the rulebook are ours."""
        now = await state.agreed(db, self.rules, lock=lock)
        return await self.billing_days.on(db, now.day, now.market_revision) if now.day else None

    async def rest(self, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self.stopping.wait()

    async def until_stopping(self, work: Coroutine[Any, Any, None]) -> None:
        """For work that is not worth holding up a shutdown for."""
        working, stopping = asyncio.create_task(work), asyncio.create_task(self.stopping.wait())
        try:
            await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
            if working.done():
                working.result()
        finally:
            working.cancel()
            stopping.cancel()
            await asyncio.gather(working, return_exceptions=True)


@asynccontextmanager
async def open_fleet(
    services: Services, rules: Rulebook, *, as_of: date | None = None, give_up_seconds: float | None = None
) -> AsyncIterator[Fleet]:
    async with open_pool(services.database_url, frozen_after_seconds=patience_seconds()) as pool:
        yield Fleet(services, rules, pool, BillingDayCache(rules), as_of, give_up_seconds)


class Duty:
    """One line of work in a role. It knows whether that work is going well."""

    def __init__(self, fleet: Fleet, role: str) -> None:
        self.role = role
        self._fleet = fleet
        self._is_failing = False
        self._stuck_seconds = min(_STUCK_SECONDS, patience_seconds())
        self._busy_since: float | None = None
        self._failures = metrics.FAILURES.labels(role)

    @property
    def is_well(self) -> bool:
        is_stuck = self._busy_since is not None and time.monotonic() - self._busy_since > self._stuck_seconds
        return not (self._is_failing or is_stuck)

    def beat(self) -> None:
        """A long step calls this to show that it is getting on."""
        self._busy_since, self._is_failing = time.monotonic(), False

    async def until_done(self, step: Callable[[], Awaitable[T]]) -> T:
        backoff, began, limit = _FIRST_BACKOFF_SECONDS, time.monotonic(), self._fleet.give_up_seconds
        while True:
            self._busy_since = time.monotonic()
            try:
                result = await step()
            except Stopping:
                raise
            except Exception as error:
                if self._fleet.stopping.is_set():
                    raise Stopping from error
                if limit is not None and time.monotonic() - began > limit:
                    raise
                self._is_failing = True
                self._failures.inc()
                logs.warning("step failed", error, role=self.role, retry_seconds=round(backoff, 1))
                await self._fleet.rest(backoff * random.uniform(0.5, 1))
                backoff = min(backoff * 2, _LAST_BACKOFF_SECONDS)
            else:
                self._busy_since, self._is_failing = None, False
                return result

    async def repeat(self, step: Callable[[], Awaitable[bool]], *, rest_seconds: float) -> None:
        """Until the process ends. A step returns whether it found work, and so may find more at once."""
        while not self._fleet.stopping.is_set():
            if not await self.until_done(step):
                await self._fleet.rest(rest_seconds)


async def together(*tasks: Coroutine[Any, Any, None]) -> None:
    """Runs them all to their end. The first to fail ends the others, and its error is raised as it is."""

    async def to_its_end(task: Coroutine[Any, Any, None]) -> None:
        with suppress(Stopping):
            await task

    try:
        async with asyncio.TaskGroup() as group:
            for task in tasks:
                group.create_task(to_its_end(task))
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None
