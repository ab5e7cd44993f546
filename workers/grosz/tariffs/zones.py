"""Which hours belong to which zone."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from grosz.dates import is_holiday, is_working_day
from grosz.tariffs.dated import ConfigTable, Dated

Hour = Annotated[int, Field(ge=0, le=24)]
SUMMER_MONTHS = range(4, 10)


class ZoneRule(ConfigTable):
    zone: str
    hours: tuple[tuple[Hour, Hour], ...] = ((0, 24),)
    days: Literal["all", "working", "free", "sundays_and_holidays"] = "all"
    season: Literal["all", "summer", "winter"] = "all"

    def covers(self, day: date, hour: int) -> bool:
        in_hours = any(a <= hour < b if a < b else hour >= a or hour < b for a, b in self.hours)
        in_season = self.season == "all" or (day.month in SUMMER_MONTHS) == (self.season == "summer")
        return in_hours and in_season and self._covers_day(day)

    def _covers_day(self, day: date) -> bool:
        if self.days == "sundays_and_holidays":
            return day.weekday() == 6 or is_holiday(day)
        return self.days == "all" or is_working_day(day) == (self.days == "working")

    def __str__(self) -> str:
        hours = "all hours" if self.hours == ((0, 24),) else " and ".join(f"{a}:00–{b}:00" for a, b in self.hours)
        days = {
            "all": "every day",
            "working": "on working days",
            "free": "on Saturdays, Sundays and holidays",
            "sundays_and_holidays": "on Sundays and holidays",
        }[self.days]
        season = {"all": "", "summer": " from April to September", "winter": " from October to March"}[self.season]
        return f"{hours} {days}{season}"


class ZonePlan(Dated):
    """The first rule that covers an hour names its zone."""

    rules: tuple[ZoneRule, ...] = ()
    otherwise: str

    def zone_at(self, day: date, hour: int) -> str:
        return next((rule.zone for rule in self.rules if rule.covers(day, hour)), self.otherwise)

    def in_words(self) -> dict[str, str]:
        zones = {rule.zone: "; ".join(str(r) for r in self.rules if r.zone == rule.zone) for rule in self.rules}
        return zones | {self.otherwise: "all other hours" if self.rules else "all hours"}
