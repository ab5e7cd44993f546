"""From a day's use and export to its `meter.intervals` events."""

from collections.abc import Iterator, Sequence
from datetime import date, time
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from grosz.imports.drafts import LATE, Draft, Place
from grosz.imports.formats.meters.intervals.energy import GAP
from grosz.imports.formats.stamps import start_of


class Stretch(NamedTuple):
    """Part of a day in intervals of one length."""

    minutes: int
    first: int
    """How many such intervals after midnight it starts."""
    milliwatt_hours: Sequence[int]

    @property
    def end(self) -> int:
        return self.first + len(self.milliwatt_hours)

    def overlaps(self, other: "Stretch") -> bool:
        return self.minutes == other.minutes and self.first < other.end and other.first < self.end

    def widened_to(self, other: "Stretch") -> "Stretch":
        before, after = [GAP] * (self.first - other.first), [GAP] * (other.end - self.end)
        return Stretch(self.minutes, min(self.first, other.first), [*before, *self.milliwatt_hours, *after])

    def emptied(self) -> "Stretch":
        return self._replace(milliwatt_hours=[GAP] * len(self.milliwatt_hours))


class MeterDay(NamedTuple):
    point: str
    day: date
    use: Sequence[Stretch]
    export: Sequence[Stretch]

    def drafts(self, place: Place, *, at: time = LATE) -> Iterator[Draft]:
        """One event, unless the length changes within the day."""
        pairs = self._pairs() if self.export else zip(self.use, repeat(None))
        for position, (use, export) in enumerate(pairs):
            start, about = _start_and_about(self.day, at, use.minutes * use.first, position, bool(self.use))
            data = {"start": start, "minutes": use.minutes, "wh": _watt_hours(use.milliwatt_hours)}
            if export:
                data["export_wh"] = _watt_hours(export.milliwatt_hours)
            yield Draft(place, "meter.intervals", self.point, self.day, data, about, at)

    def _pairs(self) -> Iterator[tuple[Stretch, Stretch | None]]:
        """Export that no use goes with is sent beside gaps, which replace nothing."""
        unpaired = [export for export in self.export if max(export.milliwatt_hours) != GAP]
        for use in self.use:
            if export := next(filter(use.overlaps, unpaired), None):
                unpaired.remove(export)
                yield use.widened_to(export), export.widened_to(use)
            else:
                yield use, None
        yield from ((export.emptied(), export) for export in unpaired)


@lru_cache(4096)
def _start_and_about(day: date, at: time, minutes_in: int, position: int, has_use: bool) -> tuple[str, str]:
    part = f", part {position + 1}" if position else ""
    version = f", version {at.microsecond + 1}" if at.microsecond else ""
    return start_of(day, minutes_in=minutes_in), f"{'use' if has_use else 'export'} on {day}{part}{version}"


def _watt_hours(milliwatt_hours: Sequence[int]) -> list[int | None]:
    """Rounds the running total, not each value, so that the day's sum is kept."""
    exact: list[int | None] = [value // 1000 for value in milliwatt_hours if not value % 1000]
    if len(exact) == len(milliwatt_hours):  # No value has a fraction, and none is a gap.
        return exact
    whole: list[int | None] = []
    total = given = 0
    for value in milliwatt_hours:
        if value == GAP:
            whole.append(None)
        else:
            total += value
            whole.append((total + 500) // 1000 - given)
            given = (total + 500) // 1000
    return whole
