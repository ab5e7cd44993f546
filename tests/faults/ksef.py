"""A simulated KSeF that keeps failing, and more business customers for it."""

import asyncio
import json
from contextlib import asynccontextmanager

from grosz.ksef.simulator.certificates import self_signed, write_pem
from grosz.ksef.simulator.server import QR_URL, KsefSimulator
from tests.ksef.ministry import SpecCheck, fa3_fault
from tests.support.builders import NIP

CHANCE = 0.03
_RATE_FACTOR = 200  # A harness's day lasts seconds.


class FaultyKsef(KsefSimulator):
    def __init__(self, dice):
        super().__init__(rate_factor=_RATE_FACTOR, schema_fault=fa3_fault)
        self.mishaps.chance, self.mishaps.dice, self.spec = CHANCE, dice, SpecCheck()
        self.mishaps.plan("session_failed")  # However short the run.
        self.mishaps.plan("lost_answer", "close")

    @asynccontextmanager
    async def listening(self, folder):
        """Gives the workers' variables."""
        async with self.serving(middlewares=[self.spec.middleware]) as url:
            yield {
                "GROSZ_KSEF_URL": url,
                "GROSZ_KSEF_QR_URL": QR_URL,
                "GROSZ_KSEF_CERT_FILE": str(write_pem(folder / "login.pem", self_signed(NIP))),
                "GROSZ_KSEF_OFFLINE_CERT_FILE": str(write_pem(folder / "offline.pem", self_signed(NIP, offline=True))),
                "GROSZ_KSEF_OFFLINE_SECONDS": "4",
            }

    def go_down(self, seconds):
        self.mishaps.is_down = True
        asyncio.get_running_loop().call_later(seconds, setattr, self.mishaps, "is_down", False)

    def mend(self):
        self.mishaps.is_down, self.mishaps.chance = False, 0

    @property
    def entries(self):
        """Of each registration: the number, the KSeF number, the hash, and the KSeF number that it corrects."""
        return [(each.number, each.ksef_number, each.hash, each.corrects) for each in self.register.registered()]


def with_more_businesses(messages):
    """Those on a fixed price get a NIP."""
    for message in messages:
        event = json.loads(message)
        if event["type"] == "contract.signed" and event["data"]["offer"] == "fixed":
            event["data"]["customer"].setdefault("nip", "5265877635")
            message = json.dumps(event).encode()
        yield message
