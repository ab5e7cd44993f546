"""Spot prices packed as integers: the form in which they are stored and held, as there are years of them."""

from datetime import UTC, datetime, timedelta
from struct import Struct
from typing import Literal

import numpy as np

from grosz.dates import QUARTER_SECONDS
from grosz.events.envelope import Event
from grosz.events.spot import SpotPrices

NO_PRICE = -(2**31)
_HEAD = Struct("<ii")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class SpotRun(Event):
    """A `spot.prices` event."""

    topic = SpotPrices.topic
    type: Literal["spot.prices"]
    quarter: int
    """Its first quarter-hour, counted from 1970."""
    step: int
    grosze: bytes
    """For a MWh, as little-endian 32-bit integers."""

    @staticmethod
    def of(event: SpotPrices) -> "SpotRun":
        data = event.data
        grosze = np.array([NO_PRICE if price is None else int(price * 100) for price in data.prices], "<i4")
        envelope = {name: value for name, value in vars(event).items() if name != "data"}
        quarter = int(data.start.timestamp()) // QUARTER_SECONDS
        return SpotRun.model_construct(**envelope, quarter=quarter, step=data.minutes // 15, grosze=grosze.tobytes())

    @staticmethod
    def unpacked(time_us: int, sent: int, id: str, source: str, subject: str, body: bytes) -> "SpotRun":
        quarter, step = _HEAD.unpack_from(body)
        return SpotRun.model_construct(
            specversion="1.0",
            source=source,
            id=id,
            type="spot.prices",
            subject=subject,
            time=_EPOCH + timedelta(microseconds=time_us),
            sent=sent,
            quarter=quarter,
            step=step,
            grosze=body[_HEAD.size :],
        )

    @property
    def packed(self) -> bytes:
        return _HEAD.pack(self.quarter, self.step) + self.grosze

    @property
    def end(self) -> int:
        return self.quarter + len(self.grosze) // 4 * self.step


def packed(event: Event) -> Event:
    return SpotRun.of(event) if type(event) is SpotPrices else event
