"""The points that a contract supplies."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from grosz.dates import DAY, Month
from grosz.events.envelope import Data
from grosz.events.prosumers import EarlierDeposit, EarlierStore, Prosumer
from grosz.events.values import Day, Id, PointId, Positive, Ppe, Quantity, Text


class EarlierUse(Data):
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")
    kwh: Quantity

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.last < self.first:
            raise ValueError("to is before from")
        return self


class AnyPoint(Data):
    """What may be said of a point of either commodity."""

    address: Text | None = None
    billed_to: Day | None = Field(default=None, description="The last day that another system billed.")
    past_use: list[EarlierUse] | None = Field(default=None, max_length=400, description="What that system billed.")

    @model_validator(mode="after")
    def _has_its_past_use_in_the_past(self) -> Self:
        periods = sorted((use.first, use.last) for use in self.past_use or ())
        if any(later[0] <= earlier[1] for earlier, later in pairwise(periods)):
            raise ValueError("past_use: two periods overlap")
        if periods and self.billed_to and periods[-1][1] > self.billed_to:
            raise ValueError("past_use: a period ends after billed_to")
        return self


class PowerPoint(AnyPoint):
    commodity: ClassVar[str] = "electricity"

    id: Ppe
    operator: Id
    group: Id
    metering: Literal["register", "interval"]
    billing_months: int = Field(default=1, ge=1, le=12)
    clock: Literal["local", "winter"] = "local"
    phases: Literal[1, 3] = 1
    remote_read: bool | None = Field(default=None, description="True by default on interval meters.")
    prepaid: bool = False
    annual_kwh: Quantity | None = None
    prosumer: Prosumer | None = None
    deposits: list[EarlierDeposit] | None = Field(default=None, max_length=26, description="As at `billed_to`.")
    store: list[EarlierStore] | None = Field(default=None, max_length=104, description="As at `billed_to`.")

    @model_validator(mode="after")
    def _brings_only_what_can_still_be_used(self) -> Self:
        deposits, store = self.deposits or [], self.store or []
        if not (deposits or store):
            return self
        if self.billed_to is None:
            raise ValueError("deposits and a store are taken over as at billed_to, which is missing")
        oldest, newest = Month.of(self.billed_to + DAY) - 12, Month.of(self.billed_to)
        for month in (*(each.month for each in deposits), *(each.month for each in store)):
            if not oldest <= month <= newest:
                raise ValueError(f"deposits and a store can be left from {oldest} to {newest}, and not from {month}")
        named = [(each.month, "") for each in deposits] + [(each.month, each.zone) for each in store]
        if len(set(named)) < len(named):
            raise ValueError("a month is listed twice in deposits, or for one zone in store")
        return self

    @property
    def is_read_remotely(self) -> bool:
        return self.metering == "interval" if self.remote_read is None else self.remote_read

    @property
    def measurement(self) -> tuple[str, ...]:
        """While this stays the same, its use is measured and split into zones in one way."""
        if self.metering == "register":
            return self.metering, self.group
        return self.metering, self.group, self.operator, self.clock, "netted" if self.prosumer else "import"

    @property
    def cycle(self) -> tuple[str, int]:
        return self.metering, self.billing_months


class GasPoint(AnyPoint):
    commodity: ClassVar[str] = "gas"
    metering: ClassVar[str] = "register"
    measurement: ClassVar[tuple[str, ...]] = ("register",)
    cycle: ClassVar[None] = None

    id: PointId
    area: Id
    capacity: Positive = Field(description="kWh/h")
    readings_per_year: int = Field(ge=1, le=12)
    customer_readings: bool = False
    annual_kwh: Quantity | None = None
    operator: Id | None = Field(default=None, description="With `distribution_group`, names a gas network tariff.")
    distribution_group: Id | None = None


def _commodity(point: object) -> str:
    is_gas = bool({"area", "capacity"} & point.keys()) if isinstance(point, dict) else isinstance(point, GasPoint)
    return "<gas>" if is_gas else "<electricity>"


Point = PowerPoint | GasPoint
TaggedPoint = Annotated[
    Annotated[PowerPoint, Tag("<electricity>")] | Annotated[GasPoint, Tag("<gas>")], Discriminator(_commodity)
]
