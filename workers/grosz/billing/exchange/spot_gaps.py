"""Which spot prices should have come by now, and have not."""

from datetime import date
from typing import NamedTuple, get_args

from grosz.billing.exchange.spot import RCEM, RCEM_DAY, SpotMarket
from grosz.dates import Month
from grosz.events.spot import SpotIndex

INDEXES: tuple[str, ...] = (*get_args(SpotIndex), RCEM)
# An index with no price for so many months before this one is taken not to be fed.
_MONTHS_WATCHED = 3


class SpotGaps(NamedTuple):
    name: str
    missing: list[str]
    """Days that lack any price, or for RCEm, months."""


def spot_gaps(spot: SpotMarket, today: date) -> list[SpotGaps]:
    """In recent months, for each index. One that is not fed lacks nothing here: a point that needs it is held."""
    months = [Month.of(today) - back for back in range(_MONTHS_WATCHED, -1, -1)]
    fed = {index for index in INDEXES for month in months if month in spot.months(index)}
    return [
        SpotGaps(index, [each for month in months if index in fed for each in missing_in(spot, index, month, today)])
        for index in INDEXES
    ]


def missing_in(spot: SpotMarket, index: str, month: Month, today: date) -> list[str]:
    """From the index's first price on, and up to what was published by yesterday."""
    first = min(spot.months(index))
    if month < first:
        return []
    if index == RCEM:
        return [str(month)] if month not in spot.rcem and today > (month + 1).day(RCEM_DAY) else []
    days = spot.days_missing(index, month)
    began = next((day for day in month.period.each_day() if day not in days), today) if month == first else month.first
    return [str(day) for day in days if began <= day < today]
