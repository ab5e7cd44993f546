"""All that decides an amount, other than the facts."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from grosz.dates import is_working_day
from grosz.tariffs.dated import ConfigTable, Dated, Rate, Schedule
from grosz.tariffs.interest import InterestRates
from grosz.tariffs.networks import Distribution
from grosz.tariffs.offers import Offer
from grosz.tariffs.prosumers import ProsumerLaw
from grosz.tariffs.seller import SellerProfile
from grosz.tariffs.zones import ZonePlan

ExciseClass = Literal["household", "business", "heating", "exempt", "engine"]


class Taxes(ConfigTable):
    vat: dict[Literal["electricity", "gas"], Schedule[Rate]]
    excise: dict[ExciseClass, Schedule[Rate]]
    cap: Schedule[Rate]
    freeze: Schedule[Dated]


class Exchange(ConfigTable):
    closed: tuple[date, ...] = ()
    open: tuple[date, ...] = ()

    def has_session(self, day: date) -> bool:
        return day in self.open or (is_working_day(day) and day not in self.closed)


def _checked_series(name: str) -> str:
    if not re.fullmatch(r"[^/]+/20[0-9]{2}", name):
        raise ValueError('should be a series and a year in quotes, like "FV/2026"')
    return name


SeriesYear = Annotated[str, AfterValidator(_checked_series)]


class Settings(ConfigTable):
    invoice_series: str = Field(pattern=r"^[A-Z][A-Z0-9-]{0,15}$")
    correction_series: str = Field(pattern=r"^[A-Z][A-Z0-9-]{0,15}$")
    payments_are_fed: bool
    correction_limit: int = Field(ge=0)
    old_charge_months: int = Field(ge=1, le=240)
    overdue_after_day: int = Field(ge=1, le=28)
    max_estimates: int = Field(ge=0)
    implausible_gross: Decimal = Field(gt=0)
    implausible_kwh: int = Field(ge=0)
    implausible_factor: int = Field(ge=1)
    deposit_pays_own_month: bool = False
    prosumer_excise_line: bool = False
    restatement_needs_approval: bool = False
    charge_interest: bool = False
    interest_from: date | None = None
    first_numbers: dict[SeriesYear, Annotated[int, Field(ge=1, lt=10**9)]] = {}

    @model_validator(mode="after")
    def _continues_its_own_series(self) -> Self:
        for name in self.first_numbers:
            if name.partition("/")[0] not in (self.invoice_series, self.correction_series):
                raise ValueError(
                    f"first_numbers: {name} is in neither {self.invoice_series} nor {self.correction_series}"
                )
        return self


def _distinct_zones(zones: tuple[str, ...]) -> tuple[str, ...]:
    if not zones or len(set(zones)) < len(zones):
        raise ValueError("a group needs one or more zones, each named once")
    return zones


class Rulebook(ConfigTable):
    seller: SellerProfile
    settings: Settings
    offers: dict[str, Offer]
    taxes: Taxes
    exchange: Exchange
    groups: dict[str, Annotated[tuple[str, ...], AfterValidator(_distinct_zones)]]
    zones: dict[str, dict[str, Schedule[ZonePlan]]]
    distribution: Distribution
    prosumers: ProsumerLaw | None = None
    interest: InterestRates = InterestRates()

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same figures, however the files are commented or spaced."""
        return sha256(self.model_dump_json().encode()).hexdigest()[:12]

    def bills_as(self, earlier: "Rulebook") -> bool:
        """Whether every period that the earlier one billed costs the same by this one."""
        tables = ("settings", "taxes", "exchange", "groups", "zones", "distribution")
        return (
            all(getattr(self, name) == getattr(earlier, name) for name in tables)
            and all(self.offers.get(name) == offer for name, offer in earlier.offers.items())
            and earlier.prosumers in (None, self.prosumers)
            and self.seller.operators == earlier.seller.operators
        )

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if fault := next(self._faults(), None):
            raise ValueError(fault)
        return self

    def _faults(self) -> Iterator[str]:
        for operator, groups in self.zones.items():
            for group, plan in ((group, plan) for group, plans in groups.items() for plan in plans):
                yield from self._zone_faults(f"zones.{operator}.{group}", group, set(plan.in_words()))
        for operator, network in self.distribution.operators.items():
            for group, rates in ((group, step) for group, each in network.groups.items() for step in each.variable):
                yield from self._zone_faults(
                    f"distribution.operators.{operator}.groups.{group}", group, set(rates.values)
                )
        for name, offer in self.offers.items():
            for group in (group for group in offer.groups or () if group not in self.groups):
                yield f"offers.{name}: {group} is not listed under [groups]"
            listed = [component.split(".")[1:] for component in offer.components if component.startswith("standard.")]
            for group in {path[0] for path in listed}:
                yield from self._zone_faults(f"offers.{name}", group, {p[-1] for p in listed if p[0] == group})

    def _zone_faults(self, place: str, group: str, zones: set[str]) -> Iterator[str]:
        if group not in self.groups:
            yield f"{place}: {group} is not listed under [groups]"
        elif zones != set(self.groups[group]):
            yield f"{place}: the zones of {group} are {', '.join(self.groups[group])}, not {', '.join(sorted(zones))}"
