"""Real workers and commands, with the simulator on a thread."""

import asyncio
import email
import email.policy
import json
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

import pytest

from grosz.events import topics
from grosz.ksef.encryption import hash_of
from grosz.ksef.simulator.server import KsefSimulator
from tests.documents import pages
from tests.ksef.ministry import SpecCheck, fa3_fault
from tests.ksef.office import CORRECTION, DAY, FIRST, SECOND, THIRD, facts
from tests.support import builders as b
from tests.support.services import eventually

TOKEN = "20260201-EC-SEKRETNY-TOKEN"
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


def test_a_days_documents_reach_ksef_and_their_customers_and_a_refused_one_is_put_right(fleet_env, ksef):
    folder, grosz = fleet_env.folder, fleet_env.grosz
    (folder / "token").write_text(TOKEN)
    (folder / "in.jsonl").write_bytes(b"\n".join(map(b.encoded, facts(2, households=1))))
    (folder / "later.jsonl").write_bytes(b.encoded(b.reading("2026-01-31", 1090, at=DAY)))
    grosz("migrate")
    grosz("send", "in.jsonl")
    ksef.mishaps.refusals[SECOND] = 410
    ksef.mishaps.plan("lost_answer", "close")
    worker = fleet_env.start_worker(f"--as-of={DAY}", GROSZ_KSEF_URL=ksef.url, GROSZ_KSEF_TOKEN_FILE="token")

    def mailed():
        mails = (email.message_from_bytes(f.read_bytes(), policy=email.policy.default) for f in folder.rglob("*.eml"))
        return {part.get_filename(): part.get_content() for mail in mails for part in mail.iter_attachments()}

    eventually(lambda: len(mailed()) == 2)
    grosz("send", "later.jsonl")
    (held,) = json.loads(grosz("holds", "--format=json").stdout)["ksef"]
    assert (held["number"], held["code"]) == (SECOND, "410")
    assert not (folder / "printed/FV-2026-000002.pdf").exists()
    ksef.mishaps.refusals.clear()
    grosz("ksef", "retry", SECOND.lower(), *SIGNED)
    eventually(lambda: len(mailed()) == 4 and len(list(folder.glob("printed/*.xml"))) == 4)
    eventually(lambda: not fleet_env.sql("SELECT FROM ksef_sessions WHERE look_at IS NOT NULL"))

    theirs = {entry.number: entry for entry in ksef.register.registered()}
    assert theirs.keys() == {FIRST, SECOND, CORRECTION}
    for number, entry in theirs.items():
        pdf, xml = (folder / f"printed/{number.replace('/', '-')}.{kind}" for kind in ("pdf", "xml"))
        assert (hash_of(xml.read_bytes()), mailed()[pdf.name]) == (entry.hash, pdf.read_bytes())
        assert entry.ksef_number in pages.text(pdf.read_bytes())
    assert "KSeF" not in pages.text(mailed()[f"{THIRD.replace('/', '-')}.pdf"])
    grosz("ksef", "get", theirs[FIRST].ksef_number, "--out", "got")
    assert theirs[FIRST].hash in (folder / "got/FV-2026-000001.upo.xml").read_text()
    assert "registrations against" in grosz("verify").stdout

    (folder / "out.jsonl").write_text("\n".join(map(json.dumps, fleet_env.events(topics.INVOICES))))
    grosz("render", "out.jsonl", "--out", "again")
    assert all((folder / "again" / f.name).read_bytes() == f.read_bytes() for f in folder.glob("printed/F*"))
    assert worker.stop() == 0
    assert [word for word in ("SEKRETNY", "sig=", "Bearer", b.PPE, FIRST) if word in worker.log.read_text()] == []
