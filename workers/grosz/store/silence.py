"""Ends a pool's connections that have gone silent: nothing passes, and neither end has closed them.

TCP's keepalives find a machine that is gone. They are answered by a proxy that has lost its way, and by a frozen
process, so the server is also asked what each session is doing.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

import asyncpg

from grosz.errors import GroszError
from grosz.store.sessions import Session

_LONGEST_WAIT_SECONDS = 30
_AT_WORK = """
    SELECT pid FROM pg_stat_activity
    WHERE pid = ANY($1) AND (wait_event = 'ClientRead' AND state_change < now() - interval '1 s') IS NOT TRUE
"""
# The server has no timeout for a client that stops in the middle of a statement, such as a COPY.
_END_ABANDONED = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE (datname, usename, application_name) = (current_database(), current_user, $1)
        AND state = 'active' AND wait_event = 'ClientRead' AND state_change < now() - $2 * interval '1 s'
"""
_NO_SERVER = (OSError, GroszError, asyncpg.TargetServerAttributeNotMatched)
_OUTAGES = (*_NO_SERVER, ValueError, asyncpg.PostgresError, asyncpg.InterfaceError, asyncpg.InternalClientError)


class Lookout:
    def __init__(self, patience_seconds: int) -> None:
        self.application_name = f"grosz, patience {patience_seconds} s"
        """Sessions are judged only by those with the same patience."""
        self._patience_seconds = patience_seconds
        self._wait_seconds = min(patience_seconds, _LONGEST_WAIT_SECONDS)
        self._sessions: list[Session] = []

    def watch(self, session: Session) -> Session:
        """Behind a pooler, nothing tells which of the server's sessions is ours."""
        if not session.is_pooled:
            self._sessions = [session, *(each for each in self._sessions if not each.is_closed())]
        return session

    async def hang_up_on_silence(self, connect: Callable[[], Awaitable[Session]]) -> None:
        while True:
            await asyncio.sleep(self._wait_seconds / 3)
            long_ago = time.monotonic() - self._wait_seconds
            if not (overdue := [each for each in self._sessions if each.has_waited_since(long_ago)]):
                continue
            with suppress(*_OUTAGES):
                at_work = await self._at_work(overdue, connect)
                if silent := [s for s in overdue if s.has_waited_since(long_ago) and s.get_server_pid() not in at_work]:
                    # The idle ones went the same way, and each would cost another wait.
                    for session in (*silent, *(each for each in self._sessions if each.asked_at is None)):
                        session.terminate()

    async def _at_work(self, sessions: list[Session], connect: Callable[[], Awaitable[Session]]) -> set[int]:
        with suppress(*_NO_SERVER):
            db = await connect()
            try:
                pids = [each.get_server_pid() for each in sessions]
                return {pid for (pid,) in await db.fetch(_AT_WORK, pids, timeout=self._wait_seconds)}
            finally:
                db.terminate()
        return set()

    async def end_abandoned_statements(self, execute: Callable[..., Awaitable[Any]]) -> None:
        """Those of any process in the fleet, since they hold locks."""
        while True:
            await asyncio.sleep(self._patience_seconds / 2)
            with suppress(*_OUTAGES):
                await execute(_END_ABANDONED, self.application_name, self._patience_seconds)
