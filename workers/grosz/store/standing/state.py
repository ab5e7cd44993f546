"""What all workers must agree on: the schema, the rulebook and the billing day."""

from datetime import date
from typing import NamedTuple
from uuid import UUID

import asyncpg

from grosz.billing.price_table import Reach
from grosz.dates import ALWAYS, NEVER
from grosz.errors import GroszError
from grosz.store import schema
from grosz.store.database import Connection
from grosz.store.issued import ledger
from grosz.store.queues import changes, entries, marks, sweeps
from grosz.tariffs.rulebook import Rulebook

_READ = "SELECT rulebook, day, is_live, market_revision, (SELECT max(version) FROM migrations) FROM fleet"


class RulebookDiffers(GroszError):
    def __init__(self, ours: str, stored: str) -> None:
        super().__init__(
            f"This process has the rulebook {ours}, and the fleet bills by {stored}. "
            "Give it the same --config folder, or run `grosz migrate` with this one to change the fleet's."
        )


class State(NamedTuple):
    rulebook: str
    day: date | None
    """None until the first billing day."""
    is_live: bool
    market_revision: UUID


async def read(db: Connection, *, lock: bool = False) -> State:
    """With `lock`, nobody else changes the day or the market's facts until the transaction ends."""
    try:
        row = await db.fetchrow(f"{_READ} FOR NO KEY UPDATE" if lock else _READ)
    except asyncpg.UndefinedTableError:
        row = None
    if row is None:
        raise schema.NotMigrated("The database is not set up. Run `grosz migrate`.")
    *state, version = row
    schema.require_current(version)
    return State(*state)


async def agreed(db: Connection, rules: Rulebook, *, lock: bool = False) -> State:
    state = await read(db, lock=lock)
    if state.rulebook != rules.fingerprint:
        raise RulebookDiffers(rules.fingerprint, state.rulebook)
    return state


async def stored_rulebook(db: Connection, fingerprint: str | None = None) -> Rulebook:
    """The fleet's own, or an earlier one that a document names."""
    body = await db.fetchval("SELECT body FROM rulebooks WHERE fingerprint = $1", fingerprint or (await read(db))[0])
    if body is None:
        raise GroszError(f"The rulebook {fingerprint} is not in this database.")
    return Rulebook.model_validate_json(body)


async def install_rulebook(db: Connection, rules: Rulebook) -> str | None:
    """Makes it the fleet's, and has everything looked at again by it. Returns the one that it replaced."""
    new = rules.fingerprint
    await db.execute("INSERT INTO rulebooks VALUES ($1, $2) ON CONFLICT DO NOTHING", new, rules.model_dump_json())
    await db.execute("INSERT INTO fleet (rulebook) VALUES ($1) ON CONFLICT DO NOTHING", new)
    old = (await read(db, lock=True)).rulebook
    await ledger.continue_series(db, rules.settings.first_numbers)
    if old == new:
        return None
    earlier = await stored_rulebook(db, old)
    _refuse_the_sample_after_a_real_seller(earlier, rules)
    await db.execute("UPDATE fleet SET rulebook = $1", new)
    await entries.wake_waiting(db)
    if rules.bills_as(earlier):
        # So an upgrade alone corrects no invoice. A point may have been waiting for an added offer.
        held = await db.fetch("SELECT id FROM points WHERE hold_code = 'tariff_missing'")
        await marks.mark_points(db, {point: NEVER for (point,) in held})
        await sweeps.start(db, "contracts", [Reach(None, None, ALWAYS)])
    else:
        await sweeps.start_for_all(db)
    await changes.expect_rulebook(db, new)
    return old


def _refuse_the_sample_after_a_real_seller(earlier: Rulebook, rules: Rulebook) -> None:
    """A forgotten --config would put the sample seller on real invoices, and correct old ones to shipped rates."""
    if rules.seller.is_sample and not earlier.seller.is_sample:
        raise GroszError(
            f"This database bills for {earlier.seller.name}, and this rulebook has the sample seller. "
            "Name your configuration folder with --config, or in GROSZ_CONFIG."
        )


async def set_day(db: Connection, day: date, *, is_live: bool) -> None:
    await db.execute("UPDATE fleet SET day = greatest(day, $1), is_live = is_live OR $2", day, is_live)


async def market_changed(db: Connection) -> None:
    await db.execute("UPDATE fleet SET market_revision = gen_random_uuid()")
