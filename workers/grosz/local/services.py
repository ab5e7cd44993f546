"""Both servers on one data folder, and who owns that folder."""

import fcntl
import json
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from grosz.errors import GroszError
from grosz.local import files
from grosz.local.kafka import Kafka
from grosz.local.postgres import Postgres
from grosz.local.server import Say, quiet

_OWNER = "owner.lock"
_ADDRESSES = "running.json"
_OWNER_WAIT_SECONDS = 1
_READER_WAIT_SECONDS = 120


@dataclass(frozen=True)
class LocalServices:
    kafka: Kafka
    postgres: Postgres

    @property
    def brokers(self) -> str:
        return self.kafka.brokers

    @property
    def database_url(self) -> str:
        return self.postgres.url


@contextmanager
def local_services(data: Path | None = None, *, login: bool | None = None, say: Say = quiet) -> Iterator[LocalServices]:
    """Run Kafka and PostgreSQL on a data folder, or on a temporary one that is removed afterwards."""
    with ExitStack() as stack:
        folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="grosz-")))
        scratch = None if data else folder
        postgres = Postgres(folder / "postgres", scratch=scratch)
        kafka = Kafka(folder / "kafka", login=login, say=say, scratch=scratch)
        owner = _own(files.private_folder(folder), wait_seconds=_OWNER_WAIT_SECONDS)
        if owner is None:
            raise _in_use(folder)
        stack.enter_context(owner)
        stack.callback(postgres.close)
        stack.callback(kafka.close)
        say("Starting Kafka and PostgreSQL")
        with kafka.starting():
            postgres.start()
        services = LocalServices(kafka, postgres)
        stack.enter_context(_published(services, folder=folder))
        yield services


@contextmanager
def local_database(data: Path) -> Iterator[str]:
    """The URL of a data folder's database: its live owner's, or else that of a server started for the block."""
    postgres = Postgres(data / "postgres")
    deadline = time.monotonic() + _READER_WAIT_SECONDS
    # An owner without addresses is starting, stopping, or another reader: each is soon over.
    while (addresses := running(data)) is None:
        if not postgres.exists:
            raise GroszError(f"There is no Grosz database in {data}. Name a folder that was given to --data before.")
        if owner := _own(data, wait_seconds=0.1):
            with owner, postgres:
                yield postgres.url
            return
        if time.monotonic() > deadline:
            raise _in_use(data)
    yield addresses[1]


def running(data: Path) -> tuple[str, str] | None:
    """The brokers and the database URL of a folder's live owner, if it has one that is ready."""
    try:
        with (data / _ADDRESSES).open("rb") as file:
            if files.try_lock(file, fcntl.LOCK_SH):
                return None
            addresses = json.load(file)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except PermissionError as error:
        raise GroszError(f"{data} belongs to another user. Run Grosz as that user.") from error
    return addresses["brokers"], addresses["database_url"]


def broker_password(data: Path) -> str | None:
    return Kafka(data / "kafka").password


@contextmanager
def _published(services: LocalServices, *, folder: Path) -> Iterator[None]:
    """The addresses count only while their file is locked, so a killed owner's are never believed."""
    path = folder / _ADDRESSES
    files.write_whole(path, json.dumps({"brokers": services.brokers, "database_url": services.database_url}).encode())
    with files.open_private(path) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _own(folder: Path, *, wait_seconds: float) -> BinaryIO | None:
    lock = files.lock(folder / _OWNER, wait_seconds=wait_seconds)
    if lock:
        lock.truncate(0)
        lock.write(str(os.getpid()).encode())
    return lock


def _in_use(folder: Path) -> GroszError:
    process = (folder / _OWNER).read_text(encoding="ascii")
    return GroszError(f"The data folder {folder} is in use by process {process}. Stop it, or choose another folder.")
