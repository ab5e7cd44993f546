"""What becomes of the servers when the process that owns them ends."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from grosz.local import local_database, local_services, running
from tests.local.clients import consume, create_topic, produce, query

OWNER = """
import pathlib, signal, sys, time
from grosz.local import local_services
signal.signal(signal.SIGINT, signal.default_int_handler)
with local_services(pathlib.Path(sys.argv[1]) if sys.argv[1] else None) as services:
    try:
        print(services.brokers, services.database_url, flush=True)
        time.sleep(300)
    except KeyboardInterrupt:
        print("draining", flush=True)
        sys.stdin.readline()
        raise
"""


@contextlib.contextmanager
def owner_of(data, *, temporary):
    command, env = [sys.executable, "-c", OWNER, data], os.environ | {"TMPDIR": str(temporary)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, start_new_session=True, **pipes) as owner:
        try:
            yield owner
        finally:
            owner.kill()


def descendants(owner):
    return psutil.Process(owner.pid).children(recursive=True)


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition):
    deadline = time.monotonic() + 90
    while not (holds := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return holds


def all_end(processes):
    return eventually(lambda: not any(map(is_alive, processes)))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_owner_leaves_no_process_and_no_temporary_folder(tmp_path, number):
    with owner_of("", temporary=tmp_path) as owner:
        assert owner.stdout.readline()
        processes = descendants(owner)
        owner.send_signal(number)
    assert all_end(processes)
    assert list(tmp_path.iterdir()) == []


def test_after_ctrl_c_the_servers_work_until_the_owner_has_drained(tmp_path):
    with owner_of("", temporary=tmp_path) as owner:
        brokers, url = owner.stdout.readline().split()
        processes = descendants(owner)
        os.killpg(owner.pid, signal.SIGINT)
        assert owner.stdout.readline() == "draining\n"
        create_topic(brokers, "late")
        assert query(url, "SELECT 1") == 1
        owner.communicate("\n")
    assert all_end(processes)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_first_start_that_was_cut_short_is_done_again(tmp_path, number):
    data = tmp_path / "data"
    with owner_of(data, temporary=tmp_path) as owner:
        assert eventually((data / "postgres/data.partial/PG_VERSION").exists)
        processes = descendants(owner)
        owner.send_signal(number)
        owner.communicate("\n")
    with local_services(data) as services:
        assert query(services.database_url, "SELECT 1") == 1
    assert all_end(processes)


@pytest.mark.parametrize("victims", ["owner", "owner and guards", "whole tree"])
def test_a_data_folder_survives_a_kill(tmp_path, victims):
    if victims == "owner and guards" and sys.platform != "linux":
        pytest.skip("only Linux ends a process when its parent dies")
    data = tmp_path / "data"
    with owner_of(data, temporary=tmp_path) as owner:
        brokers, url = owner.stdout.readline().split()
        create_topic(brokers, "facts")
        produce(brokers, "facts", [b"kept"])
        query(url, "CREATE TABLE facts AS SELECT 7")
        tree, guards = descendants(owner), psutil.Process(owner.pid).children()
        for process in [owner, *{"owner": [], "owner and guards": guards, "whole tree": tree}[victims]]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
    assert running(data) is None
    with local_database(data) as url:
        assert query(url, "TABLE facts") == 7
    with local_services(data) as services:
        assert consume(services.brokers, "facts", count=1) == [b"kept"]
    assert all_end(tree)


def test_an_error_in_the_block_ends_the_servers():
    with contextlib.suppress(ZeroDivisionError), local_services() as services:
        raise ZeroDivisionError
    assert not services.kafka.is_running
    assert not services.postgres.is_running
    assert not services.kafka.folder.parent.exists()
