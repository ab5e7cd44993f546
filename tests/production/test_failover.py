"""A standby that lags, a standby that is read from, and connections that go silent."""

import asyncio
import json
import socket

import asyncpg
import pytest

from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.roles import mailer
from grosz.fleet.roles.biller import Biller
from grosz.fleet.roles.relay import Relay
from grosz.fleet.settings import Brokers, Services
from grosz.fleet.steps.watermark import ServerChanged
from grosz.local.ports import HOST
from grosz.store import database
from grosz.store.database import NotThePrimary, connect, open_pool
from tests.desk import portfolio
from tests.desk.staging import Desks, bill_the_portfolio, carry_out, stepping
from tests.faults.proxy import KafkaProxy, PostgresProxy
from tests.production.operating import DAY, first_numbers, household, migrate, send
from tests.support import builders as b
from tests.support.services import FleetEnvironment, eventually
from tests.support.standby import Replicated, ask, url_of


@pytest.fixture
def pair(tmp_path):
    pair = Replicated(tmp_path, is_synchronous=False)
    try:
        asyncio.run(pair.start())
        yield pair
    finally:
        pair.kill()


@pytest.fixture
def on_pair(fleet_env, pair):
    """The fleet's URL names both servers, the standby first."""
    url = url_of(pair.primary, [pair.standby.port, pair.primary.port])
    env = FleetEnvironment(fleet_env.brokers, f"{url}?target_session_attrs=primary", fleet_env.folder)
    env.variables["GROSZ_DATABASE_URL"] = url
    yield env
    env.stop_workers()


def numbers_on_the_topic(env):
    """One for each different event."""

    async def read():
        return {message.value async for message in read_back.read_all(env.services.brokers, topics.INVOICES)}

    return sorted(json.loads(body)["data"]["number"] for body in asyncio.run(read()))


def test_no_number_is_used_twice_after_a_standby_that_lagged_is_promoted(on_pair, pair):
    def published(count):
        eventually(lambda: len(numbers_on_the_topic(on_pair)) >= count)
        eventually(lambda: on_pair.sql("SELECT FROM due_points UNION ALL SELECT FROM outbox") == [])

    migrate(on_pair)
    send(on_pair, household(1))
    roles = "quotes", "contracts", "readings", "biller", "clock", "relay"
    worker = on_pair.start_worker("--as-of", DAY, *roles, GROSZ_PATIENCE_SECONDS="4")
    published(1)
    asyncio.run(pair.caught_up())
    asyncio.run(pair.cut_off_standby())
    send(on_pair, [*household(3), *household(4)])
    published(3)
    issued = on_pair.sql("SELECT number, point FROM documents ORDER BY number")

    standby = {"GROSZ_STANDBY_URL": pair.standby.url}
    assert "Read from a standby" in on_pair.grosz("verify", **standby).stderr  # Its lag is no difference.
    assert "FV/2026/000003" in on_pair.grosz("explain", "FV/2026/000003", status=2, **standby).stderr

    asyncio.run(pair.fail_over())
    send(on_pair, household(2))  # Its point sorts first, so it would take a number that is already used.
    published(4)
    assert numbers_on_the_topic(on_pair) == first_numbers(4)
    assert on_pair.sql("SELECT number, point FROM documents ORDER BY number") == [*issued, ("FV/2026/000004", b.ppe(2))]
    assert sum(line.get("documents", 0) for line in worker.lines() if "taken back" in str(line)) == 2
    on_pair.grosz("verify")


async def test_a_biller_that_slept_through_a_promotion_issues_nothing_on_its_old_watermark(on_pair, pair):
    await provision.set_up(on_pair.services, portfolio.rules(), partitions=2)
    async with stepping(on_pair.services) as steps, Reader(on_pair.services.brokers) as reader:
        await steps.on(DAY)
        await steps.take(household(1))
        await pair.caught_up()
        await pair.cut_off_standby()
        sleeper = Biller(steps.context, reader)
        async with steps.context.pool.acquire() as db:
            seen_in = await sleeper.watermark.latest(db)
        await steps.on(DAY)
        async with Publisher(on_pair.services.brokers) as publisher:
            assert await Relay(steps.context, publisher).carry()
        await pair.fail_over()
        with pytest.raises(ServerChanged):
            await sleeper.bill_points(seen_in)
    assert await ask(pair.primary, "SELECT FROM documents") == []


async def test_the_desk_looks_at_a_standby_and_acts_on_the_primary(fleet_env, pair):
    services = Services(fleet_env.services.brokers, pair.primary.url)
    await bill_the_portfolio(services)
    await pair.caught_up()
    await pair.cut_off_standby()
    async with Desks(pair.primary.url, pair.standby.url) as desks, stepping(services) as steps:
        await steps.take(household(77))
        await steps.on(portfolio.TODAY)
        desk = await desks.logged_in()
        assert (await desk.get("/api/contracts/GAZ-1")).status == 200
        assert (await desk.get("/api/contracts/UMOWA-77")).status == 404
        await desk.do("credit", {"contract": "UMOWA-77"}, {"kind": "fee", "net": "5", "description": "Opłata"})
        assert [event["subject"] for event in await carry_out(steps) if "groszby" in event] == ["UMOWA-77"]
        assert "GAZ-1" in (await desk.get("/record")).text
    with pytest.raises(NotThePrimary):
        async with open_pool(pair.standby.url, frozen_after_seconds=3) as pool:
            await pool.execute("SELECT")


@pytest.fixture
async def proxied(servers):
    """A proxy before the database, and the URL that leads through it."""
    proxy = await PostgresProxy([], server_port=servers.postgres.port).start()
    yield proxy, url_of(servers.postgres, [proxy.port]) + "?sslmode=disable"
    proxy.close()


async def test_a_pool_hangs_up_on_silence_and_not_on_a_slow_statement(servers, proxied):
    proxy, url = proxied
    async with asyncio.timeout(60), open_pool(url, frozen_after_seconds=1) as pool:
        await asyncio.gather(*(pool.execute("SELECT pg_sleep(2)") for _ in range(3)))
        proxy.silence_all()
        with pytest.raises((asyncpg.PostgresConnectionError, asyncpg.InterfaceError)):
            await pool.fetchval("SELECT 1")
        assert await asyncio.gather(*(pool.fetchval("SELECT 1") for _ in range(3))) == [1, 1, 1]


async def test_the_locks_of_a_worker_that_stops_in_the_middle_of_a_statement_are_freed(servers):
    async def rows_that_never_come():
        has_stopped.set()
        yield await asyncio.Future()

    async def stop_midway(db):
        await db.execute("BEGIN; SELECT pg_advisory_xact_lock(77); CREATE TEMPORARY TABLE t (n integer)")
        await db.copy_records_to_table("t", records=rows_that_never_come())

    has_stopped = asyncio.Event()
    async with asyncio.timeout(60), open_pool(servers.database_url, frozen_after_seconds=2) as pool:
        name = await pool.fetchval("SHOW application_name")
        async with connect(servers.database_url) as frozen:
            await frozen.execute(f"SET application_name = '{name}'; SET idle_in_transaction_session_timeout = '2s'")
            stopped = asyncio.create_task(stop_midway(frozen))
            await has_stopped.wait()
            assert await pool.execute("SELECT pg_advisory_xact_lock(77)") == "SELECT 1"
            stopped.cancel()
            await asyncio.gather(stopped, return_exceptions=True)


async def test_a_slow_mail_server_does_not_cost_a_mailer_its_transaction(servers, monkeypatch):
    monkeypatch.setenv("GROSZ_PATIENCE_SECONDS", "3")
    async with open_pool(servers.database_url, frozen_after_seconds=3) as pool, pool.acquire() as db, db.transaction():
        assert await mailer._with_signs_of_life(db, asyncio.sleep(4, "sent")) == "sent"
        assert await db.fetchval("SELECT 1") == 1


async def test_a_silent_host_does_not_hide_the_next_one(servers, proxied, monkeypatch):
    monkeypatch.setattr(database, "CONNECT_SECONDS", 3)
    proxy, _ = proxied
    proxy.is_black_hole = True
    async with connect(url_of(servers.postgres, [proxy.port, servers.postgres.port])) as db:
        assert await db.fetchval("SELECT inet_server_port()") == servers.postgres.port


async def test_a_reader_gives_up_a_silent_connection_to_kafka(fleet_env, monkeypatch):
    monkeypatch.setenv("GROSZ_PATIENCE_SECONDS", "3")
    await asyncio.to_thread(migrate, fleet_env)
    proxy = await KafkaProxy([], server_port=int(fleet_env.brokers.rpartition(":")[2])).start()
    loop = asyncio.get_running_loop()
    direct = loop.create_connection

    def through_the_proxy(protocol, host, port, **options):
        """The broker names its own address, so a client would not stay behind the proxy."""
        is_proxys_own = "ssl" not in options
        return direct(protocol, host, port if is_proxys_own else proxy.port, **options)

    monkeypatch.setattr(loop, "create_connection", through_the_proxy)
    async with Reader(Brokers(f"{HOST}:{proxy.port}")) as reader:
        ends = await reader.ends(topics.INPUTS)
        proxy.silence_all()
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(reader.ends(topics.INPUTS), 0.2)
        assert await asyncio.wait_for(reader.ends(topics.INPUTS), 20) == ends
    proxy.close()


async def test_both_ends_of_a_database_connection_send_keepalives(servers):
    async with connect(servers.database_url) as db:
        assert db._transport.get_extra_info("socket").getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert await db.fetchval("SHOW tcp_keepalives_idle") == "10"
