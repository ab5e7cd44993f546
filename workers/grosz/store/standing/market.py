"""The shared facts: read once for many points, published as prices, and compared with what the points last heard."""

from datetime import date
from uuid import UUID

from grosz.billing.day import BillingDay
from grosz.billing.exchange.spot_runs import SpotRun
from grosz.billing.price_table import Publication, Reach, prices_owed, shared_values
from grosz.events.envelope import Event
from grosz.store.database import Connection, columns
from grosz.store.incoming import facts
from grosz.store.queues import changes, outbox, sweeps
from grosz.tariffs.rulebook import Rulebook


class BillingDayCache:
    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._facts: tuple[UUID, list[Event]] | None = None
        self._spot: tuple[object, list[SpotRun]] | None = None
        self._today: tuple[UUID, BillingDay] | None = None

    async def on(self, db: Connection, day: date, revision: UUID) -> BillingDay:
        loaded = self._facts
        if loaded is None or loaded[0] != revision:
            loaded = self._facts = revision, [*await facts.of_market_but_spot(db), *await self._spot_runs(db)]
        if self._today is None or (self._today[0], self._today[1].date) != (revision, day):
            self._today = revision, BillingDay(self._rules, loaded[1], day)
        return self._today[1]

    async def _spot_runs(self, db: Connection) -> list[SpotRun]:
        """There are years of them, so they are read again only when they have changed."""
        spot, revision = self._spot, await facts.spot_revision(db)
        if spot is None or spot[0] != revision:
            spot = self._spot = revision, await facts.spot_runs(db)
        return spot[1]


async def spread_changes(db: Connection, today: BillingDay) -> None:
    """Starts a sweep for each shared figure that has changed. The caller holds the fleet's row."""
    now = shared_values(today)
    rows = await db.fetch("SELECT key, value, offer, area, since, is_spot FROM shared_values")
    before = {key: (value, Reach(*reach)) for key, value, *reach in rows}
    changed = {
        key: now.get(key) or before[key] for key in now.keys() | before.keys() if now.get(key) != before.get(key)
    }
    if not changed:
        return
    await db.execute("DELETE FROM shared_values WHERE key = ANY($1)", changed.keys())
    kept = [(key, value, *reach) for key, (value, reach) in changed.items() if key in now]
    await db.executemany("INSERT INTO shared_values VALUES ($1, $2, $3, $4, $5, $6)", kept)
    reaches = [reach for _, reach in changed.values()]
    await sweeps.start(db, "points", (reach for reach in reaches if reach.since <= today.date))
    await sweeps.start(db, "contracts", (reach for reach in reaches if reach.offer and not reach.is_spot))
    await changes.count_afresh(db)


async def publish_prices(db: Connection, today: BillingDay) -> int:
    """Queues the prices that differ from the topic's. The caller holds the fleet's row."""
    rows = await db.fetch("SELECT key, revision, figures FROM prices")
    owed = list(prices_owed(today, {key: Publication(*publication) for key, *publication in rows}))
    if owed:
        await db.execute(
            """
            INSERT INTO prices SELECT * FROM unnest($1::text[], $2::integer[], $3::text[])
            ON CONFLICT (key) DO UPDATE SET revision = excluded.revision, figures = excluded.figures
            """,
            *columns((event.key, *publication) for publication, event in owed),
        )
        await outbox.queue(db, [event for _, event in owed])
    return len(owed)
