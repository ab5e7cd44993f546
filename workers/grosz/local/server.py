"""What the two servers share: a locked folder, a log, and a process under a guard."""

import json
import os
import signal
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, ClassVar, Self

from grosz.errors import GroszError
from grosz.local import files, guard

START_SECONDS = 600  # Recovery after a crash replays up to 4 GB of log.
_PORT_TRIES = 3
_TAIL_LINES = 25

Say = Callable[[str], None]


def quiet(_: str) -> None:
    """Say nothing."""


class Server(ABC):
    """A server that can be started, stopped and crashed any number of times, on the same ports.

    `scratch` names a temporary folder, to be removed if this process dies. Its server is killed, not stopped.
    """

    name: ClassVar[str]
    _stop_signal: ClassVar[signal.Signals]
    _crash_signal: ClassVar[signal.Signals]

    def __init__(self, folder: Path, *, scratch: Path | None) -> None:
        self.folder = folder.absolute()
        self.log = self.folder / "server.log"
        self._scratch = scratch
        self._guard: subprocess.Popen[bytes] | None = None
        self._lock: BinaryIO | None = None
        self._has_served = False

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def is_running(self) -> bool:
        return self._guard is not None and self._guard.poll() is None

    def start(self) -> None:
        """Start the server, and return when it takes connections."""
        with self.starting():
            pass

    @contextmanager
    def starting(self) -> Iterator[None]:
        """Start the server while the block does something else, then wait for it."""
        if self.is_running:
            raise GroszError(f"The embedded {self.name} in {self.folder} is already running.")
        try:
            self._claim_folder()
            self._launch()
            yield
            self._wait_until_ready()
        except BaseException:
            self.kill()
            raise

    def stop(self) -> None:
        """Shut down in good order. A server that is not running is left as it is."""
        self._end(guard.STOP)

    def kill(self) -> None:
        """Crash the server: it saves nothing, and recovers at its next start."""
        self._end(guard.CRASH)

    def restart(self) -> None:
        self.stop()
        self.start()

    def close(self) -> None:
        """End the server in the quickest way that suits its folder."""
        self._end(guard.CRASH if self._scratch else guard.STOP)

    @abstractmethod
    def _launch(self) -> None:
        """Prepare the folder and spawn the server."""

    @abstractmethod
    def _is_ready(self) -> bool: ...

    @abstractmethod
    def _choose_ports(self) -> None: ...

    def _ended(self, code: int) -> None:  # noqa: B027
        """Called once the server has exited, before its folder is unlocked."""

    def _claim_folder(self) -> None:
        self.stop()
        # Every process of the server inherits this lock, so we wait here for the last one of an earlier run.
        self._lock = files.lock(files.private_folder(self.folder) / "server.lock", wait_seconds=guard.GRACE_SECONDS + 5)
        if self._lock is None:
            raise GroszError(f"Another {self.name} is using {self.folder}. Stop it, or choose another folder.")
        if self.log.exists():
            self.log.replace(self.folder / "previous.log")

    def _spawn(
        self,
        command: Sequence[str],
        *,
        env: Mapping[str, str],
        user: int | None = None,
        fds: Sequence[int] = (),
        stdin: bytes = b"",
        temporary: Path | None = None,
    ) -> subprocess.Popen[bytes]:
        assert self._lock is not None
        inherited = [self._lock.fileno(), *fds]
        order = {
            "command": command,
            "user": user,
            "fds": inherited,
            "parent": os.getpid(),
            "stop_signal": self._stop_signal,
            "crash_signal": self._crash_signal,
            "orphan_signal": self._crash_signal if self._scratch else self._stop_signal,
            "temporary": [str(folder) for folder in (self._scratch, temporary) if folder],
        }
        with files.open_private(self.log) as log, _pipe_of(stdin) as source:
            self._guard = subprocess.Popen(
                [sys.executable, "-I", "-S", guard.__file__, json.dumps(order)],
                stdin=source,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=env,
                pass_fds=inherited,
                start_new_session=True,
            )
        return self._guard

    def _wait_until_ready(self) -> None:
        for _ in range(_PORT_TRIES):
            if self._comes_up():
                self._has_served = True
                return
            if self._has_served or "Address already in use" not in self._log_text():
                break
            # Another program took a port between our choosing it and the server binding it.
            self._choose_ports()
            self._claim_folder()
            self._launch()
        raise self._failure("did not start")

    def _comes_up(self) -> bool:
        deadline = time.monotonic() + START_SECONDS
        while self.is_running:
            if self._is_ready():
                return True
            if time.monotonic() > deadline:
                raise self._failure(f"was not ready after {START_SECONDS} seconds")
            time.sleep(0.02)
        return False

    def _end(self, request: signal.Signals) -> None:
        try:
            if self._guard is not None:
                self._guard.send_signal(request)
                self._ended(self._guard.wait())
        except KeyboardInterrupt:
            if request != guard.CRASH:
                self.kill()
            raise
        finally:
            if self._lock is not None:
                self._lock.close()
            self._guard = self._lock = None

    def _log_text(self) -> str:
        return self.log.read_text(encoding="utf-8", errors="replace")

    def _failure(self, what: str) -> GroszError:
        # Java's stack frames would push the cause out of sight.
        lines = [line for line in self._log_text().splitlines() if not line.startswith(("\tat ", "\t..."))]
        tail = "\n".join(f"  {line[:400]}" for line in lines[-_TAIL_LINES:])
        return GroszError(f"The embedded {self.name} {what}. The end of {self.log}:\n{tail}")


def _pipe_of(content: bytes) -> BinaryIO:
    """A pipe that holds a few bytes and then ends."""
    source, sink = os.pipe()
    os.write(sink, content)
    os.close(sink)
    return os.fdopen(source, "rb")
