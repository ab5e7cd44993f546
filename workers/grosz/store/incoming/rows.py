"""An input event as a row of `facts`, and back."""

from datetime import date
from typing import NamedTuple

from grosz.billing.exchange.spot_runs import SpotRun
from grosz.billing.messages import is_repeat
from grosz.billing.metering.series import Run
from grosz.dates import NEVER, Month, day_of_quarter
from grosz.events import topics
from grosz.events.envelope import Event
from grosz.events.parse import MODELS
from grosz.events.readings import MeterIntervals
from grosz.events.spot import SpotPrices

POINT, CONTRACT, MARKET = b"p", b"c", b"m"
_ABOUT = {topics.READINGS: POINT, topics.CONTRACTS: CONTRACT, topics.QUOTES: MARKET}
RUN, SPOT = "meter.intervals", "spot.prices"


class FactRow(NamedTuple):
    """A fact as it is stored. The first eight fields are those of a `Run`."""

    time_us: int
    sent: int
    id: str
    source: str
    quarter: int | None
    step: int | None
    body: bytes
    export: bytes | None
    subject: str
    type: str
    about: bytes
    ends_by: date
    """A run's month ends on this day. In format 1, the run itself does. Other facts have "never"."""

    @staticmethod
    def of(event: Event) -> "FactRow":
        if type(event) is MeterIntervals:
            return FactRow.of_run(Run.of(event), event.subject)
        body = SpotRun.of(event).packed if type(event) is SpotPrices else _as_json(event)
        time_us = int(event.time.timestamp()) * 1_000_000 + event.time.microsecond
        said = event.subject, event.type, _ABOUT[event.topic], NEVER
        return FactRow(time_us, event.sent, event.id, event.source, None, None, body, None, *said)

    @staticmethod
    def of_run(run: Run, point: str) -> "FactRow":
        return FactRow(*run, point, RUN, POINT, Month.of(day_of_quarter(run.end - 1)).last)

    @property
    def is_forgotten(self) -> bool:
        """Only its name is left."""
        return self.type == RUN and not self.body

    @property
    def fact(self) -> Event | Run:
        if self.type == SPOT:
            return SpotRun.unpacked(*self[:4], self.subject, self.body)
        return Run._make(self[:8]) if self.type == RUN else event_from(self.type, self.body)

    def says_the_same_as(self, other: "FactRow") -> bool:
        if self.subject != other.subject:
            return False
        return self == other or other.is_forgotten or is_repeat(self.fact, other.fact)


Name = tuple[str, str]
"""An id and its source."""


COLUMNS = ", ".join(FactRow._fields)


def _as_json(event: Event) -> bytes:
    return event.model_dump_json(exclude_unset=True).encode()


def event_from(type: str, body: bytes) -> Event:
    return MODELS[type].model_validate_json(body)
