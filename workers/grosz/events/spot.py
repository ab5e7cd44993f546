"""Input on `billing.quotes`: the spot prices that value a prosumer's export and price a dynamic offer."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from grosz.dates import Month
from grosz.events.envelope import Data
from grosz.events.quotes import MarketEvent
from grosz.events.readings import MAX_INTERVALS
from grosz.events.values import Instant

SpotIndex = Literal["fixing_1", "sdac", "rce"]
SpotPrice = Annotated[Decimal, Field(gt=-100_000, lt=100_000, decimal_places=2)]


class PriceSeries(Data):
    start: Instant
    minutes: Literal[15, 60]
    prices: list[SpotPrice | None] = Field(
        min_length=1, max_length=MAX_INTERVALS, fail_fast=True, description="zł/MWh in each interval; null is a gap."
    )


class SpotPrices(MarketEvent):
    """An index's prices in a run of hours or quarter-hours, up to a year long. They replace what they overlap."""

    type: Literal["spot.prices"]
    subject: SpotIndex
    data: PriceSeries

    @model_validator(mode="after")
    def _lies_on_the_grid(self) -> Self:
        data = self.data
        if data.start.timestamp() % (data.minutes * 60):
            raise ValueError(f"data.start: an interval of {data.minutes} minutes cannot start at {data.start:%H:%M:%S}")
        if len(data.prices) * data.minutes > MAX_INTERVALS * 15:
            raise ValueError("data.prices: a run of prices may cover a year at most")
        return self


class MonthlyPrice(Data):
    month: Month
    price: SpotPrice = Field(description="zł/MWh")


class SpotMonthly(MarketEvent):
    """RCEm: the price at which a month's export is valued, where the valuation is monthly."""

    type: Literal["spot.monthly"]
    subject: Literal["rcem"]
    data: MonthlyPrice

    @model_validator(mode="after")
    def _is_of_a_month_that_has_begun(self) -> Self:
        if self.data.month.first > self.day:
            raise ValueError(f"data.month: {self.data.month} is after the event's time, which falls on {self.day}")
        return self
