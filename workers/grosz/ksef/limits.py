"""KSeF's limits as the Ministry publishes them, and the clock and the sliding windows that keep to them."""

import asyncio
from collections import deque
from datetime import UTC, datetime
from typing import NamedTuple

MAX_INVOICES = 10_000
MAX_INVOICE_BYTES = 1_000_000
MAX_PART_BYTES = 100_000_000
MAX_PARTS = 50
MAX_PAGE = 1000


class RateLimit(NamedTuple):
    """Requests allowed. -1 is no limit."""

    per_second: int
    per_minute: int
    per_hour: int

    @property
    def by_span(self) -> list[tuple[int, int]]:
        return [(seconds, most) for seconds, most in zip((1, 60, 3600), self, strict=True) if most > 0]


# By KSeF's own names for its groups of endpoints.
PUBLISHED_RATES = {
    "anonymous": RateLimit(60, -1, -1),
    "batchSession": RateLimit(10, 20, 60),
    "batchSessionClose": RateLimit(20, 40, 120),
    "sessionInvoiceList": RateLimit(10, 20, 200),
    "sessionMisc": RateLimit(10, 120, 1200),
    "other": RateLimit(10, 30, 120),
}


class WallClock:
    def now(self) -> datetime:
        return datetime.now(UTC)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)


class RequestWindow:
    """The last hour's requests to one group of endpoints."""

    def __init__(self, limit: RateLimit) -> None:
        self.limit = limit
        self._made: deque[float] = deque()

    def wait_seconds(self, now: datetime) -> float:
        made = self._made
        full = (made[-most] + seconds - now.timestamp() for seconds, most in self.limit.by_span if len(made) >= most)
        return max((0, *full))

    def count(self, now: datetime) -> None:
        self._made.append(now.timestamp())
        while self._made[0] < now.timestamp() - 3600:
            self._made.popleft()
