import asyncio
import stat

import asyncpg
import psutil
import pytest
from aiokafka import AIOKafkaProducer

from grosz.errors import GroszError
from grosz.local import local_database, local_services, running
from tests.local.clients import consume, create_topic, produce, query, topics


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("local") / "zażółć, gęślą jaźń"


@pytest.fixture(scope="module")
def services(data):
    with local_services(data) as services:
        yield services


@pytest.mark.parametrize("codec", [None, "gzip", "lz4", "snappy", "zstd"])
def test_a_group_reads_what_an_idempotent_producer_wrote(services, codec):
    topic = f"codec-{codec}"
    create_topic(services.brokers, topic)
    produce(services.brokers, topic, [b"a" * 500, b"b"], compression_type=codec)
    assert consume(services.brokers, topic, count=2, group_id=topic) == [b"a" * 500, b"b"]


def test_an_aborted_transaction_is_never_read(services):
    async def write():
        async with AIOKafkaProducer(bootstrap_servers=services.brokers, transactional_id="writer") as producer:
            await producer.begin_transaction()
            await producer.send_and_wait("transactions", b"aborted")
            await producer.abort_transaction()
            async with producer.transaction():
                await producer.send_and_wait("transactions", b"committed")

    create_topic(services.brokers, "transactions")
    asyncio.run(write())
    assert consume(services.brokers, "transactions", count=1) == [b"committed"]


def test_asking_for_a_topic_does_not_create_it(services):
    async def ask():
        async with AIOKafkaProducer(bootstrap_servers=services.brokers) as producer:
            await producer.client.add_topic("misspelt")

    asyncio.run(ask())
    create_topic(services.brokers, "intended")
    assert topics(services.brokers) & {"misspelt", "intended"} == {"intended"}


def test_the_database_is_durable_utf8_and_in_byte_order(services):
    facts = "current_setting('fsync'), pg_encoding_to_char(encoding), datcollate"
    row = query(services.database_url, f"SELECT ARRAY[{facts}] FROM pg_database WHERE datname = current_database()")
    assert row == ["on", "UTF8", "C"]


def test_the_user_can_create_databases_and_the_btree_gist_extension(services):
    query(services.database_url, "CREATE DATABASE other")
    other = services.database_url.removesuffix("grosz") + "other"
    query(other, "CREATE EXTENSION btree_gist")
    assert query(other, "SELECT count(*) FROM pg_extension WHERE extname = 'btree_gist'") == 1


async def test_twenty_workers_of_ten_connections_leave_room_for_a_reader(services):
    async with asyncpg.create_pool(services.database_url, min_size=20 * 10 + 1, max_size=20 * 10 + 1) as pool:
        assert await pool.fetchval("SELECT count(*) FROM pg_stat_activity WHERE datname = 'grosz'") > 200


def test_other_local_users_are_kept_out(services, data):
    with pytest.raises(asyncpg.InvalidPasswordError):
        query(f"postgresql://grosz:wrong@127.0.0.1:{services.postgres.port}/grosz", "SELECT 1")
    assert query(services.database_url, "SHOW unix_socket_directories") == ""
    modes = {"": 0o700, "kafka": 0o700, "postgres": 0o700, "postgres/password": 0o600, "running.json": 0o600}
    assert {name: stat.S_IMODE((data / name).stat().st_mode) for name in modes} == modes


def test_the_servers_listen_on_three_loopback_ports_and_no_more(services, data):
    servers = [child for child in psutil.Process().children(recursive=True) if child.name() in ("java", "postgres")]
    ours = [server for server in servers if server.cwd().startswith(str(data))]
    listening = {each.laddr for server in ours for each in server.net_connections() if each.status == "LISTEN"}
    assert [address.ip for address in listening] == ["127.0.0.1"] * 3


def test_a_second_owner_is_refused_and_disturbs_nothing(services, data):
    with pytest.raises(GroszError, match=f"is in use by process {psutil.Process().pid}"), local_services(data):
        pass
    assert running(data) == (services.brokers, services.database_url)


def test_a_reader_borrows_the_owners_database(services, data):
    with local_database(data) as url:
        assert url == services.database_url
    assert services.postgres.is_running


def test_a_reader_does_not_create_a_database(tmp_path):
    with pytest.raises(GroszError, match="no Grosz database"), local_database(tmp_path / "misspelt"):
        pass
    assert list(tmp_path.iterdir()) == []


def test_a_dump_restores_into_another_database(services, tmp_path):
    postgres, dump = services.postgres, tmp_path / "my backup"
    postgres.run("psql", "-c", "CREATE TABLE dumped AS SELECT 'żółć' AS word")
    postgres.run("pg_dump", "--format=custom", "--file", dump)
    postgres.run("createdb", "restored")
    postgres.run("pg_restore", "--dbname=restored", dump)
    assert postgres.run("psql", "restored", "-Atc", "TABLE dumped") == "żółć\n"
    with pytest.raises(GroszError, match='psql failed: ERROR:  relation "absent"'):
        postgres.run("psql", "-c", "TABLE absent")
    with pytest.raises(GroszError, match="no `pg_dumb` program"):
        postgres.run("pg_dumb")


def test_each_server_comes_back_at_its_address_with_its_data(services):
    brokers, url = services.brokers, services.database_url
    create_topic(brokers, "kept")
    produce(brokers, "kept", [b"kept"])
    query(url, "CREATE TABLE kept AS SELECT 7")
    for server in (services.kafka, services.postgres):
        server.stop()
        assert not server.is_running
        server.start()
    assert consume(brokers, "kept", count=1) == [b"kept"]
    assert query(url, "TABLE kept") == 7
    assert "automatic recovery" not in services.postgres.log.read_text()
