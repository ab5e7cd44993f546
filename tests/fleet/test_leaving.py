import os
import subprocess
import sys

STUBBORN = """
import asyncio
from contextlib import suppress
from grosz.cli import worker

async def never_end():
    while True:
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(60)

async def work(*_, **__):
    work.left = asyncio.create_task(never_end())
    await asyncio.sleep(0)
    print("stopped", flush=True)

worker.work, worker.TIDYING_SECONDS = work, 0.1
worker.worker([])
"""


def test_a_worker_that_has_stopped_ends_though_a_client_will_not_close():
    unused = {"GROSZ_KAFKA_BROKERS": "127.0.0.1:1", "GROSZ_DATABASE_URL": "postgresql://127.0.0.1:1/none"}
    ended = subprocess.run([sys.executable, "-c", STUBBORN], env=os.environ | unused, capture_output=True, timeout=120)
    assert (ended.returncode, ended.stdout) == (0, b"stopped\n"), ended.stderr
