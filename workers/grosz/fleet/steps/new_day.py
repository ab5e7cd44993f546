"""Turns the billing day. The clock does so, and so does a biller that would otherwise bill by yesterday."""

from datetime import date

from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import logs
from grosz.store.standing import market, state


async def turn_day(fleet: Fleet) -> date:
    """Brings the billing day up to today, however long the fleet was down, and returns it."""
    today = fleet.today
    async with fleet.pool.acquire() as db:
        now = await state.agreed(db, fleet.rules)
        if now.day and now.day >= today and (now.is_live or fleet.as_of):
            return now.day
        async with db.transaction():
            await state.set_day(db, today, is_live=fleet.as_of is None)
            turned = await fleet.billing_day(db)
            assert turned
            await market.spread_changes(db, turned)
    logs.info("billing day", day=turned.date)
    return turned.date
