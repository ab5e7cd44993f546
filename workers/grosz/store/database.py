"""Connections, and the shape in which batches are passed to SQL.

A pooler may run each transaction in another session. So nothing is left in one: no lock, temporary table or `SET`.
"""

import asyncio
import ssl
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeAlias

import asyncpg

from grosz.errors import GroszError
from grosz.store.sessions import Session, open_session
from grosz.store.silence import Lookout

if TYPE_CHECKING:
    Connection: TypeAlias = asyncpg.Connection[asyncpg.Record] | asyncpg.pool.PoolConnectionProxy[asyncpg.Record]
    Pool: TypeAlias = asyncpg.Pool[asyncpg.Record]
else:
    Connection, Pool = asyncpg.Connection, asyncpg.Pool

CONNECT_SECONDS = 10
STATEMENT_SECONDS = 120
_SESSION = {
    "jit": "off",
    # Every worker's query goes by an index. Tables such as the outbox swell faster than their statistics do.
    "enable_seqscan": "off",
    "enable_bitmapscan": "off",
}


class DatabaseUnreachable(GroszError):
    def __init__(self, cause: Exception, variable: str = "GROSZ_DATABASE_URL") -> None:
        # A malformed URL's error may quote the password.
        is_malformed = isinstance(cause, ValueError) and not isinstance(cause, ssl.SSLError)
        said = "the URL is malformed" if is_malformed else str(cause) or type(cause).__name__
        super().__init__(f"Cannot connect to PostgreSQL: {said}. Check {variable}.")


class DatabaseForbids(GroszError):
    def __init__(self, cause: asyncpg.PostgresError) -> None:
        super().__init__(
            f"PostgreSQL does not allow this: {cause.args[0]}. GROSZ_DATABASE_URL must name the primary server, and a "
            "user with the right. `grosz migrate` needs to own the tables, and `GRANT USAGE, CREATE ON SCHEMA public`."
        )


# With no right to use any schema, PostgreSQL says that none is selected.
_FORBIDDEN = (asyncpg.InsufficientPrivilegeError, asyncpg.InvalidSchemaNameError, asyncpg.ReadOnlySQLTransactionError)
CONNECT_ERRORS = (
    *(OSError, ValueError),
    *(asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.TargetServerAttributeNotMatched),
)


class StandbyMovedOn(GroszError):
    def __init__(self) -> None:
        super().__init__(
            "The standby ended this query, to replay the primary's changes. Turn on its `hot_standby_feedback`, raise "
            "its `max_standby_streaming_delay`, or unset GROSZ_STANDBY_URL."
        )


class NotThePrimary(GroszError):
    def __init__(self) -> None:
        super().__init__("GROSZ_DATABASE_URL leads to a standby, and must lead to the primary server.")


@asynccontextmanager
async def connect(url: str, *, is_standby: bool = False) -> AsyncIterator[Connection]:
    """One connection, for a command."""
    try:
        db = await open_session({}, url, only_reads=is_standby, timeout=CONNECT_SECONDS)
    except CONNECT_ERRORS as error:
        raise DatabaseUnreachable(error, "GROSZ_STANDBY_URL" if is_standby else "GROSZ_DATABASE_URL") from None
    try:
        yield db
    except _FORBIDDEN as error:
        raise DatabaseForbids(error) from None
    except asyncpg.SerializationError:
        if is_standby:
            raise StandbyMovedOn from None
        raise
    finally:
        db.terminate()


@asynccontextmanager
async def open_pool(url: str, *, frozen_after_seconds: int, is_standby: bool = False) -> AsyncIterator[Pool]:
    """Connects on first use. The server ends a frozen worker's transaction, which frees its locks."""
    lookout = Lookout(frozen_after_seconds)
    settings = _SESSION | {"idle_in_transaction_session_timeout": f"{frozen_after_seconds}s"}
    settings["application_name"] = lookout.application_name

    async def log_in(*_: object, **options: Any) -> Session:
        db = await open_session(settings, url, only_reads=is_standby, timeout=CONNECT_SECONDS, **options)
        # A name may still lead to the old primary. Kept in the pool, that connection would fail for ever.
        if not is_standby and getattr(db.get_settings(), "in_hot_standby", None) == "on":
            db.terminate()
            raise NotThePrimary
        return lookout.watch(db)

    pool = await asyncpg.create_pool(
        min_size=0, max_size=10, command_timeout=STATEMENT_SECONDS, connect=log_in, reset=_keep_as_it_is
    )
    chores = [lookout.hang_up_on_silence(log_in), lookout.end_abandoned_statements(pool.execute)]
    tasks = list(map(asyncio.create_task, chores))
    try:
        yield pool
    finally:
        for task in tasks:
            task.cancel()
        pool.terminate()


async def _keep_as_it_is(_: object) -> None:
    """Workers leave nothing in a session, so the pool's round trip to reset it is spared."""


async def last_replayed(db: Connection) -> datetime | None:
    """When the primary made the last commit that this standby has replayed. None on a primary."""
    moment: datetime | None = await db.fetchval("SELECT pg_last_xact_replay_timestamp() WHERE pg_is_in_recovery()")
    return moment


def columns(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Rows as the arrays that `unnest` turns back into rows."""
    return list(zip(*rows, strict=True))
