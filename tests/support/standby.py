"""A PostgreSQL primary with a streaming standby."""

import asyncio
import shutil

import asyncpg

from grosz.local import Postgres
from grosz.local.ports import HOST

UNFLUSHED = {"fsync": "off"}
"""Only processes are killed here, and the system keeps what they wrote."""
_SETTINGS = UNFLUSHED | {"shared_buffers": "64MB", "wal_keep_size": "256MB", "wal_retrieve_retry_interval": "100ms"}
_LOOKS = 1200


async def ask(server, query, *arguments):
    db = await asyncpg.connect(server.url)
    try:
        return await db.fetch(query, *arguments)
    finally:
        db.terminate()


def url_of(server, ports):
    """That server's login, at several addresses."""
    return server.url.replace(f"{HOST}:{server.port}", ",".join(f"{HOST}:{port}" for port in ports))


class Replicated:
    def __init__(self, folder, *, is_synchronous):
        settings = _SETTINGS | {"synchronous_standby_names": "walreceiver" if is_synchronous else ""}
        self.servers = [Postgres(folder / f"postgres-{number}", settings=settings) for number in (1, 2)]
        self.primary, self.standby = self.servers

    async def start(self):
        await asyncio.to_thread(self.primary.start)
        with (self.primary.folder / "data" / "pg_hba.conf").open("a") as rules:
            print(f"host replication all {HOST}/32 scram-sha-256", file=rules)
        await ask(self.primary, "SELECT pg_reload_conf()")
        await self.make_standby()

    async def make_standby(self):
        """Anew, from a base backup of the primary."""
        data = self.standby.folder / "data"
        shutil.rmtree(data, ignore_errors=True)
        self.standby.folder.mkdir(exist_ok=True)
        shutil.copy(self.primary.folder / "password", self.standby.folder)
        options = "--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest"
        await asyncio.to_thread(self.primary.run, "pg_basebackup", "--pgdata", data, *options)
        await asyncio.to_thread(self.standby.start)
        await self.caught_up()

    async def caught_up(self):
        ((written,),) = await ask(self.primary, "SELECT pg_current_wal_flush_lsn()")
        query = "SELECT FROM pg_stat_replication WHERE state = 'streaming' AND replay_lsn >= $1"
        for _ in range(_LOOKS):
            if await ask(self.primary, query, written):
                return
            await asyncio.sleep(0.1)
        raise TimeoutError("the standby does not catch up")

    async def cut_off_standby(self):
        """It goes on answering, and receives nothing more."""
        await ask(self.standby, "ALTER SYSTEM SET primary_conninfo = ''")
        await ask(self.standby, "SELECT pg_reload_conf()")
        while await ask(self.standby, "SELECT FROM pg_stat_wal_receiver"):
            await asyncio.sleep(0.05)

    async def fail_over(self):
        """The primary crashes, and stays down."""
        await asyncio.to_thread(self.primary.kill)
        assert (await ask(self.standby, "SELECT pg_promote()"))[0][0]
        self.primary, self.standby = self.standby, self.primary

    def kill(self):
        for server in self.servers:
            server.kill()
