"""How a command reaches the fleet's database and brokers: by a data folder, or by the environment."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from grosz.billing.market import Market
from grosz.dates import today
from grosz.fleet import settings
from grosz.local import local_database
from grosz.store import facts, state
from grosz.store.database import Connection, connect

T = TypeVar("T")


class Snapshot(NamedTuple):
    """The database at one instant, with the fleet's own rulebook and billing day in `market`."""

    db: Connection
    market: Market


@contextmanager
def database_url(data: Path | None) -> Iterator[str]:
    if data is None:
        yield settings.database_url()
    else:
        with local_database(data) as url:
            yield url


def read(data: Path | None, query: Callable[[Snapshot], Awaitable[T]]) -> T:
    async def in_one_snapshot(url: str) -> T:
        async with connect(url) as db, db.transaction(isolation="repeatable_read", readonly=True):
            day = (await state.read(db)).day or today()
            return await query(Snapshot(db, Market(await state.stored_rulebook(db), await facts.of_market(db), day)))

    with database_url(data) as url:
        return asyncio.run(in_one_snapshot(url))
