"""The simulator for `grosz up`, with certificates of its own."""

import os
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from grosz.documents.content.polish import compact_nip
from grosz.errors import GroszError
from grosz.fleet.settings import setting
from grosz.ksef.simulator.certificates import self_signed, write_pem
from grosz.ksef.simulator.server import QR_URL, KsefSimulator

_TEST_SYSTEMS_RATE_FACTOR = 10
_OWN_LOGIN = ("GROSZ_KSEF_URL", "GROSZ_KSEF_TOKEN", "GROSZ_KSEF_CERT_FILE", "GROSZ_KSEF_OFFLINE_CERT_FILE")


def simulated_ksef(nip: str, data: Path | None, day: date | None) -> AbstractAsyncContextManager[None]:
    """Points this process's ksef role at it."""
    if name := next((name for name in _OWN_LOGIN if setting(name)), None):
        raise GroszError(f"Both --ksef-simulator and {name} are given. Keep one.")
    return _serving(nip, data, day)


@asynccontextmanager
async def _serving(nip: str, data: Path | None, day: date | None) -> AsyncIterator[None]:
    path = data / "ksef-simulator.sqlite" if data else None
    with TemporaryDirectory() as folder:
        async with KsefSimulator(day=day, path=path, rate_factor=_TEST_SYSTEMS_RATE_FACTOR).serving() as url:
            os.environ.update(GROSZ_KSEF_URL=url, GROSZ_KSEF_QR_URL=QR_URL)
            for name, is_offline in (("GROSZ_KSEF_CERT_FILE", False), ("GROSZ_KSEF_OFFLINE_CERT_FILE", True)):
                os.environ[name] = str(write_pem(Path(folder, name), self_signed(compact_nip(nip), offline=is_offline)))
            yield
