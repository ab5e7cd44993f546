"""Figures that hold from one date to another."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from grosz.dates import ALWAYS, DAY, NEVER
from grosz.events.invoices import Grade

Figure = Annotated[Decimal, Field(ge=0, lt=10**6, decimal_places=8)]
Date = Annotated[date, Field(ge=ALWAYS, le=NEVER)]


class ConfigTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True, defer_build=True)


class Dated(ConfigTable):
    """Holds until its `until`, or until the next one starts."""

    start: Date = Field(alias="from")
    until: Date = NEVER
    grade: Grade = "own"

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.until < self.start:
            raise ValueError("until is before from")
        return self


class Rate(Dated):
    value: Figure


D = TypeVar("D", bound=Dated)


def _in_date_order(steps: tuple[D, ...]) -> tuple[D, ...]:
    if len({step.start for step in steps}) < len(steps):
        raise ValueError("two entries start on the same day")
    return tuple(sorted(steps, key=lambda step: step.start))


Schedule = Annotated[tuple[D, ...], AfterValidator(_in_date_order)]


def in_force(schedule: Sequence[D], day: date) -> D | None:
    for step in reversed(schedule):
        if step.start <= day:
            return step if day <= step.until else None
    return None


def turning_days(*schedules: Iterable[Dated]) -> Iterator[date]:
    """The days on which what is in force may differ from the day before."""
    for schedule in schedules:
        for step in schedule:
            yield step.start
            yield step.until + DAY
