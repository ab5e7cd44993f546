"""The procedure of docs/backup.md, with pg_dump."""

import asyncio
import json
import shutil

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete

from grosz.events import topics
from grosz.fleet.kafka import clients, read_back
from grosz.store.bodies import unpack
from tests.production.operating import DAY, first_numbers, household, migrate, send
from tests.support import builders as b
from tests.support.services import eventually

_DOCUMENTS = "SELECT number, body FROM documents ORDER BY number"


def on_the_topic(fleet_env, topic):
    async def read():
        return [message.value async for message in read_back.read_all(fleet_env.services.brokers, topic)]

    return asyncio.run(read())


def test_a_restored_database_takes_back_what_was_issued_and_reuses_no_number(fleet_env, servers, tmp_path):
    def mailed(count):
        eventually(lambda: len(list(mail.glob("*.eml"))) == count)
        eventually(lambda: fleet_env.sql("SELECT count(*) FROM due_contracts") == [(0,)])

    mail, dump, name = tmp_path / "mail", tmp_path / "grosz.dump", fleet_env.database_url.rpartition("/")[2]
    fleet_env.variables |= {"GROSZ_MAIL_DIR": str(mail), "GROSZ_PATIENCE_SECONDS": "4"}
    migrate(fleet_env)
    send(fleet_env, household(1))
    worker = fleet_env.start_worker("--as-of", DAY)
    mailed(1)
    servers.postgres.run("pg_dump", "--format=custom", "--file", dump, name)

    restated = b.reading("2026-01-31", 1500, point=b.ppe(1), at="2026-02-02")
    refused = b.happened("package.resigned", "2026-02-01", contract="UMOWA-1")
    send(fleet_env, [*household(3), *household(4), restated, refused])
    mailed(5)
    eventually(lambda: committed_to_the_end(fleet_env, "grosz-mailer"))
    assert worker.stop() == 0
    documents, notices = fleet_env.sql(_DOCUMENTS), fleet_env.sql("TABLE notices")
    assert [number for number, _ in documents] == ["FK/2026/000001", *first_numbers(3)]
    assert len(notices) == 1

    servers.postgres.run("dropdb", "--force", name)
    servers.postgres.run("createdb", name)
    servers.postgres.run("pg_restore", "--single-transaction", "--no-owner", "--dbname", name, dump)
    assert len(fleet_env.sql(_DOCUMENTS)) == 1
    shutil.rmtree(mail)
    migrate(fleet_env)
    send(fleet_env, household(2))  # Its point sorts first, so it would take a number that is already used.
    fleet_env.start_worker("--as-of", "2026-02-04")
    mailed(1)
    eventually(lambda: fleet_env.sql("SELECT FROM due_points UNION ALL SELECT FROM outbox") == [])

    *taken_back, (number, body) = fleet_env.sql(_DOCUMENTS)
    assert taken_back == documents
    assert (number, json.loads(unpack(body))["subject"]) == ("FV/2026/000004", b.ppe(2))
    assert set(on_the_topic(fleet_env, topics.INVOICES)) == {unpack(body) for _, body in fleet_env.sql(_DOCUMENTS)}
    assert fleet_env.sql("TABLE notices") == notices
    assert len(set(on_the_topic(fleet_env, topics.NOTIFICATIONS))) == 1
    assert len(list(mail.glob("*.eml"))) == 1
    fleet_env.grosz("verify")


def committed_to_the_end(fleet_env, group):
    async def count():
        async with clients.started(AIOKafkaAdminClient(bootstrap_servers=fleet_env.brokers)) as admin:
            return sum(max(0, each.offset) for each in (await admin.list_consumer_group_offsets(group)).values())

    records = on_the_topic(fleet_env, topics.INVOICES) + on_the_topic(fleet_env, topics.NOTIFICATIONS)
    return asyncio.run(count()) == len(records)


def test_migrate_tells_of_messages_that_kafka_dropped_before_this_database_read_them(fleet_env):
    async def expire():
        async with clients.started(AIOKafkaAdminClient(bootstrap_servers=fleet_env.brokers)) as admin:
            await admin.delete_records({TopicPartition(topics.QUOTES, 0): RecordsToDelete(before_offset=3)})

    migrate(fleet_env)
    send(fleet_env, b.quotes("2026-04", 400))
    asyncio.run(expire())
    (warning,) = map(json.loads, fleet_env.grosz("migrate").stderr.splitlines())
    assert (warning["topic"], warning["offsets"]) == (topics.QUOTES, 3)
