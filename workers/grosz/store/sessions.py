"""Opens a connection that keeps its settings, whether it leads to PostgreSQL itself or to a pooler."""

import re
import socket
import time
from collections.abc import Awaitable, Mapping
from contextlib import suppress
from secrets import token_hex
from typing import Any, TypeVar

import asyncpg

# PgBouncer reports a wrong login as a broken protocol, which a worker would wait out.
_LOGIN_REFUSED = re.compile(r"authentication failed|no such (user|database)")
_HOSTS = re.compile(r"(?P<before>\w+://(?:[^/?]*@)?)(?P<hosts>[^/?]*)(?P<after>.*)", re.DOTALL)
# Either end gives up on a machine that has not answered for 30 s. Linux would take over two hours.
_OWN_KEEPALIVES = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 4, "TCP_USER_TIMEOUT": 30_000}
_SERVERS_KEEPALIVES = {
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "4",
    "tcp_user_timeout": "30000",
}
_silent_hosts: dict[str, int] = {}
"""For each URL, how many of its first hosts are tried last."""

T = TypeVar("T")


class Session(asyncpg.Connection):
    """It knows since when it has been waiting for an answer."""

    is_pooled = False
    asked_at: float | None = None

    def has_waited_since(self, moment: float) -> bool:
        return self.asked_at is not None and self.asked_at < moment and not self.is_closed()

    async def _timed(self, answer: Awaitable[T]) -> T:
        self.asked_at = time.monotonic()
        try:
            return await answer
        finally:
            self.asked_at = None

    async def execute(self, query: str, *args: object, timeout: float | None = None) -> str:
        return await self._timed(super().execute(query, *args, timeout=timeout))

    async def copy_records_to_table(self, *args: Any, **options: Any) -> str:
        return await self._timed(super().copy_records_to_table(*args, **options))

    async def _do_execute(self, *args: Any, **options: Any) -> Any:
        """Every kind of fetch comes through here."""
        return await self._timed(super()._do_execute(*args, **options))  # type: ignore[misc]

    def keep_alive(self) -> None:
        own = self._transport.get_extra_info("socket")  # type: ignore[attr-defined]
        if own and own.family != socket.AF_UNIX:
            own.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name in _OWN_KEEPALIVES.keys() & vars(socket).keys():
                own.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), _OWN_KEEPALIVES[name])


class _PooledConnection(Session):
    """Each transaction may run in another session, so each makes the settings anew, in the message that begins it."""

    is_pooled = True
    local_settings = ""

    async def execute(self, query: str, *args: object, timeout: float | None = None) -> str:
        if query.startswith("BEGIN"):
            query = f"{query};{self.local_settings}"
        return await super().execute(query, *args, timeout=timeout)

    def _get_unique_id(self, prefix: str) -> str:
        """A cursor's statement needs a name, and asyncpg's own would meet another process's in a shared session."""
        return f"grosz_{prefix}_{token_hex(8)}"


async def open_session(settings: Mapping[str, str], url: str, *, only_reads: bool = False, **options: Any) -> Session:
    """The settings are not sent with the login, as a pooler refuses those that it does not know."""
    if len(_hosts_of(url)) > 1 and "target_session_attrs=" not in url:
        options["target_session_attrs"] = "prefer-standby" if only_reads else "primary"
    db = await _log_in_somewhere(url, options | {"connection_class": Session})
    try:
        # A pooler makes up the process id that it announces. Sent with no arguments, this prepares nothing.
        probe = f"SELECT WHERE pg_backend_pid() = {db.get_server_pid()}"
        if await db.execute(probe, timeout=options["timeout"]) == "SELECT 1":
            await db.execute(_statements("SET", {**_SERVERS_KEEPALIVES, **settings}), timeout=options["timeout"])
            return db
    except BaseException:
        db.terminate()
        raise
    await db.close()
    pooled = await _log_in_somewhere(url, options | {"connection_class": _PooledConnection, "statement_cache_size": 0})
    assert isinstance(pooled, _PooledConnection)
    pooled.local_settings = _statements("SET LOCAL", settings)
    return pooled


def _hosts_of(url: str) -> list[str]:
    return parts["hosts"].split(",") if (parts := _HOSTS.match(url)) else []


async def _log_in_somewhere(url: str, options: dict[str, Any]) -> Session:
    """asyncpg has one timeout for all of a URL's hosts, so it never gets past one that is silent."""
    if len(hosts := _hosts_of(url)) < 2 or not (parts := _HOSTS.match(url)):
        return await _log_in(url, options)
    passed = _silent_hosts.get(url, 0)
    for first in (*range(passed, len(hosts)), *range(passed)):
        with suppress(TimeoutError):
            db = await _log_in(parts["before"] + ",".join(hosts[first:] + hosts[:first]) + parts["after"], options)
            _silent_hosts[url] = first
            return db
    raise TimeoutError


async def _log_in(url: str, options: dict[str, Any]) -> Session:
    try:
        db: Session = await asyncpg.connect(url, server_settings={"application_name": "grosz"}, **options)
    except asyncpg.ProtocolViolationError as error:
        if _LOGIN_REFUSED.search(str(error)):
            raise asyncpg.InvalidAuthorizationSpecificationError(str(error)) from None
        raise
    db.keep_alive()
    return db


def _statements(verb: str, settings: Mapping[str, str]) -> str:
    return "".join(f"{verb} {name} = '{value}';" for name, value in settings.items())
