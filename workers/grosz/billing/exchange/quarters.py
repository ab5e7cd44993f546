"""Arrays with a value for each quarter-hour or hour: what prices and meter data have in common."""

from datetime import date, datetime
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from grosz.dates import DAY, QUARTER_SECONDS, WARSAW, Period, first_quarter

Integers = NDArray[np.int64]


@lru_cache(1024)
def clock_quarters(day: date) -> Integers:
    """Each of the day's quarter-hours as the wall clock shows it, from 0 to 95."""
    times = (
        datetime.fromtimestamp(q * QUARTER_SECONDS, WARSAW) for q in range(first_quarter(day), first_quarter(day + DAY))
    )
    return np.array([time.hour * 4 + time.minute // 15 for time in times], np.int64)


def quarters_of(days: Period, *, since: date, step: int = 1) -> slice:
    """Where these days lie among values that begin with the day `since`, and are `step` quarter-hours long."""
    start = first_quarter(since)
    return slice((first_quarter(days.first) - start) // step, (first_quarter(days.last + DAY) - start) // step)


@lru_cache(1024)
def day_starts(days: Period, step: int) -> Integers:
    return np.array([(first_quarter(day) - first_quarter(days.first)) // step for day in days.each_day()], np.int64)


def weighed_by_day(energy: Integers, prices: Integers, days: Period, step: int) -> list[int]:
    """Each day's sum of energy times price, exactly: in Python's own integers where 64 bits might overflow."""
    exact = energy.astype(object) if energy[energy.argmax()] >= 2**31 else energy
    sums: list[int] = np.add.reduceat(exact * prices, day_starts(days, step)).tolist()
    return sums
