"""One portfolio is billed through the real services, and each test gets a copy of its database."""

import asyncio
import uuid
from datetime import timedelta
from pathlib import Path

import pytest

from grosz.cli import verify
from grosz.store.bodies import unpack
from grosz.store.views import audit
from tests.support import builders as b
from tests.support.services import FleetEnvironment, drop_database, empty_kafka, new_database

PORTFOLIO = Path(__file__).parents[2] / "examples" / "portfolio"
DAYS = "--as-of", "2026-05-04", "--as-of", "2026-05-20"
FIXED_POINT, FIXED_INVOICE = "590000000000001058", "FV/2026/000005"


@pytest.fixture(scope="module")
def inputs(file_of):
    holiday = b.happened("payment_holiday.requested", "2026-05-10", contract="U-5")
    return PORTFOLIO, file_of(b.signed(start="2026-04-01"), b.reading("2026-04-30", 100), holiday)


@pytest.fixture(scope="module")
def original(servers, inputs, tmp_path_factory):
    name = f"test_{uuid.uuid4().hex}"
    asyncio.run(empty_kafka(servers.brokers))
    url = asyncio.run(new_database(servers.database_url, name))
    FleetEnvironment(servers.brokers, url, tmp_path_factory.mktemp("run")).grosz("run", *inputs, *DAYS)
    yield name
    asyncio.run(drop_database(servers.database_url, name))


@pytest.fixture
def fleet(servers, original, grosz, tmp_path):
    name = f"test_{uuid.uuid4().hex}"
    FleetEnvironment(servers.brokers, servers.database_url, tmp_path).sql(f"CREATE DATABASE {name} TEMPLATE {original}")
    copy = FleetEnvironment(servers.brokers, f"{servers.database_url.rpartition('/')[0]}/{name}", tmp_path)
    copy.sql("ALTER TABLE documents DISABLE TRIGGER never_change")
    grosz.variables |= copy.variables
    yield copy
    asyncio.run(drop_database(servers.database_url, name))


def rewrite(fleet, table, where, old, new):
    stored = [body for (body,) in fleet.sql(f"SELECT body FROM {table} WHERE {where}") if old.encode() in unpack(body)]
    assert stored
    for body in stored:
        fleet.sql(
            f"UPDATE {table} SET body = $2 WHERE body = $1", body, unpack(body).replace(old.encode(), new.encode())
        )


def differences(grosz):
    return {(row["check"], row["subject"]) for row in grosz.json("verify", status=1)["differences"]}


def test_the_database_answers_as_the_files_do(grosz, fleet, inputs):
    commands = [("prices",), ("report",), ("report", "--month-of", "period", "--to", "2026-04")]
    commands += [("contract", "U-1"), ("contract", "U-5"), ("contract", "C1"), ("compare", "590000000000001027")]
    for command in (*commands, ("explain", "FV/2026/000001"), ("explain", "FK/2026/000001")):
        assert grosz(*command).stdout == grosz(*command, *inputs, *DAYS).stdout


def test_an_honest_ledger_verifies_in_batches_with_its_held_point_apart(grosz, fleet, monkeypatch):
    monkeypatch.setattr(audit, "BATCH_POINTS", 2)
    report = grosz.json("verify")
    assert report["differences"] == []
    assert [(row["point"], row["state"]) for row in report["unfinished"]] == [(b.PPE, "held")]
    checked = {row["check"]: row["checked"] for row in report["checks"]}
    assert checked == {"amounts": 7, "documents": 7, "numbering": 7, "outbox": 0, "topic": 7, "losses": 0}


def test_a_tampered_column_is_caught(grosz, fleet):
    fleet.sql("UPDATE documents SET net = net - 1, gross = gross - 1 WHERE number = $1", FIXED_INVOICE)
    assert "Its column gross says 672.95, and its body says 673.95." in grosz.said("verify", status=1)


def test_a_tampered_price_is_caught_by_its_arithmetic_and_by_the_topic(grosz, fleet):
    rewrite(fleet, "documents", f"number = '{FIXED_INVOICE}'", "0.7200", "0.7100")
    assert differences(grosz) == {("documents", FIXED_INVOICE), ("topic", FIXED_INVOICE)}


def test_a_tampered_fact_is_caught_by_billing_again(grosz, fleet):
    rewrite(fleet, "facts", "subject = 'U-5'", "0.7200", "0.7100")
    assert differences(grosz) == {("amounts", FIXED_POINT)}
    fleet.sql("INSERT INTO due_points (id, since) VALUES ($1, '2026-01-01')", FIXED_POINT)
    assert {"point": FIXED_POINT, "state": "due"}.items() <= grosz.json("verify")["unfinished"][0].items()


def test_a_deleted_document_is_missed_by_every_check(grosz, fleet):
    fleet.sql("DELETE FROM documents WHERE number = $1", FIXED_INVOICE)
    fleet.sql("INSERT INTO outbox (topic, key, document) VALUES ('billing.invoices', 'key', $1)", FIXED_INVOICE)
    missed = {(check, FIXED_INVOICE) for check in ("numbering", "topic", "outbox")}
    assert differences(grosz) == {("amounts", FIXED_POINT), *missed}


def test_an_unreadable_row_does_not_stop_the_audit(grosz, fleet):
    fleet.sql("UPDATE documents SET body = 'x' WHERE number = $1", FIXED_INVOICE)
    fleet.sql("DELETE FROM documents WHERE number = 'FV/2026/000001'")
    assert differences(grosz) >= {
        ("documents", FIXED_INVOICE),
        ("amounts", FIXED_POINT),
        ("documents", "FK/2026/000001"),
        ("amounts", "590000000000001010"),
    }


@pytest.fixture
def one_off_the_topic(monkeypatch):
    read_all = verify.read_back.read_all

    async def but_one(*arguments):
        async for message in read_all(*arguments):
            if FIXED_INVOICE.encode() not in message.value:
                yield message

    monkeypatch.setattr(verify.read_back, "read_all", but_one)


def test_a_document_that_the_topic_need_no_longer_keep_is_not_missed(grosz, fleet, one_off_the_topic):
    ((issued,),) = fleet.sql("SELECT issue_date FROM documents WHERE number = $1", FIXED_INVOICE)
    for age, is_missed in ((6 * 365 - 1, True), (6 * 365, False)):
        fleet.sql("UPDATE fleet SET day = $1", issued + timedelta(days=age))
        found = grosz.json("verify", status=int(is_missed))["differences"]
        assert [row["subject"] for row in found if row["check"] == "topic"] == [FIXED_INVOICE] * is_missed


def test_a_document_must_be_on_the_topic_or_in_the_outbox(grosz, fleet, one_off_the_topic):
    assert differences(grosz) == {("topic", FIXED_INVOICE)}
    queue = "INSERT INTO outbox (topic, key, document) VALUES ('billing.invoices', $1, $2)"
    fleet.sql(queue, FIXED_POINT, FIXED_INVOICE)
    assert grosz.json("verify")["differences"] == []


def test_without_brokers_the_rest_is_checked_and_it_says_so(grosz, fleet):
    del grosz.variables["GROSZ_KAFKA_BROKERS"]
    fleet.sql("UPDATE counters SET last = last + 1 WHERE series = 'FK/2026'")
    assert differences(grosz) == {("numbering", "FK/2026/000002")}
    assert "The topic was not checked" in grosz.said("verify", status=1)


def test_a_hold_that_needs_a_fact_shows_its_remedy_and_cannot_be_released(grosz, fleet):
    remedy = "Send a reading dated the day before supply began."
    report = grosz.json("holds")
    assert [(row["point"], row["since"]) for row in report["points"]] == [(b.PPE, "2026-05-04")]
    assert report["remedies"] == [{"code": "no_opening_reading", "points": 1, "remedy": remedy}]
    assert remedy in grosz.said("release", b.PPE, "--by", "Ala", "--reason", "x", status=2)
    assert "is not held" in grosz.said("release", FIXED_POINT, "--by", "Ala", "--reason", "x", status=2)
