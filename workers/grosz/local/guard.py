"""Runs one command and ends it when the process that asked for it is gone, even by SIGKILL.

This file is run as a script by a bare interpreter, so it imports the standard library only.
SIGTERM asks the command to stop in good order, and SIGUSR1 crashes it.
"""

import contextlib
import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from typing import Any

STOP = signal.SIGTERM
CRASH = signal.SIGUSR1
GRACE_SECONDS = 60
_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1


def main(order: dict[str, Any]) -> int:
    requests: list[int] = []
    signal.signal(STOP, lambda *_: requests.append(order["stop_signal"]))
    signal.signal(CRASH, lambda *_: requests.append(order["crash_signal"]))
    code = _watch(_spawn(order), order=order, requests=requests)
    if os.getppid() != order["parent"]:
        for folder in order["temporary"]:
            shutil.rmtree(folder, ignore_errors=True)
    return code if code >= 0 else 128 - code


def _spawn(order: dict[str, Any]) -> subprocess.Popen[bytes]:
    user = order["user"]
    return subprocess.Popen(
        order["command"],
        pass_fds=order["fds"],
        process_group=0,
        user=user,
        group=user,
        extra_groups=None if user is None else [],
        preexec_fn=lambda: _die_with_guard(order["crash_signal"]),
    )


def _die_with_guard(number: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(number))


def _watch(child: subprocess.Popen[bytes], *, order: dict[str, Any], requests: list[int]) -> int:
    deadline: float | None = None
    while True:
        if deadline is None and os.getppid() != order["parent"]:
            requests.append(order["orphan_signal"])
        if deadline is not None and time.monotonic() > deadline:
            requests.append(signal.SIGKILL)
        while requests:
            deadline = deadline or time.monotonic() + GRACE_SECONDS
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, requests.pop(0))
        with contextlib.suppress(subprocess.TimeoutExpired):
            return child.wait(_POLL_SECONDS)


if __name__ == "__main__":
    sys.exit(main(json.loads(sys.argv[1])))
