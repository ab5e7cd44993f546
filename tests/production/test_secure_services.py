"""Kafka over TLS and SASL, and PostgreSQL over TLS, against the real servers."""

import asyncio
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from aiokafka.admin import AIOKafkaAdminClient
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, load_pem_private_key

from grosz.errors import GroszError
from grosz.fleet import settings
from grosz.fleet.kafka import clients
from grosz.fleet.worker import work
from grosz.local import Kafka, Postgres, jars, java
from tests.production.operating import DAY, file_of, first_numbers, household, migrate, numbers_in
from tests.support.runs import shipped
from tests.support.services import FleetEnvironment

SYSTEM_POSTGRES = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
PASSWORD, WRONG = "tajne-haslo-1", "cudze-haslo-2"
_PLAIN = "org.apache.kafka.common.security.plain.PlainLoginModule"
_SCRAM = "org.apache.kafka.common.security.scram.ScramLoginModule"


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("pem"), trustme.CA()
    contents = {
        "ca": authority.cert_pem.bytes(),
        "stranger": trustme.CA().cert_pem.bytes(),
        "server": _identity(authority.issue_cert("127.0.0.1")),
        "client": _identity(authority.issue_cert("grosz.example")),
    }
    for name, content in contents.items():
        (folder / name).touch(0o600)
        (folder / name).write_bytes(content)
    return SimpleNamespace(**{name: str(folder / name) for name in contents})


def _identity(issued):
    """The key and its certificate. Kafka reads keys only as PKCS #8."""
    key = load_pem_private_key(issued.private_key_pem.bytes(), None)
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()) + issued.cert_chain_pems[0].bytes()


@pytest.fixture(scope="module")
def broker(tmp_path_factory, pem):
    properties = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": pem.server,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": pem.ca,
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.login.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.login.plain.sasl.jaas.config": f'{_PLAIN} required user_grosz="{PASSWORD}";',
        "listener.name.login.scram-sha-512.sasl.jaas.config": f"{_SCRAM} required;",
    }
    server = Kafka(
        tmp_path_factory.mktemp("kafka"), properties=properties, listeners={"LOGIN": "SASL_SSL", "MUTUAL": "SSL"}
    )
    server.start()
    try:
        _add_scram_user(server)
        yield server
    finally:
        server.kill()


def _add_scram_user(server):
    classpath = os.pathsep.join(str(jars.cache_folder() / jar.name) for jar in jars.pinned())
    tool = [java.find_java().path, "-XX:TieredStopAtLevel=1", "-cp", classpath, "kafka.admin.ConfigCommand"]
    change = ["--alter", "--user", "grosz", "--add-config", f"SCRAM-SHA-512=[password={PASSWORD}]"]
    subprocess.run([*tool, "--bootstrap-server", server.brokers, *change], check=True, capture_output=True)


@pytest.fixture(scope="module")
def tls_postgres(tmp_path_factory, pem):
    """It takes no connection without TLS."""
    if not SYSTEM_POSTGRES:
        pytest.skip("the wheel's PostgreSQL has no TLS, and the system has none")
    folder = tmp_path_factory.mktemp("postgres")
    rules = folder / "hba.conf"
    rules.write_text("hostssl all all 127.0.0.1/32 scram-sha-256\n")
    tls = {"ssl": "on", "ssl_cert_file": pem.server, "ssl_key_file": pem.server, "hba_file": str(rules)}
    with Postgres(folder, bin_folder=SYSTEM_POSTGRES[-1].parent, settings=tls) as server:
        yield server


@pytest.fixture
def login(broker, pem):
    return {
        "GROSZ_KAFKA_BROKERS": broker.address("LOGIN"),
        "GROSZ_KAFKA_CA_FILE": pem.ca,
        "GROSZ_KAFKA_USERNAME": "grosz",
        "GROSZ_KAFKA_PASSWORD": PASSWORD,
    }


@pytest.fixture
def set_variables(monkeypatch):
    return lambda variables: [monkeypatch.setenv(name, value) for name, value in variables.items()]


async def connect_to_kafka():
    async with clients.started(AIOKafkaAdminClient(**settings.Brokers.from_environment().client_options)) as admin:
        return len((await admin.describe_cluster())["brokers"])


def refusal_of_a_worker():
    """A worker that waits, as it would for an outage, fails by the timeout."""
    working = work(settings.Services.from_environment(), shipped(), ["relay"], host="127.0.0.1", port=0)
    with pytest.raises(GroszError) as refusal:
        asyncio.run(asyncio.wait_for(working, 25))
    return str(refusal.value)


def test_a_run_bills_over_tls_with_scram_and_its_secrets_in_files(login, tls_postgres, pem, tmp_path):
    url = f"postgresql://grosz@127.0.0.1:{tls_postgres.port}/grosz?sslmode=verify-full&sslrootcert={pem.ca}"
    (tmp_path / "password").write_text(f"{login.pop('GROSZ_KAFKA_PASSWORD')}\n")
    files = {
        "GROSZ_KAFKA_PASSWORD_FILE": str(tmp_path / "password"),
        "GROSZ_DATABASE_PASSWORD_FILE": str(tls_postgres.folder / "password"),
    }
    fleet = FleetEnvironment(login["GROSZ_KAFKA_BROKERS"], url, tmp_path)
    fleet.grosz("run", file_of(tmp_path / "in.jsonl", household(1)), "--as-of", DAY, "--out", "out", **login, **files)
    assert numbers_in(tmp_path / "out/invoices.jsonl") == first_numbers(1)


async def test_kafka_takes_a_plain_login(login, set_variables):
    set_variables(login | {"GROSZ_KAFKA_MECHANISM": "plain"})
    assert await connect_to_kafka() == 1


async def test_kafka_takes_a_client_certificate(broker, pem, set_variables):
    set_variables({"GROSZ_KAFKA_BROKERS": broker.address("MUTUAL"), "GROSZ_KAFKA_CA_FILE": pem.ca})
    with pytest.raises(GroszError, match="Kafka"):
        await connect_to_kafka()
    set_variables({"GROSZ_KAFKA_CERT_FILE": pem.client})
    assert await connect_to_kafka() == 1


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"GROSZ_KAFKA_PASSWORD": WRONG}, "Authentication failed"),
        ({"GROSZ_KAFKA_PASSWORD": WRONG, "GROSZ_KAFKA_MECHANISM": "PLAIN"}, "Authentication failed"),
        ({"GROSZ_KAFKA_MECHANISM": "SCRAM-SHA-256"}, "UnsupportedSaslMechanism"),
        ({"GROSZ_KAFKA_CA_FILE": "{pem.stranger}"}, "certificate verify failed"),
    ],
)
def test_a_worker_does_not_wait_for_a_kafka_that_refuses_it(fleet_env, login, pem, set_variables, variables, cause):
    migrate(fleet_env)
    set_variables(fleet_env.variables | login | {name: value.format(pem=pem) for name, value in variables.items()})
    said = refusal_of_a_worker()
    assert "GROSZ_KAFKA_" in said
    assert cause in said
    assert "haslo" not in said


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("grosz:{wrong}@127.0.0.1:{port}/grosz?sslmode=require", "password authentication failed"),
        ("grosz:{right}@127.0.0.1:{port}/grosz?sslmode=verify-full&sslrootcert={pem.stranger}", "certificate verify"),
        ("grosz:{right}@127.0.0.1:{port}/grosz?sslmode=disable", "no encryption"),
        ("grosz:{right}@127.0.0.1:{port}/misspelt", '"misspelt" does not exist'),
        ("grosz:{right}@127.0.0.1:{port}/grosz?sslmode=strong", "malformed"),
    ],
)
def test_a_worker_does_not_wait_for_a_database_that_refuses_it(tls_postgres, login, pem, set_variables, url, cause):
    right = (tls_postgres.folder / "password").read_text()
    url = url.format(right=right, wrong=WRONG, port=tls_postgres.port, pem=pem)
    set_variables(login | {"GROSZ_DATABASE_URL": f"postgresql://{url}"})
    said = refusal_of_a_worker()
    assert "GROSZ_DATABASE_URL" in said
    assert cause in said
    assert right not in said
    assert WRONG not in said


def test_a_secret_is_given_in_one_way_and_its_file_must_be_there(set_variables, tmp_path):
    set_variables({"GROSZ_DATABASE_URL_FILE": str(tmp_path / "absent")})
    with pytest.raises(GroszError, match="Cannot read the file that GROSZ_DATABASE_URL_FILE names"):
        settings.database_url()
    set_variables({"GROSZ_DATABASE_URL": "postgresql://127.0.0.1/grosz"})
    with pytest.raises(GroszError, match="Both GROSZ_DATABASE_URL and GROSZ_DATABASE_URL_FILE"):
        settings.database_url()


def test_settings_show_no_secret(login, set_variables):
    set_variables(login | {"GROSZ_DATABASE_URL": "postgresql://127.0.0.1/grosz", "GROSZ_DATABASE_PASSWORD": PASSWORD})
    assert PASSWORD not in repr(settings.Services.from_environment())
