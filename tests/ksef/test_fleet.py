"""Real workers and commands, with the simulator on a thread."""

import asyncio
import email
import email.policy
import json
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

import pytest

from grosz.events import topics
from grosz.fleet.monitoring import logs
from grosz.fleet.worker import ROLES
from grosz.ksef.encryption import hash_of
from grosz.ksef.simulator.server import KsefSimulator
from tests.commands.conftest import Grosz
from tests.documents import pages
from tests.ksef.ministry import SpecCheck, fa3_fault
from tests.ksef.office import CORRECTION, DAY, FIRST, SECOND, THIRD, facts
from tests.support import builders as b
from tests.support.services import eventually, new_database

TOKEN = "20260201-EC-SEKRETNY-TOKEN"
KEPT = "SELECT number, ksef_number, xml, body FROM ksef_documents JOIN ksef_receipts USING (session) ORDER BY number"
SIGNED = ("--by", "clerk", "--reason", "checked")


@pytest.fixture
def ksef():
    simulator, spec = KsefSimulator(day=DAY, rate_factor=200, schema_fault=fa3_fault), SpecCheck()
    simulator.gate.ksef_tokens[TOKEN], url, is_over = b.NIP, Future(), Event()

    async def serve():
        async with simulator.serving(middlewares=[spec.middleware]) as address:
            url.set_result(address)
            await asyncio.to_thread(is_over.wait)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, serve())
        simulator.url = url.result(30)
        yield simulator
        is_over.set()
    assert (spec.faults, simulator.offences) == ([], 0)


@pytest.fixture
def grosz(fleet_env, monkeypatch):
    monkeypatch.setattr(logs, "only_own_warnings", lambda: None)
    monkeypatch.chdir(fleet_env.folder)
    command = Grosz()
    command.variables = fleet_env.variables
    return command


def mailed(folder):
    mails = (email.message_from_bytes(f.read_bytes(), policy=email.policy.default) for f in folder.rglob("*.eml"))
    return {part.get_filename(): part.get_content() for mail in mails for part in mail.iter_attachments()}


def test_documents_reach_ksef_and_their_customers_once_through_a_refusal_and_a_restore(fleet_env, grosz, ksef, servers):
    folder, login = fleet_env.folder, {"GROSZ_KSEF_URL": ksef.url, "GROSZ_KSEF_TOKEN_FILE": "token"}
    (folder / "token").write_text(TOKEN)
    (folder / "in.jsonl").write_bytes(b"\n".join(map(b.encoded, facts(2, households=1))))
    (folder / "later.jsonl").write_bytes(b.encoded(b.reading("2026-01-31", 1090, at=DAY)))
    grosz("migrate")
    name = fleet_env.database_url.rpartition("/")[2]
    backup_url = asyncio.run(new_database(servers.database_url, f"{name}_backup TEMPLATE {name}")).split()[0]
    grosz("send", "in.jsonl")
    ksef.mishaps.refusals[SECOND] = 410
    ksef.mishaps.plan("lost_answer", "close")
    worker = fleet_env.start_worker(f"--as-of={DAY}", **login)

    eventually(lambda: len(mailed(folder)) == 2)
    grosz("send", "later.jsonl")
    assert [(held["number"], held["code"]) for held in grosz.json("holds")["ksef"]] == [(SECOND, "410")]
    assert "Documents refused by KSeF 1 grosz holds" in grosz.said("status")
    assert not (folder / "printed/FV-2026-000002.pdf").exists()
    assert "nothing to send" in grosz.said("ksef", "send", "--from", "2026-02", *SIGNED)
    assert "Nothing was sent" in grosz.said("ksef", "send", THIRD, *SIGNED)
    assert "Only a refused" in grosz.said("ksef", "retry", FIRST, *SIGNED, status=2)
    ksef.mishaps.refusals.clear()
    grosz("ksef", "retry", SECOND.lower(), *SIGNED)
    eventually(lambda: len(mailed(folder)) == 4 and len(list(folder.glob("printed/*.xml"))) == 4)
    eventually(lambda: len(fleet_env.sql(KEPT)) == 3)

    theirs = {entry.number: entry for entry in ksef.register.registered()}
    assert theirs.keys() == {FIRST, SECOND, CORRECTION}
    for number, entry in theirs.items():
        pdf, xml = (folder / f"printed/{number.replace('/', '-')}.{kind}" for kind in ("pdf", "xml"))
        assert (hash_of(xml.read_bytes()), mailed(folder)[pdf.name]) == (entry.hash, pdf.read_bytes())
        assert entry.ksef_number in pages.text(pdf.read_bytes())
    assert "KSeF" not in pages.text(mailed(folder)["FV-2026-000003.pdf"])
    grosz("ksef", "get", theirs[FIRST].ksef_number, "--out", "got")
    assert theirs[FIRST].hash in (folder / "got/FV-2026-000001.upo.xml").read_text()
    told = fleet_env.events(topics.INVOICES)
    (folder / "out.jsonl").write_text("\n".join(map(json.dumps, told)))
    grosz("render", "out.jsonl", "--out", "again")
    assert all((folder / "again" / f.name).read_bytes() == f.read_bytes() for f in folder.glob("printed/F*"))
    assert worker.stop() == 0
    assert [word for word in ("SEKRETNY", "sig=", "Bearer", b.PPE, FIRST) if word in worker.log.read_text()] == []

    kept, opened = fleet_env.sql(KEPT), ksef.requests["open"]
    fleet_env.database_url = fleet_env.variables["GROSZ_DATABASE_URL"] = backup_url
    fleet_env.start_worker(f"--as-of={DAY}", *(set(ROLES) - {"printer", "mailer"}), **login)
    eventually(lambda: fleet_env.sql(KEPT) == kept and not fleet_env.sql("SELECT FROM due_contracts"))
    assert (ksef.requests["open"], fleet_env.events(topics.INVOICES)) == (opened, told)
    assert "registrations against" in grosz.said("verify")
    grosz("ksef", "off")
    assert "KSeF is off" in grosz.said("ksef", "status")
