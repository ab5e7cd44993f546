"""A worker's life among services that come and go."""

import asyncio
from functools import partial
from importlib.resources import files

import psutil
import pytest
from aiokafka.errors import KafkaConnectionError

from grosz.errors import GroszError
from grosz.fleet import provision
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka import agents
from grosz.fleet.kafka.faust_app import GuardedThread
from grosz.fleet.worker import work
from grosz.store import schema
from grosz.tariffs.loader import load_rulebook
from tests.production.operating import DAY, first_numbers, household, migrate, probe, send
from tests.support import builders as b
from tests.support.runs import rules_with, shipped
from tests.support.services import eventually


def numbers_on_the_topic(fleet_env):
    return sorted(event["data"]["number"] for event in fleet_env.events("billing.invoices"))


def test_a_worker_waits_out_outages_and_drains_on_sigterm(fleet_env, servers):
    """One life, as a start costs seconds: it begins with no database, and later loses the database and the broker."""
    migrate(fleet_env)
    send(fleet_env, [*household(1), b.reading("2026-01-31", "Odbiorca Testowy")])
    servers.postgres.stop()
    try:
        worker = fleet_env.start_worker("--as-of", DAY, GROSZ_PATIENCE_SECONDS="4")
        eventually(lambda: probe(worker, "/ready") == 503)
    finally:
        servers.postgres.start()
    for count, server in enumerate((servers.postgres, servers.kafka), start=1):
        eventually(lambda: probe(worker, "/ready") == 200)
        eventually(lambda count=count: numbers_on_the_topic(fleet_env) == first_numbers(count))
        server.kill()
        try:
            eventually(lambda: probe(worker, "/ready") == 503)
            assert probe(worker, "/live") == 200
        finally:
            server.start()
        send(fleet_env, household(count + 1))
    eventually(lambda: numbers_on_the_topic(fleet_env) == first_numbers(3))
    eventually(lambda: probe(worker, "/ready") == 200)

    listening = [each.laddr.ip for each in psutil.Process(worker.process.pid).net_connections() if not each.raddr]
    assert set(listening) == {"127.0.0.1"}

    send(fleet_env, [event for serial in range(4, 40) for event in household(serial)])
    assert worker.stop() == 0
    events = [line["event"] for line in worker.lines()]
    assert events[-1] == "stopped"
    assert "step failed" in events
    assert not [event for event in events if "unfinished" in event]
    password = (servers.postgres.folder / "password").read_text()
    assert not [word for word in (b.PPE[:12], "UMOWA", "dbiorca", "Próbna", password) if word in worker.log.read_text()]


def test_documents_wait_for_a_folder_and_a_sender_that_work(fleet_env, tmp_path):
    (config := tmp_path / "config").mkdir()
    seller = files("grosz.tariffs").joinpath("data/seller.toml").read_text(encoding="utf-8")
    (config / "seller.toml").write_text(seller.replace("faktury@", "żółć@"), encoding="utf-8")
    migrate(fleet_env, load_rulebook(config))
    send(fleet_env, household(1))
    (tmp_path / "printed").touch()
    worker = fleet_env.start_worker("--as-of", DAY, "--config", config)
    eventually(lambda: "cannot write" in worker.log.read_text())
    (tmp_path / "printed").unlink()
    eventually((tmp_path / "printed/FV-2026-000001.xml").exists)
    eventually(lambda: "GROSZ_MAIL_FROM" in worker.log.read_text())
    assert fleet_env.sql("TABLE mailings") == []


async def test_an_agent_outlives_a_broker_that_drops_out_while_faust_starts(fleet_env, monkeypatch, capsys):
    async def drop_out_once(thread):
        monkeypatch.setattr(GuardedThread, "on_start", on_start)
        raise KafkaConnectionError

    async def handle(batch):
        handled.extend(batch.messages)
        fleet.stopping.set()

    on_start, handled, ended = GuardedThread.on_start, [], []
    monkeypatch.setattr(GuardedThread, "on_start", drop_out_once)
    monkeypatch.setattr("threading.excepthook", ended.append)
    await asyncio.to_thread(migrate, fleet_env)
    await asyncio.to_thread(send, fleet_env, household(1))
    async with open_fleet(fleet_env.services, shipped()) as fleet, asyncio.timeout(60):
        await agents.Agent(fleet, "contracts", ["billing.contracts"], handle, batch_size=1).run()
    assert (len(ended), len(handled)) == (1, 1)
    assert "Traceback" not in capsys.readouterr().err


async def test_migrations_that_start_together_apply_each_step_once(fleet_env):
    done = await asyncio.gather(*(provision.set_up(fleet_env.services, shipped(), partitions=2) for _ in range(4)))
    assert sorted(each.migrations for each in done) == [0, 0, 0, len(schema.migrations())]
    assert sorted(topic for each in done for topic in each.topics) == sorted(provision.ALL_TOPICS)


def test_a_worker_refuses_another_rulebook_and_a_newer_schema(fleet_env):
    def start(rules):
        asyncio.run(asyncio.wait_for(work(fleet_env.services, rules, ["biller"], host="127.0.0.1", port=0), 25))

    with pytest.raises(GroszError, match="Run `grosz migrate`"):
        start(shipped())
    migrate(fleet_env)
    with pytest.raises(GroszError, match=f"the fleet bills by {shipped().fingerprint}"):
        start(rules_with(correction_limit=7))
    fleet_env.sql("INSERT INTO migrations (version) SELECT max(version) + 1 FROM migrations")
    for attempt in (partial(start, shipped()), partial(migrate, fleet_env)):
        with pytest.raises(GroszError, match="this release knows only"):
            attempt()
