"""A prosumer's import against its export, in each clock hour."""

from typing import NamedTuple

import numpy as np

from grosz.billing.exchange.quarters import Integers
from grosz.billing.metering.calendars import ZoneMasks
from grosz.billing.metering.series import GAP, Series
from grosz.billing.metering.usage import UNITS_IN_WH, Exchanged
from grosz.dates import Period


class Netted(NamedTuple):
    """By the hour. An hour of which either side lacks any part is a gap in all three."""

    taken: Series
    given: Series
    offset: Series
    """What was both imported and exported within the hour."""

    @staticmethod
    def of(imported: Series, exported: Series) -> "Netted":
        start = imported.quarter // 4 * 4
        end = -(-(imported.quarter + len(imported.values) * imported.step) // 4) * 4
        ins, outs = _hourly(imported, start, end), _hourly(exported, start, end)
        offset = np.minimum(ins, outs)
        parts = ins - offset, outs - offset, offset
        if (is_gap := offset < 0).any():
            for part in parts:
                part[is_gap] = GAP
        return Netted(*(Series(start, 4, UNITS_IN_WH, part) for part in parts))

    def exchanged(self, days: Period, zones: tuple[str, ...], layout: ZoneMasks) -> Exchanged:
        """Export is never estimated, so a gap gives nothing."""
        given, offset = np.maximum(self.given.during(days), 0), np.maximum(self.offset.during(days), 0)
        given_by_zone = dict(zip(zones, layout.by_zone_and_day(given).tolist(), strict=True))
        offset_by_zone = dict(zip(zones, layout.by_zone_and_day(offset).tolist(), strict=True))
        return Exchanged(days, given, given_by_zone, offset_by_zone)


def _hourly(series: Series, start: int, end: int) -> Integers:
    """Negative for a gap."""
    values, scale = series.between(start, end), UNITS_IN_WH // series.units_in_wh
    if series.step == 4:
        return values * scale
    a, b, c, d = (values[quarter::4] for quarter in range(4))
    hours: Integers = (a + b + c + d) * scale
    if len(values) and values[values.argmin()] < 0:
        hours[(a | b | c | d) < 0] = GAP
    return hours
