"""Opens a connection that keeps its settings, whether it leads to PostgreSQL itself or to a pooler."""

import re
from collections.abc import Mapping
from secrets import token_hex
from typing import Any

import asyncpg

# PgBouncer reports a wrong login as a broken protocol, which a worker would wait out.
_LOGIN_REFUSED = re.compile(r"authentication failed|no such (user|database)")


class _PooledConnection(asyncpg.Connection):
    """Each transaction may run in another session, so each makes the settings anew, in the message that begins it."""

    local_settings = ""

    async def execute(self, query: str, *args: object, timeout: float | None = None) -> str:
        if query.startswith("BEGIN"):
            query = f"{query};{self.local_settings}"
        return await super().execute(query, *args, timeout=timeout)

    def _get_unique_id(self, prefix: str) -> str:
        """A cursor's statement needs a name, and asyncpg's own would meet another process's in a shared session."""
        return f"grosz_{prefix}_{token_hex(8)}"


async def open_session(settings: Mapping[str, str], url: str, **options: Any) -> "asyncpg.Connection[asyncpg.Record]":
    """The settings are not sent with the login, as a pooler refuses those that it does not know."""
    db = await _log_in(url, options)
    try:
        # A pooler makes up the process id that it announces. Sent with no arguments, this prepares nothing.
        if await db.execute(f"SELECT WHERE pg_backend_pid() = {db.get_server_pid()}") == "SELECT 1":
            if settings:
                await db.execute(_statements("SET", settings))
            return db
    except BaseException:
        db.terminate()
        raise
    await db.close()
    pooled = await _log_in(url, options | {"connection_class": _PooledConnection, "statement_cache_size": 0})
    assert isinstance(pooled, _PooledConnection)
    pooled.local_settings = _statements("SET LOCAL", settings)
    return pooled


async def _log_in(url: str, options: dict[str, Any]) -> "asyncpg.Connection[asyncpg.Record]":
    try:
        db: asyncpg.Connection[asyncpg.Record] = await asyncpg.connect(
            url, server_settings={"application_name": "grosz"}, **options
        )
    except asyncpg.ProtocolViolationError as error:
        if _LOGIN_REFUSED.search(str(error)):
            raise asyncpg.InvalidAuthorizationSpecificationError(str(error)) from None
        raise
    return db


def _statements(verb: str, settings: Mapping[str, str]) -> str:
    return "".join(f"{verb} {name} = '{value}';" for name, value in settings.items())
