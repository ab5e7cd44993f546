"""Input on `billing.readings`. The subject is the point."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from grosz.dates import QUARTER_SECONDS, day_of_quarter
from grosz.events import topics
from grosz.events.envelope import Data, Event
from grosz.events.values import Day, Id, Instant, Money, PointId, Positive, Quantity, Text

MAX_INTERVALS = 366 * 96 + 4
MAX_WH = 2_000_000_000
Reader = Literal["operator", "seller", "customer"]


class PointEvent(Event):
    topic: ClassVar[str] = topics.READINGS
    subject: PointId


class ReadingName(Data):
    date: Day = Field(description="The reading is the meter at the end of this day.")
    meter: Id
    by: Reader


class Reading(ReadingName):
    registers: dict[Id, Quantity] = Field(min_length=1, max_length=8, description="By zone; gas and G11 use `total`.")
    multiplier: Positive | None = Field(default=None, description="If absent: the last stated for the meter, else 1.")
    digits: int | None = Field(default=None, ge=1, le=12)
    bill_now: bool = False
    opening: bool = Field(
        default=False,
        description="It restates where an earlier period ended, so it counts only to open the meter or a supply.",
    )

    @property
    def has_total_of_zones(self) -> bool:
        return len(self.registers) > 1 and self.registers.get("total", -1) * 2 == sum(self.registers.values())

    @model_validator(mode="after")
    def _fits_the_dial(self) -> Self:
        if self.digits and max(self.registers.values()) >= 10**self.digits:
            raise ValueError(f"registers: a value has more than the meter's {self.digits} digits")
        return self


class MeterRead(PointEvent):
    """A register meter was read."""

    type: Literal["meter.read"]
    data: Reading

    @model_validator(mode="after")
    def _is_not_from_the_future(self) -> Self:
        if self.data.date > self.day:
            raise ValueError(f"data.date: {self.data.date} is after the event's time, which falls on {self.day}")
        return self


class ReadWithdrawn(PointEvent):
    """A reading no longer counts."""

    type: Literal["meter.read_withdrawn"]
    data: ReadingName


WattHours = list[Annotated[int, Field(ge=0, le=MAX_WH)] | None]


class Intervals(Data):
    start: Instant
    minutes: Literal[15, 60]
    wh: WattHours = Field(
        min_length=1, max_length=MAX_INTERVALS, fail_fast=True, description="Use in each interval; null is a gap."
    )
    export_wh: WattHours | None = Field(
        default=None, fail_fast=True, description="Energy given to the grid, as long as `wh`. Both are before netting."
    )


class MeterIntervals(PointEvent):
    """Use in a run of hours or quarter-hours, up to a year long."""

    type: Literal["meter.intervals"]
    data: Intervals

    @model_validator(mode="after")
    def _lies_on_the_grid_and_in_the_past(self) -> Self:
        data = self.data
        start, step = data.start.timestamp(), data.minutes * 60
        if start % step:
            raise ValueError(f"data.start: an interval of {data.minutes} minutes cannot start at {data.start:%H:%M:%S}")
        if len(data.wh) * data.minutes > MAX_INTERVALS * 15:
            raise ValueError("data.wh: a run of intervals may cover a year at most")
        if data.export_wh is not None and len(data.export_wh) != len(data.wh):
            raise ValueError(f"data.export_wh: it has {len(data.export_wh)} values, and wh has {len(data.wh)}")
        last = int(start) + (len(data.wh) - 1) * step
        if last > self.time.timestamp() and (day := day_of_quarter(last // QUARTER_SECONDS)) > self.day:
            raise ValueError(f"data.wh: the intervals run to {day}, after the event's time, which falls on {self.day}")
        return self


class Release(Data):
    code: Literal["implausible", "approval_needed"]
    by: Text
    reason: Text
    period_to: Day | None = Field(default=None, description="Frees only the period that ends on this day.")
    gross: Money | None = Field(default=None, description="Frees only a document of this amount.")


class HoldReleased(PointEvent):
    """A person frees a bill that was held for one."""

    type: Literal["hold.released"]
    data: Release
