"""Worker processes, fed through Kafka as other systems feed them."""

import asyncio
import json
from pathlib import Path

from aiokafka import AIOKafkaProducer

from grosz.events import topics
from tests.support import builders as b
from tests.support.services import eventually

EXAMPLES = Path(__file__).parents[2] / "examples" / "portfolio"


def test_each_role_works_in_a_process_of_its_own(fleet_env, tmp_path):
    fleet_env.grosz("migrate")
    for role in ("quotes", "contracts", "readings", "biller", "clock", "relay", "printer", "mailer"):
        fleet_env.start_worker(role, "--as-of=2026-05-04")
    fleet_env.grosz("send", EXAMPLES)
    fleet_env.grosz("preview", EXAMPLES, "--as-of=2026-05-04", "--out=preview")
    expected = [json.loads(line)["data"] for line in (tmp_path / "preview/invoices.jsonl").read_text().splitlines()]

    eventually(lambda: len(list(tmp_path.glob("printed/FV*.xml"))) == len(expected))
    eventually(lambda: any(b"application/pdf" in mail.read_bytes() for mail in tmp_path.glob("out/mail/*.eml")))
    eventually(lambda: fleet_env.events(topics.PRICES))

    issued = [event["data"] for event in fleet_env.events(topics.INVOICES)]
    assert sorted((each["point"], each["gross"]) for each in issued) == [(e["point"], e["gross"]) for e in expected]
    assert [worker.stop() for worker in fleet_env.workers] == [0] * 8


def test_binary_mode_a_registry_prefix_wrong_keys_and_transactions_are_all_read_rightly(fleet_env):
    signing, opening, closing = b.signed(), *b.monthly_readings("2026-01", 100)
    headers = [(f"ce_{name}", value.encode()) for name, value in signing.items() if name != "data"]

    async def produce():
        async with AIOKafkaProducer(bootstrap_servers=fleet_env.brokers, transactional_id="upstream") as producer:
            await producer.begin_transaction()
            for topic in (topics.READINGS, topics.CONTRACTS):
                await producer.send_and_wait(topic, b.encoded(b.reading("2026-01-31", 5000, at="2026-02-02")))
            await producer.abort_transaction()
            async with producer.transaction():
                await producer.send(topics.CONTRACTS, b.encoded(signing["data"]), headers=headers)
                await producer.send(topics.READINGS, b"\0\0\0\0\7" + b.encoded(opening), key=b"wrong", partition=0)
                await producer.send(topics.READINGS, b.encoded(closing), partition=1)
                await producer.send(topics.QUOTES, None, key=b"a tombstone")

    fleet_env.grosz("migrate")
    asyncio.run(produce())
    fleet_env.start_worker("--as-of=2026-02-02")

    invoices = eventually(lambda: fleet_env.events(topics.INVOICES))
    assert [event["data"]["net"] for event in invoices] == ["100.00"]
    assert [event["data"]["topic"] for event in fleet_env.events(topics.REJECTED)] == [topics.QUOTES]
    assert fleet_env.sql("SELECT count(*) FROM facts") == [(3,)]
