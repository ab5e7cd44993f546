"""PostgreSQL behind PgBouncer, and as a user with few rights."""

import asyncio
import os
import shutil
import socket
import subprocess
from contextlib import suppress
from urllib.parse import urlsplit

import asyncpg
import pytest

from grosz.fleet import provision
from grosz.fleet.settings import Services
from grosz.local.ports import HOST, free_port
from grosz.store import schema
from grosz.store.database import DatabaseForbids, connect, open_pool
from tests.production.operating import DAY, file_of, first_numbers, household, migrate, numbers_in
from tests.support.runs import shipped
from tests.support.services import eventually

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
SETTINGS = "SELECT current_setting('enable_seqscan'), current_setting('idle_in_transaction_session_timeout')"


def listens(port):
    with suppress(OSError), socket.create_connection((HOST, port)):
        return True


@pytest.fixture(params=["session", "transaction"])
def pooled_url(request, fleet_env, tmp_path):
    """Of a PgBouncer with its defaults, but that transactions go round its sessions and so never keep one by luck."""
    if not PGBOUNCER:
        pytest.skip("needs pgbouncer")
    server, port = urlsplit(fleet_env.database_url), free_port()
    (tmp_path / "users").write_text(f'"grosz" "{server.password}"\n')
    (tmp_path / "pgbouncer.ini").write_text(
        f"[databases]\n{server.path[1:]} = host={HOST} port={server.port}\n"
        f"[pgbouncer]\nlisten_addr = {HOST}\nlisten_port = {port}\nunix_socket_dir =\nserver_round_robin = 1\n"
        f"auth_type = scram-sha-256\nauth_file = {tmp_path / 'users'}\npool_mode = {request.param}\n"
    )
    user = ["--user", "nobody"] if os.geteuid() == 0 else []
    with subprocess.Popen([PGBOUNCER, *user, tmp_path / "pgbouncer.ini"]) as process:
        try:
            eventually(lambda: listens(port), seconds=20)
            yield fleet_env.database_url.replace(f":{server.port}/", f":{port}/")
        finally:
            process.kill()


def test_a_run_bills_and_verifies_through_a_pooler(fleet_env, pooled_url, tmp_path):
    events = file_of(tmp_path / "in.jsonl", [*household(1), *household(2)])
    fleet_env.grosz("run", events, "--as-of", DAY, "--out", "out", GROSZ_DATABASE_URL=pooled_url)
    assert numbers_in(tmp_path / "out/invoices.jsonl") == first_numbers(2)
    fleet_env.grosz("verify", GROSZ_DATABASE_URL=pooled_url)


async def test_workers_keep_their_settings_through_a_pooler_and_leave_nothing_in_it(pooled_url):
    async def work(pool, number):
        async with pool.acquire() as db:
            assert await db.fetchval("SELECT $1::integer", number) == number
            async with db.transaction():
                assert [tuple(row) async for row in db.cursor(SETTINGS)] == [("off", "7s")]

    async with open_pool(pooled_url, frozen_after_seconds=7) as pool:
        await asyncio.gather(*(work(pool, number) for number in range(40)))
        async with connect(pooled_url) as other:
            assert tuple(await other.fetchrow(SETTINGS)) == ("on", "0")
    with pytest.raises(asyncpg.InvalidAuthorizationSpecificationError):
        async with open_pool(pooled_url.replace("grosz:", "grosz:x"), frozen_after_seconds=7) as pool:
            await pool.execute("SELECT")


async def test_with_no_pooler_the_settings_hold_outside_transactions_too(servers):
    async with open_pool(servers.database_url, frozen_after_seconds=7) as pool:
        assert tuple(await pool.fetchrow(SETTINGS)) == ("off", "7s")


def test_migrating_needs_the_right_to_create_only_when_there_is_something_to_create(fleet_env):
    server = urlsplit(fleet_env.database_url)
    user = f"user_{server.path[1:]}"
    fleet_env.sql(f"CREATE ROLE {user} LOGIN PASSWORD '{server.password}'")
    url = fleet_env.database_url.replace("grosz:", f"{user}:")
    refused = fleet_env.grosz("migrate", status=2, GROSZ_DATABASE_URL=url).stderr
    assert "permission denied for schema public" in refused
    assert "GRANT USAGE, CREATE" in refused
    assert "Traceback" not in refused

    migrate(fleet_env)
    fleet_env.sql(f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {user}")
    assert asyncio.run(provision.set_up(Services(fleet_env.services.brokers, url), shipped(), partitions=2))[0] == 0


@pytest.mark.parametrize("restriction", ["search_path = ''", "transaction_read_only = on"])
def test_a_session_that_cannot_create_for_another_reason_is_told_so(fleet_env, restriction):
    async def upgrade():
        async with connect(fleet_env.database_url) as db, db.transaction():
            await db.execute(f"SET LOCAL {restriction}")
            await schema.upgrade(db)

    with pytest.raises(DatabaseForbids):
        asyncio.run(upgrade())
