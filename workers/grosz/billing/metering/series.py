"""A point's interval data as one array of integers, from the packed runs in which it came."""

from collections.abc import Sequence
from datetime import date
from operator import itemgetter, sub
from struct import error, pack
from typing import NamedTuple

import numpy as np

from grosz.billing.exchange.quarters import Integers
from grosz.dates import DAY, NEVER, QUARTER_SECONDS, Period, day_of_quarter, first_quarter
from grosz.events.readings import MeterIntervals

GAP = -1
# Where a `Run` holds each.
IMPORT, EXPORT = 6, 7
QUARTER_US = QUARTER_SECONDS * 1_000_000


def end_of_day_us(day: date) -> int:
    """A run counts on a billing day if its `time_us` is below this."""
    return first_quarter(day + DAY) * QUARTER_US


class Run(NamedTuple):
    """A `meter.intervals` event. The first four fields order runs from the weakest statement to the strongest."""

    time_us: int
    sent: int
    id: str
    source: str
    quarter: int
    """Its first quarter-hour, counted from 1970."""
    step: int
    """Quarter-hours in an interval."""
    wh: bytes
    """Little-endian 32-bit integers, with -1 for a gap."""
    export: bytes | None = None

    @staticmethod
    def of(event: MeterIntervals) -> "Run":
        data, time = event.data, event.time
        wh, export = packed_wh(data.wh), packed_wh(data.export_wh) if data.export_wh else None
        time_us = int(time.timestamp()) * 1_000_000 + time.microsecond
        quarter = int(data.start.timestamp()) // QUARTER_SECONDS
        return Run(time_us, event.sent, event.id, event.source, quarter, data.minutes // 15, wh, export)

    @property
    def end(self) -> int:
        return self.quarter + len(self.wh) // 4 * self.step


def packed_wh(wh: list[int | None]) -> bytes:
    try:
        return pack(f"<{len(wh)}i", *wh)
    except error:
        return pack(f"<{len(wh)}i", *(GAP if value is None else value for value in wh))


def runs_known_by(runs: list[Run], day: date) -> tuple[list[Run], date]:
    """The runs that count on a day, and the next day on which another starts to."""
    tomorrow = end_of_day_us(day)
    if later := [run[0] for run in runs if run[0] >= tomorrow]:
        return [run for run in runs if run[0] < tomorrow], day_of_quarter(min(later) // QUARTER_US)
    return runs, NEVER


class Series(NamedTuple):
    quarter: int
    step: int
    units_in_wh: int
    values: Integers

    @staticmethod
    def of(runs: Sequence[Run], channel: int = IMPORT) -> "Series":
        if channel == EXPORT:
            runs = [run for run in runs if run.export]
        if not runs:
            return Series(0, 4, 1, np.empty(0, np.int64))
        if len(runs) == 1:
            (quarter, step, wh) = itemgetter(4, 5, channel)(runs[0])
            return Series(quarter, step, 1, np.frombuffer(wh, "<i4").astype(np.int64))
        in_order = sorted(runs, key=itemgetter(4))
        starts, steps = [run[4] for run in in_order], [run[5] for run in in_order]
        packed = list(map(itemgetter(channel), in_order))
        step = steps[0]
        if steps.count(step) == len(steps) and _each_starts_as_the_last_ends(starts, step, packed):
            return Series(starts[0], step, 1, np.frombuffer(b"".join(packed), "<i4").astype(np.int64))
        ends = (start + len(wh) // 4 * step for start, step, wh in zip(starts, steps, packed, strict=True))
        return _overlaid(runs, channel, starts[0], max(ends))

    def export_of(self, runs: Sequence[Run]) -> "Series":
        """Of the runs that made this series. Where they lay in a row and each has an export, so do the exports."""
        if self.units_in_wh == 1 and runs and all(map(itemgetter(EXPORT), runs)):
            packed = b"".join(map(itemgetter(EXPORT), sorted(runs, key=itemgetter(4))))
            if len(packed) == 4 * len(self.values):
                return Series(self.quarter, self.step, 1, np.frombuffer(packed, "<i4").astype(np.int64))
        return Series.of(runs, EXPORT)

    def during(self, period: Period) -> Integers:
        """One value for each interval of these days, with gaps where the series has none."""
        return self.between(first_quarter(period.first), first_quarter(period.last + DAY))

    def between(self, quarter: int, end_quarter: int) -> Integers:
        start, end = (quarter - self.quarter) // self.step, (end_quarter - self.quarter) // self.step
        if start >= 0 and end <= len(self.values):
            return self.values[start:end]
        values = np.full(end - start, GAP, np.int64)
        held = self.values[max(start, 0) : max(end, 0)]
        values[max(-start, 0) : max(-start, 0) + len(held)] = held
        return values


def _each_starts_as_the_last_ends(starts: list[int], step: int, packed: list[bytes]) -> bool:
    """Of hundreds of runs, only a few differ in their size or in how far off the next one starts."""
    shapes = set(zip(map(len, packed), map(sub, starts[1:], starts), strict=False))
    return all(size // 4 * step == to_next for size, to_next in shapes)


def _overlaid(runs: Sequence[Run], channel: int, start: int, end: int) -> Series:
    """A later value replaces what it overlaps; a gap replaces nothing. An hour counts a fourth in each quarter."""
    values = np.full(end - start, GAP, np.int64)
    for quarter, step, packed in map(itemgetter(4, 5, channel), sorted(runs, key=itemgetter(0, 1, 2, 3))):
        wh = np.frombuffer(packed, "<i4").astype(np.int64)
        wh = np.repeat(wh, 4) if step == 4 else wh * 4
        np.copyto(values[quarter - start : quarter - start + len(wh)], wh, where=wh >= 0)
    return Series(start, 1, 4, values)
