"""From what a meter measured to the whole kWh that are billed."""

from grosz.billing.exchange.heat import Conversion
from grosz.billing.metering.usage import Usage
from grosz.dates import Period
from grosz.money import divide


class Energy:
    """Use in whole kWh. It is rounded as a running total from the period's start, so that lines add up."""

    def __init__(self, usage: Usage, conversion: Conversion | None = None) -> None:
        self.usage = usage
        self.conversion = conversion
        self.zones = {zone: self._kwh(zone, usage.period) for zone in usage.used_before}
        self.total = sum(self.zones.values())

    def kwh(self, zone: str, days: Period) -> int:
        return self.zones[zone] if days == self.usage.period else self._kwh(zone, days)

    def all_kwh(self, days: Period) -> int:
        return self.total if days == self.usage.period else sum(self._kwh(zone, days) for zone in self.zones)

    def _kwh(self, zone: str, days: Period) -> int:
        start, end = self.usage.bounds(days)
        used, denominator = self.usage.used_before[zone], self.usage.denominator
        before, through = divide(used[start], denominator), divide(used[end], denominator)
        if self.conversion is None:
            return through - before
        # Gas is first split into whole m³.
        kwh, m3 = self.conversion.wk.as_integer_ratio()
        return divide(through * kwh, m3) - divide(before * kwh, m3)
