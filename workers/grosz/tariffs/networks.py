"""The network operators' distribution rates."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, TypeAdapter, ValidationError, model_validator

from grosz.events.invoices import Grade
from grosz.tariffs.dated import ConfigTable, Dated, Figure, Schedule

_DATE = TypeAdapter(date)


class Yearly(Dated):
    """Ends with its year unless it says otherwise, so last year's rate is never billed by oversight."""

    @model_validator(mode="before")
    @classmethod
    def _ends_with_its_year(cls, entry: object) -> object:
        if isinstance(entry, dict) and "until" not in entry:
            with suppress(ValidationError):  # The field's own check will name it.
                return {"until": date(_DATE.validate_python(entry.get("from")).year, 12, 31), **entry}
        return entry


class YearlyRate(Yearly):
    value: Figure


class YearlyRates(Yearly):
    """A rate for each zone, band, number of phases or length of period."""

    values: dict[str, Figure]
    unconfirmed: tuple[str, ...] = ()

    def grade_of(self, key: str) -> Grade:
        return "unconfirmed" if key in self.unconfirmed else self.grade

    def band(self, yearly_kwh: Decimal | int) -> str:
        """The first of `under_N`, `to_N` and `above` that holds the use."""
        for name in self.values:
            kind, _, limit = name.partition("_")
            if kind == "above" or yearly_kwh < int(limit) or (kind == "to" and yearly_kwh == int(limit)):
                return name
        raise AssertionError("validated bands end with `above`")


def _has_rising_bands(rates: YearlyRates) -> YearlyRates:
    *bounded, top = list(rates.values) or [""]
    limits = [int(found[2]) for name in bounded if (found := re.fullmatch(r"(under|to)_([0-9]+)", name))]
    if top != "above" or len(limits) < len(bounded) or limits != sorted(limits):
        raise ValueError("values: bands rise and end with `above`, like under_500, to_1200, above")
    return rates


Bands = Annotated[YearlyRates, AfterValidator(_has_rising_bands)]


class National(ConfigTable):
    quality: Schedule[YearlyRate]
    oze: Schedule[YearlyRate]
    cogeneration: Schedule[YearlyRate]
    transitional: Schedule[Bands]
    capacity: Schedule[Bands]
    subscription: Schedule[YearlyRate]


class GroupRates(ConfigTable):
    variable: Schedule[YearlyRates] = ()
    fixed: Schedule[YearlyRates] = ()


class Operator(ConfigTable):
    groups: dict[str, GroupRates] = {}
    subscription: Schedule[YearlyRates] = ()
    subscription_remote: Schedule[YearlyRates] = ()


class GasRates(Yearly):
    """In złoty: a kWh, and either a month or a kWh/h of capacity for an hour."""

    variable: Figure
    fixed_monthly: Figure | None = None
    fixed_hourly: Figure | None = None

    @model_validator(mode="after")
    def _has_one_fixed_part(self) -> "GasRates":
        if (self.fixed_monthly is None) == (self.fixed_hourly is None):
            raise ValueError("give either fixed_monthly or fixed_hourly")
        return self


class Distribution(ConfigTable):
    national: National
    operators: dict[str, Operator]
    gas: dict[str, dict[str, Schedule[GasRates]]] = {}
