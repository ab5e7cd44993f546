"""From what a meter measured to the whole kWh that are billed."""

from datetime import date

from grosz.billing.exchange.heat import Conversion
from grosz.billing.metering.usage import Usage
from grosz.dates import DAY, Period
from grosz.money import divide


class Energy:
    """Use in whole kWh. It is rounded as a running total from the period's start, so that lines add up."""

    def __init__(self, usage: Usage, conversion: Conversion | None = None) -> None:
        self.usage = usage
        self.conversion = conversion
        self.zones = {zone: self._between(used[0], used[-1]) for zone, used in usage.used_before.items()}
        self.total = sum(self.zones.values())
        self._covered: dict[str, int] = {}
        self._covered_from = usage.period.first

    def cover(self, kwh: dict[str, int], since: date) -> None:
        """A prosumer's store pays for so many of each zone's kWh: the earliest from that day on."""
        self._covered, self._covered_from = kwh, since

    def payable_kwh(self, zone: str, days: Period) -> int:
        """Less those that a store covers."""
        if not self._covered:
            return self.kwh(zone, days)
        return self.kwh(zone, days) - self._covered_to(zone, days.last) + self._covered_to(zone, days.first - DAY)

    def all_payable_kwh(self, days: Period) -> int:
        return sum(self.payable_kwh(zone, days) for zone in self.zones) if self._covered else self.all_kwh(days)

    def _covered_to(self, zone: str, last: date) -> int:
        if last < self._covered_from:
            return 0
        return min(self._covered[zone], self.kwh(zone, Period(self._covered_from, last)))

    def kwh(self, zone: str, days: Period) -> int:
        return self.zones[zone] if days == self.usage.period else self._kwh(zone, days)

    def all_kwh(self, days: Period) -> int:
        return self.total if days == self.usage.period else sum(self._kwh(zone, days) for zone in self.zones)

    def _kwh(self, zone: str, days: Period) -> int:
        start, end = self.usage.bounds(days)
        return self._between(self.usage.used_before[zone][start], self.usage.used_before[zone][end])

    def _between(self, used_before: int, used_through: int) -> int:
        denominator = self.usage.denominator
        before, through = used_before and divide(used_before, denominator), divide(used_through, denominator)
        if self.conversion is None:
            return through - before
        # Gas is first split into whole m³.
        kwh, m3 = self.conversion.wk.as_integer_ratio()
        return divide(through * kwh, m3) - divide(before * kwh, m3)
