"""Who sells, and what its invoices must tell customers."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator
from stdnum import iban
from stdnum.pl import regon

from grosz.events.disclosures import Disclosures, FuelMix
from grosz.events.output import Seller
from grosz.events.values import Email, Nip, Text
from grosz.tariffs.dated import ConfigTable

Fuel = Literal[
    "hard_coal",
    "lignite",
    "natural_gas",
    "nuclear",
    "biomass",
    "biogas",
    "geothermal",
    "wind",
    "solar",
    "hydro",
    "other",
]
_OF_ALL_ENERGY = ("hotline", "typical_use", "efficiency")
_OF_ELECTRICITY = ("switching", "disputes", "comparison", "outage_hours", "emissions")
_OF_THE_COMPANY = ("company", "krs", "regon", "bdo")
# Shares are published rounded, so their sum may miss 100 by a little.
_ROUNDING = Decimal("0.5")


def _checked_account(number: str) -> str:
    compact = iban.compact(number if number.lstrip()[:2].isalpha() else f"PL{number}")
    if not iban.is_valid(compact):
        raise ValueError("not a valid bank account: 26 digits, or an IBAN")
    return compact


def _checked_prefix(prefix: str) -> str:
    digits = "".join(prefix.split())
    if not (digits.isascii() and digits.isdigit() and 8 <= len(digits) <= 20):
        raise ValueError("should be the 8 to 20 digits that all virtual accounts have after their two check digits")
    return digits


def _checked_regon(number: str) -> str:
    if not (number.isascii() and regon.is_valid(number)):
        raise ValueError("not a valid REGON: 9 or 14 digits, the last a check digit")
    return regon.compact(number)


def _whole_mix(shares: dict[Fuel, Decimal]) -> dict[Fuel, Decimal]:
    if abs((total := sum(shares.values(), Decimal())) - 100) > _ROUNDING:
        raise ValueError(f"the shares are percentages, and add up to {total}, not 100")
    return shares


# Each invoice carries these, so they are a link or a sentence, and no leaflet.
_Line = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300, pattern=r"^[^\x00]*$")]
_Hours = Annotated[int, Field(ge=0, le=8784)]
_Year = Annotated[int, Field(ge=2000, le=2099)]
_Mix = Annotated[dict[Fuel, Annotated[Decimal, Field(ge=0, le=100, decimal_places=3)]], AfterValidator(_whole_mix)]


class OutageLimits(ConfigTable):
    planned: _Hours
    unplanned: _Hours
    planned_a_year: _Hours
    unplanned_a_year: _Hours

    @model_validator(mode="after")
    def _one_is_within_all(self) -> Self:
        if self.planned > self.planned_a_year or self.unplanned > self.unplanned_a_year:
            raise ValueError("one outage may not last longer than all of a year's")
        return self


class SellerFacts(ConfigTable):
    is_sample: bool = False
    hotline: _Line | None = None
    switching: _Line | None = None
    disputes: _Line | None = None
    comparison: _Line | None = None
    outage_hours: OutageLimits | None = None
    fuel_mix: dict[_Year, _Mix] = {}
    emissions: _Line | None = None
    typical_use: _Line | None = None
    efficiency: _Line | None = None
    company: _Line | None = None
    krs: Annotated[str, StringConstraints(pattern=r"^[0-9]{10}$")] | None = None
    regon: Annotated[str, AfterValidator(_checked_regon)] | None = None
    bdo: Annotated[str, StringConstraints(pattern=r"^[0-9]{9}$")] | None = None

    def mix_before(self, year: int) -> FuelMix | None:
        """Last year's. Until that is published, the latest, which an invoice prints under its own year."""
        latest = max((known for known in self.fuel_mix if known < year), default=None)
        if latest is None:
            return None
        return FuelMix(year=latest, percent={fuel: share for fuel, share in self.fuel_mix[latest].items() if share})


class SellerProfile(ConfigTable):
    name: Text
    address: Text
    nip: Nip
    account: Annotated[str, AfterValidator(_checked_account)]
    virtual_account_prefix: Annotated[str, AfterValidator(_checked_prefix)] | None = None
    former_account_prefixes: tuple[Annotated[str, AfterValidator(_checked_prefix)], ...] = ()
    email: Email
    phone: Text | None = None
    staff_email: Email
    insurer_name: Text
    insurer_email: Email
    operators: tuple[str, ...] = Field(description="The network operators that the seller has agreements with.")
    is_sample: bool = False
    disclosures: SellerFacts = SellerFacts()

    @cached_property
    def public(self) -> Seller:
        return Seller.model_validate(self.model_dump())

    def disclosed(self, commodity: str, issued: date) -> Disclosures:
        """What an invoice of this day carries."""
        key = commodity, issued.year
        if key not in self._disclosed:
            self._disclosed[key] = self._disclose(*key)
        return self._disclosed[key]

    def advice(self, today: date) -> str | None:
        """For whoever runs Grosz, where invoices lack something of the seller's."""
        if self.is_sample:
            return "The seller is a sample. Give your own with --config DIR."
        if self.disclosures.is_sample:
            return "Invoices leave out [seller.disclosures], which is the sample's. Give your own, without is_sample."
        if missing := ", ".join(self._undisclosed(today)):
            return f"Invoices lack facts that the law asks for. Give them under [seller.disclosures]: {missing}."
        return None

    def _undisclosed(self, today: date) -> Iterator[str]:
        needed = (*_OF_ALL_ENERGY, *(_OF_ELECTRICITY if self.operators else ()))
        yield from (key for key in needed if getattr(self.disclosures, key) is None)
        if self.operators and today.year - 1 not in self.disclosures.fuel_mix:
            yield f"fuel_mix.{today.year - 1}"

    @cached_property
    def _disclosed(self) -> dict[tuple[str, int], Disclosures]:
        return {}

    @property
    def _own_facts(self) -> SellerFacts:
        """A real seller that began from a copy of the sample's file has not thereby given its facts."""
        return SellerFacts() if self.disclosures.is_sample and not self.is_sample else self.disclosures

    def _disclose(self, commodity: str, year: int) -> Disclosures:
        facts, is_power = self._own_facts, commodity == "electricity"
        given = facts.model_dump(include={*_OF_ALL_ENERGY, *_OF_THE_COMPANY, *(_OF_ELECTRICITY if is_power else ())})
        mix = facts.mix_before(year) if is_power else None
        return Disclosures(**given, fuel_mix=mix, is_sample=facts.is_sample or None)
