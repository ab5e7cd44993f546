"""What becomes of the servers when the process that owns them ends."""

import contextlib
import os
import subprocess
import sys
import time

import psutil
import pytest

from grosz.local import local_database, local_services, running
from tests.local.clients import consume, create_topic, produce, query

OWNER = """
import pathlib, sys, time
from grosz.local import local_services
with local_services(pathlib.Path(sys.argv[1]) if sys.argv[1] else None) as services:
    print(services.brokers, services.database_url, flush=True)
    time.sleep(300)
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


def test_a_killed_owner_leaves_no_process_and_no_temporary_folder(tmp_path):
    with owner_of("", temporary=tmp_path) as owner:
        assert owner.stdout.readline()
        processes = descendants(owner)
        owner.kill()
    assert all_end(processes)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process when its parent dies")
def test_a_data_folder_survives_a_kill_of_its_owner_and_guards(tmp_path):
    data = tmp_path / "data"
    with owner_of(data, temporary=tmp_path) as owner:
        brokers, url = owner.stdout.readline().split()
        create_topic(brokers, "facts")
        produce(brokers, "facts", [b"kept"])
        query(url, "CREATE TABLE facts AS SELECT 7")
        tree, guards = descendants(owner), psutil.Process(owner.pid).children()
        for process in [owner, *guards]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
    assert running(data) is None
    with local_database(data) as url:
        assert query(url, "TABLE facts") == 7
    with local_services(data) as services:
        assert consume(services.brokers, "facts", count=1) == [b"kept"]
    assert all_end(tree)
