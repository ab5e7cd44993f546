"""What a release stored must open in every later one. A release adds its hashes here, and a dump to `stored/`."""

import asyncio
import json
from hashlib import sha256
from pathlib import Path

import pytest

from grosz.store import bodies, schema
from grosz.store.database import connect
from tests.support import builders as b

RELEASED = ["562f357147a1754f"]
STORED = Path(__file__).parent / "stored"


def test_a_released_migration_is_never_edited():
    assert [sha256(script.encode()).hexdigest()[:16] for script in schema.migrations()[: len(RELEASED)]] == RELEASED


def test_the_words_that_stored_documents_point_into_are_never_edited():
    assert sha256(bodies.WORDS).hexdigest()[:16] == "b094ba24adf75da9"


@pytest.fixture
def upgraded(fleet_env, monkeypatch):
    """Gives the database of a stored dump, whose name starts with its version, after `grosz migrate`."""

    async def restore(name):
        async with connect(fleet_env.database_url) as db, db.transaction():
            await schema.upgrade(db)
            await db.execute((STORED / f"{name}.sql").read_text(encoding="utf-8"))
            await db.execute("DELETE FROM progress")  # It is of another broker's log.

    def upgrade(name):
        as_it_was = schema.migrations()[: int(name.partition("-")[0])]
        with monkeypatch.context() as patch:
            patch.setattr(schema, "migrations", lambda: as_it_was)
            asyncio.run(restore(name))
        fleet_env.grosz("migrate")

    return upgrade


def test_an_upgrade_alone_corrects_nothing_and_what_was_stored_can_be_voided(fleet_env, upgraded):
    def run(day, *events):
        (fleet_env.folder / "events.jsonl").write_bytes(b"".join(b.encoded(event) + b"\n" for event in events))
        fleet_env.grosz("run", "events.jsonl", f"--as-of={day}")
        documents = fleet_env.sql("SELECT contract, gross::text FROM documents WHERE issue_date = $1", b.day(day))
        return sorted(documents), fleet_env.sql("SELECT contract, type FROM notices WHERE day = $1", b.day(day))

    upgraded("1-restated")
    assert run("2026-03-13") == ([], [])
    # The mended rules for restating give other documents here, which only `verify` says.
    differences = json.loads(fleet_env.grosz("verify", "--format=json", status=1, GROSZ_KAFKA_BROKERS="").stdout)
    assert {row["subject"] for row in differences["differences"]} == {b.ppe(1), b.ppe(3)}

    left = b.voided({"source": "test", "id": "left", "subject": "LEFT"}, "2026-03-14")
    more = b.load("2026-01-01", "2026-01-01", 1100, point=b.ppe(4), at="2026-03-14")
    documents, notices = run("2026-03-14", left, more, b.happened("documents.received", "2026-03-14", contract="MAIL"))
    assert documents == [("HOURS", "29.52"), ("LEFT", "123.00"), ("MAIL", "-13.04")]
    assert ("LEFT", "notice.request_withdrawn") in notices


def test_a_database_of_the_first_version_opens_and_bills_on(fleet_env, upgraded):
    upgraded("1")
    (fleet_env.folder / "nothing.jsonl").touch()
    fleet_env.grosz("run", "nothing.jsonl", "--as-of=2026-05-20")

    assert fleet_env.sql("SELECT number, gross::text FROM documents WHERE revision > 0") == [
        ("FK/2026/000001", "-15.61")
    ]
    assert fleet_env.sql("SELECT count(*) FROM facts WHERE ends_by < '2026-05-01'") == [(0,)]
    assert fleet_env.sql("SELECT count(*) > 0 FROM packs") == [(True,)]
    assert "No difference found" in fleet_env.grosz("verify", GROSZ_KAFKA_BROKERS="").stdout
    assert "356.24" in fleet_env.grosz("explain", "FV/2026/000002").stdout
    assert "bad.jsonl:1" in fleet_env.grosz("rejected").stdout
