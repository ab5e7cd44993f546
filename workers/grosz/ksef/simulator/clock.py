"""A clock that can be put forward, so that hours of KSeF's limits pass in seconds."""

import asyncio
from datetime import datetime, timedelta

from grosz.ksef.limits import WallClock


class SkippingClock(WallClock):
    def __init__(self) -> None:
        self.skipped_seconds = 0.0

    def now(self) -> datetime:
        return super().now() + timedelta(seconds=self.skipped_seconds)

    async def sleep(self, seconds: float) -> None:
        self.skipped_seconds += seconds
        await asyncio.sleep(0)
