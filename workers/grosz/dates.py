"""Months, periods and Polish days. A period includes both of its ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from pydantic_core import core_schema

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
# Open ends, far outside any date that a message may carry, with room for arithmetic.
ALWAYS = date(1990, 1, 1)
NEVER = date(2200, 1, 1)
QUARTER_SECONDS = 900
T = TypeVar("T")


@dataclass(frozen=True, order=True, slots=True)
class Month:
    first: date
    last: date = field(compare=False)
    period: Period = field(init=False, compare=False, repr=False)
    _text: str = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_text", self.first.isoformat()[:7])
        object.__setattr__(self, "period", Period(self.first, self.last))

    @staticmethod
    @cache
    def of(day: date) -> Month:
        return _month(day.year * 12 + day.month - 1)

    @staticmethod
    def parse(text: str) -> Month:
        return Month.of(date.fromisoformat(f"{text}-01"))

    def __hash__(self) -> int:
        return self.first.toordinal()

    def __add__(self, months: int) -> Month:
        return _month(self.first.year * 12 + self.first.month - 1 + months)

    def __sub__(self, months: int) -> Month:
        return self + -months

    def since(self, earlier: Month) -> int:
        return (self.first.year - earlier.first.year) * 12 + self.first.month - earlier.first.month

    def day(self, number: int) -> date:
        return self.first.replace(day=min(number, self.last.day))

    def __str__(self) -> str:
        return self._text

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        text = core_schema.no_info_after_validator_function(
            cls.parse, core_schema.str_schema(pattern=r"^20[0-9]{2}-(0[1-9]|1[0-2])$")
        )
        return core_schema.json_or_python_schema(
            json_schema=text,
            python_schema=core_schema.union_schema([core_schema.is_instance_schema(cls), text]),
            serialization=core_schema.to_string_ser_schema(),
        )


@cache
def _month(count: int) -> Month:
    following = count + 1
    return Month(date(count // 12, count % 12 + 1, 1), date(following // 12, following % 12 + 1, 1) - DAY)


class Period(NamedTuple):
    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def overlap(self, other: Period) -> Period | None:
        return self.between(other.first, other.last)

    def between(self, first: date, last: date) -> Period | None:
        """Those of its days. Most periods lie wholly inside, and are not built anew."""
        if first <= self.first <= self.last <= last:
            return self
        first, last = first if first > self.first else self.first, last if last < self.last else self.last
        return Period(first, last) if first <= last else None

    def each_day(self) -> Iterator[date]:
        return map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal() + 1))

    def months(self) -> Iterator[Month]:
        month = Month.of(self.first)
        yield month
        while month.last < self.last:
            month += 1
            yield month

    def a_year_before(self) -> Period:
        return _a_year_before(self)

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


@lru_cache(4096)
def _a_year_before(period: Period) -> Period:
    return Period(add_months(period.first, -12), add_months(period.last + DAY, -12) - DAY)


def cut(period: Period, days: Iterable[date]) -> tuple[Period, ...]:
    """A new piece starts on each of these days."""
    starts = sorted({period.first, *filter(period.holds, days)})
    return tuple(Period(a, b - DAY) for a, b in zip(starts, [*starts[1:], period.last + DAY], strict=True))


def stretches(
    pieces: Iterable[Period], of: Callable[[Period], T | None], same: Callable[[T], object] = lambda value: value
) -> list[tuple[Period, T]]:
    """Joins neighbouring pieces for as long as their values are the same. A piece with no value is left out."""
    joined: list[tuple[Period, T]] = []
    for piece in pieces:
        if (value := of(piece)) is None:
            continue
        if joined and same(joined[-1][1]) == same(value) and joined[-1][0].last + DAY == piece.first:
            joined[-1] = Period(joined[-1][0].first, piece.last), joined[-1][1]
        else:
            joined.append((piece, value))
    return joined


@cache
def add_months(day: date, months: int) -> date:
    return (Month.of(day) + months).day(day.day)


def local_day(instant: datetime) -> date:
    return instant.astimezone(WARSAW).date()


def today() -> date:
    """For the edges only: the core is told the day."""
    return datetime.now(WARSAW).date()


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min, WARSAW)


@cache
def first_quarter(day: date) -> int:
    """The day's first quarter-hour, counted from 1970. Days have 92, 96 or 100 of them."""
    return int(midnight(day).timestamp()) // QUARTER_SECONDS


@cache
def _day_of_hour(hour: int) -> date:
    return datetime.fromtimestamp(hour * 3600, WARSAW).date()


def day_of_quarter(quarter: int) -> date:
    return _day_of_hour(quarter // 4)


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to import, and many commands never ask.

    return frozenset(holidays.country_holidays("PL", years=year))


def is_holiday(day: date) -> bool:
    return day in _holidays(day.year)


def is_working_day(day: date) -> bool:
    return day.weekday() < 5 and not is_holiday(day)


@cache
def due_date(start: date, days: int) -> date:
    """So many days on, moved past Saturdays, Sundays and holidays."""
    day = start + timedelta(days=days)
    while not is_working_day(day):
        day += DAY
    return day
