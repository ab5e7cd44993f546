"""Connections, and the shape in which batches are passed to SQL.

A pooler may run each transaction in another session. So nothing is left in one: no lock, temporary table or `SET`.
"""

import ssl
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import asyncpg

from grosz.errors import GroszError
from grosz.store.sessions import open_session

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
    def __init__(self, cause: Exception) -> None:
        # A malformed URL's error may quote the password.
        is_malformed = isinstance(cause, ValueError) and not isinstance(cause, ssl.SSLError)
        said = "the URL is malformed" if is_malformed else str(cause) or type(cause).__name__
        super().__init__(f"Cannot connect to PostgreSQL: {said}. Check GROSZ_DATABASE_URL.")


class DatabaseForbids(GroszError):
    def __init__(self, cause: asyncpg.PostgresError) -> None:
        super().__init__(
            f"PostgreSQL does not allow this: {cause.args[0]}. GROSZ_DATABASE_URL must name the primary server, and a "
            "user with the right. `grosz migrate` needs to own the tables, and `GRANT USAGE, CREATE ON SCHEMA public`."
        )


# With no right to use any schema, PostgreSQL says that none is selected.
_FORBIDDEN = (asyncpg.InsufficientPrivilegeError, asyncpg.InvalidSchemaNameError, asyncpg.ReadOnlySQLTransactionError)
CONNECT_ERRORS = (OSError, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError)


@asynccontextmanager
async def connect(url: str) -> AsyncIterator[Connection]:
    """One connection, for a command."""
    try:
        db = await open_session({}, url, timeout=CONNECT_SECONDS)
    except CONNECT_ERRORS as error:
        raise DatabaseUnreachable(error) from None
    try:
        yield db
    except _FORBIDDEN as error:
        raise DatabaseForbids(error) from None
    finally:
        db.terminate()


@asynccontextmanager
async def open_pool(url: str, *, frozen_after_seconds: int) -> AsyncIterator[Pool]:
    """Connects on first use. The server ends a frozen worker's transaction, which frees its locks."""
    session = _SESSION | {"idle_in_transaction_session_timeout": f"{frozen_after_seconds}s"}
    pool = await asyncpg.create_pool(
        url,
        min_size=0,
        max_size=10,
        timeout=CONNECT_SECONDS,
        command_timeout=STATEMENT_SECONDS,
        connect=partial(open_session, session),
        reset=_keep_as_it_is,
    )
    try:
        yield pool
    finally:
        pool.terminate()


async def _keep_as_it_is(_: object) -> None:
    """Workers leave nothing in a session, so the pool's round trip to reset it is spared."""


def columns(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Rows as the arrays that `unnest` turns back into rows."""
    return list(zip(*rows, strict=True))
