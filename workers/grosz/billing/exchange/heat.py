"""Each settlement area's heat of combustion by month, and the factor that turns m³ into kWh."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from grosz.billing.holds import Held
from grosz.dates import Month
from grosz.events.envelope import Event, standing
from grosz.events.invoices import HeatUsed
from grosz.events.quotes import HeatValue
from grosz.money import rounded


class Conversion(NamedTuple):
    wk: Decimal
    heat_values: tuple[HeatUsed, ...]


class HeatValues:
    def __init__(self, facts: Iterable[Event]) -> None:
        said = standing((f for f in facts if isinstance(f, HeatValue)), lambda fact: (fact.subject, fact.data.month))
        self.kwh_per_m3: dict[tuple[str, Month], Fraction] = {key: fact.data.kwh for key, fact in said.items()}

    def mean(self, area: str, weights: Mapping[Month, int | None]) -> Conversion:
        """A month's weight is its days, or None in a plain mean. It is rounded once, after the mean."""
        if missing := [str(month) for month in weights if (area, month) not in self.kwh_per_m3]:
            raise Held("heat_value_missing", f"Area {area} has no heat value for {', '.join(missing)}.")
        values = {month: self.kwh_per_m3[area, month] for month in weights}
        weighted = sum(values[month] * (days or 1) for month, days in weights.items())
        used = (HeatUsed(month=m, kwh_per_m3=rounded(values[m], 6), days=days) for m, days in weights.items())
        return Conversion(rounded(Fraction(weighted, sum(days or 1 for days in weights.values())), 3), tuple(used))
