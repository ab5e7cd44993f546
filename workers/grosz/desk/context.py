"""What the desk's pages share: the database, and the fleet's own rulebook and billing day."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime, time
from typing import NamedTuple

from grosz.billing.day import BillingDay
from grosz.dates import WARSAW, today
from grosz.store.database import Connection, Pool
from grosz.store.standing import state
from grosz.store.standing.market import BillingDayCache


class Present(NamedTuple):
    """The database at one instant."""

    db: Connection
    today: BillingDay
    is_live: bool

    @property
    def moment(self) -> datetime:
        """A time that counts on the billing day, which follows the calendar only once workers have."""
        return datetime.now(WARSAW) if self.is_live else datetime.combine(self.today.date, time(23, 59, 59), WARSAW)


class FleetDatabase:
    def __init__(self, pool: Pool, standby: Pool | None = None) -> None:
        self.pool = pool
        self.for_looking: FleetDatabase = FleetDatabase(standby) if standby else self
        """It may lag, so nothing is written or previewed on it."""
        self._days: dict[str, BillingDayCache] = {}

    @asynccontextmanager
    async def reading(self) -> AsyncIterator[Present]:
        async with self.pool.acquire() as db, db.transaction(isolation="repeatable_read", readonly=True):
            yield await self.present(db)

    @asynccontextmanager
    async def writing(self) -> AsyncIterator[Connection]:
        async with self.pool.acquire() as db, db.transaction():
            yield db

    async def present(self, db: Connection) -> Present:
        now = await state.read(db)
        if (days := self._days.get(now.rulebook)) is None:
            days = BillingDayCache(await state.stored_rulebook(db, now.rulebook))
            self._days = {now.rulebook: days}
        return Present(db, await days.on(db, now.day or today(), now.market_revision), now.is_live)
