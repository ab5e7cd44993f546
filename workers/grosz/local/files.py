"""Private folders, whole-or-nothing writes, and locks that die with their holders."""

import fcntl
import os
import time
from pathlib import Path
from typing import BinaryIO

from grosz.errors import GroszError


def private_folder(path: Path) -> Path:
    """Create a folder for this user alone. One that exists keeps its permissions."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise GroszError(f"Cannot create the folder {path}: {error.strerror}.") from error
    return path


def open_private(path: Path) -> BinaryIO:
    """Open a file for appending, creating it for this user alone."""
    try:
        # Root could go on, and would leave files that the folder's user cannot write.
        if path.exists() and (owner := path.stat().st_uid) != os.geteuid():
            raise GroszError(f"{path} belongs to the user with id {owner}. Run Grosz as that user.")
        return os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o600), "a+b", buffering=0)
    except OSError as error:
        raise GroszError(f"Cannot write {path}: {error.strerror}.") from error


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a crash never leaves half of it. The caller holds its folder's lock."""
    partial = path.with_name(f"{path.name}.partial")
    with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    move_durably(partial, path)


def move_durably(source: Path, target: Path) -> None:
    source.replace(target)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def lock(path: Path, *, wait_seconds: float) -> BinaryIO | None:
    """Lock a file until every process that has it open closes it or dies. None if it stays taken."""
    file = open_private(path)
    deadline = time.monotonic() + wait_seconds
    while not try_lock(file, fcntl.LOCK_EX):
        if time.monotonic() >= deadline:
            file.close()
            return None
        time.sleep(0.02)
    return file


def try_lock(file: BinaryIO, mode: int) -> bool:
    try:
        fcntl.flock(file, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
