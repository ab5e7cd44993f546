"""`run` and `up` on the embedded services, when they are cut short."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress
from itertools import takewhile
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import asyncpg
import psutil
import pytest
from aiokafka.errors import KafkaError

from grosz.local import Kafka, running
from tests.local.clients import query, topics
from tests.production.operating import DAY, file_of, first_numbers, household, numbers_in
from tests.support.services import GROSZ, FleetEnvironment, eventually

HOUSEHOLDS = 700
"""More than one of a biller's batches."""


@contextmanager
def started(folder, *arguments):
    """As from a terminal, with a process group of its own. Its temporary files go to `tmp`."""
    (folder / "tmp").mkdir(exist_ok=True)
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "start_new_session": True}
    env = os.environ | {"TMPDIR": str(folder / "tmp")}
    restore_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen([*GROSZ, *arguments], cwd=folder, env=env, preexec_fn=restore_ctrl_c, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def working_in(folder):
    """The processes whose working directory is in this folder: the command, the guards and the servers."""
    return [each for each in psutil.process_iter(["cwd"]) if (each.info["cwd"] or "").startswith(str(folder))]


def has_rows(data, table):
    with suppress(asyncpg.UndefinedTableError):
        return (addresses := running(data)) and query(addresses[1], f"SELECT EXISTS (SELECT FROM {table})")
    return False


def test_a_run_that_is_killed_at_any_stage_is_finished_by_the_next(tmp_path, monkeypatch):
    monkeypatch.setenv("GROSZ_PATIENCE_SECONDS", "3")  # The dead run keeps its partitions for so long.
    file_of(tmp_path / "in.jsonl", [event for serial in range(HOUSEHOLDS) for event in household(serial)])
    run, data = ("run", "in.jsonl", "--as-of", DAY, "--data", "data", "--out", "out"), tmp_path / "data"
    with started(tmp_path, *run):
        eventually((data / "postgres/data.partial/PG_VERSION").exists)
    with started(tmp_path, *run) as process:
        eventually(lambda: has_rows(data, "facts"))
        for each in [process, *psutil.Process(process.pid).children(recursive=True)]:  # As in a power cut.
            with suppress(psutil.NoSuchProcess):
                each.kill()
    with started(tmp_path, *run) as process:
        eventually(lambda: has_rows(data, "documents"))
    assert running(data) is None

    with started(tmp_path, *run) as process:
        said = process.communicate(timeout=120)[0]
    assert process.returncode == 0, said
    assert numbers_in(tmp_path / "out/invoices.jsonl") == first_numbers(HOUSEHOLDS)
    assert working_in(tmp_path) == []


def test_ctrl_c_ends_up_in_good_order_and_leaves_nothing(tmp_path):
    with started(tmp_path, "up", "--port", "0") as process:
        assert any(line.startswith("GROSZ_DATABASE_URL=") for line in process.stdout)
        name, _, link = process.stdout.readline().strip().partition("=")
        with build_opener(ProxyHandler({}), HTTPCookieProcessor()).open(link) as desk:
            assert (name, b"Nothing waits for you" in desk.read()) == ("GROSZ_DESK_URL", True)
        assert len(working_in(tmp_path)) > 3
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[0]
    assert process.returncode == 0, said
    assert "Traceback" not in said
    assert working_in(tmp_path) == []
    assert list((tmp_path / "tmp").iterdir()) == []


def test_ctrl_c_ends_a_run_and_leaves_nothing(tmp_path):
    file_of(tmp_path / "in.jsonl", [event for serial in range(HOUSEHOLDS) for event in household(serial)])
    with started(tmp_path, "run", "in.jsonl", "--as-of", DAY) as process:
        (data,) = eventually(lambda: [file.parent for file in tmp_path.glob("tmp/*/running.json")])
        eventually(lambda: has_rows(data, "facts"))
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[0]
    assert process.returncode == 130, said
    assert "Traceback" not in said
    assert working_in(tmp_path) == []
    assert list((tmp_path / "tmp").iterdir()) == []


def test_an_error_after_the_servers_have_started_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("GROSZ_PATIENCE_SECONDS", "soon")
    with started(tmp_path, "up", "--port", "0") as process:
        said = process.communicate(timeout=60)[0]
    assert process.returncode == 2
    assert said.endswith("Error: GROSZ_PATIENCE_SECONDS must be a whole number, 3 or more.\n")
    assert working_in(tmp_path) == []
    assert list((tmp_path / "tmp").iterdir()) == []


def test_a_broker_with_a_login_takes_only_those_who_know_its_password(tmp_path):
    with started(tmp_path, "up", "--port", "0", "--data", "data", "--broker-login") as process:
        printed = takewhile(lambda line: not line.startswith("Export"), process.stdout)
        variables = dict(line.strip().split("=", 1) for line in printed if line.startswith("GROSZ_"))
        stranger = FleetEnvironment(variables["GROSZ_KAFKA_BROKERS"], variables["GROSZ_DATABASE_URL"], tmp_path)
        first, second = (file_of(tmp_path / f"{serial}.jsonl", household(serial)) for serial in (1, 2))
        stranger.grosz("send", first, status=2)
        stranger.grosz("send", first, **variables)
        stranger.grosz("send", second, "--data", "data")
        eventually(lambda: stranger.sql("SELECT count(DISTINCT contract) FROM supplies") == [(2,)])
        process.terminate()
        process.communicate(timeout=60)
    with Kafka(tmp_path / "data/kafka") as kafka:
        assert kafka.password == variables["GROSZ_KAFKA_PASSWORD"]
        with pytest.raises(KafkaError):
            topics(kafka.brokers)
