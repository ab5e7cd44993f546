"""What a release stored must open in every later one. Each new migration adds its hash, and a dump to `stored/`."""

import asyncio
from hashlib import sha256
from pathlib import Path

import pytest

from grosz.store import schema
from grosz.store.database import connect

RELEASED = ["562f357147a1754f"]
STORED = Path(__file__).parent / "stored"


def test_a_released_migration_is_never_edited():
    assert [sha256(script.encode()).hexdigest()[:16] for script in schema.migrations()[: len(RELEASED)]] == RELEASED


@pytest.mark.parametrize("version", range(1, len(RELEASED) + 1))
def test_a_database_of_each_version_opens_and_bills_on(fleet_env, monkeypatch, version):
    async def restore():
        async with connect(fleet_env.database_url) as db, db.transaction():
            await schema.upgrade(db)
            await db.execute((STORED / f"{version}.sql").read_text(encoding="utf-8"))
            await db.execute("DELETE FROM progress")  # It is of another broker's log.

    as_it_was = schema.migrations()[:version]
    monkeypatch.setattr(schema, "migrations", lambda: as_it_was)
    asyncio.run(restore())
    (fleet_env.folder / "nothing.jsonl").touch()

    fleet_env.grosz("migrate")
    fleet_env.grosz("run", "nothing.jsonl", "--as-of=2026-05-20")

    assert fleet_env.sql("SELECT number, gross::text FROM documents WHERE revision > 0") == [
        ("FK/2026/000001", "-15.61")
    ]
    assert "No difference found" in fleet_env.grosz("verify", GROSZ_KAFKA_BROKERS="").stdout
    assert "356.24" in fleet_env.grosz("explain", "FV/2026/000002").stdout
    assert "bad.jsonl:1" in fleet_env.grosz("rejected").stdout
