"""What the seller sells: each offer's pricing model, prices and deadlines."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from grosz.events.contracts import GasPoint
from grosz.tariffs.dated import ConfigTable, Date, Dated, Figure, Schedule
from grosz.tariffs.models import MODELS, ModelName, ModelTraits
from grosz.tariffs.prosumers import SpotTerms

Count = Annotated[int, Field(ge=0, le=366)]


class Deadlines(ConfigTable):
    """`_months` count from the month of the event."""

    switch_months: Count
    standard_minimum_months: Count
    package_ends_months: Count
    k_rises_months: Count
    trade_fee_months: Count
    paper_months: Count
    termination_months: Count
    holiday_days: Count
    change_notice_days: Count
    change_notice_full_months: Count
    objection_days: Count | Literal["until_effective"]
    documents_days: Count
    previous_invoice_months: Count
    tell_customer_days: Count
    reading_due_day: int = Field(ge=1, le=28)


class Formula(ConfigTable):
    """How a month's Cx comes from the exchange's sessions."""

    lead_months: int = Field(ge=1, le=12)
    from_day: int = Field(ge=1, le=28)
    sessions: int = Field(ge=1, le=20)
    factor: Figure


class GasGroup(ConfigTable):
    name: str
    above_capacity: Figure = Decimal(0)
    max_capacity: Figure | None = None
    readings_per_year: tuple[int, ...] | None = None
    customer_readings: bool = False


class PriceList(Dated):
    """Only the components that change need to be given."""

    set: dict[str, Figure]


class Offer(ConfigTable):
    model: ModelName
    name: str
    start: Date = Field(alias="from")
    groups: tuple[str, ...] | None = None
    comprehensive: bool = False
    deadlines: Deadlines
    prices: Schedule[PriceList] = ()
    formula: Formula | None = None
    spot: Schedule[SpotTerms] = ()
    listed_index: dict[int, Figure] = {}
    gas_groups: tuple[GasGroup, ...] = ()
    mean_heat_up_to: Figure = Decimal(0)

    @property
    def traits(self) -> ModelTraits:
        return MODELS[self.model]

    @property
    def commodity(self) -> Literal["electricity", "gas"]:
        return self.traits.commodity

    @property
    def components(self) -> dict[str, Decimal]:
        """The prices that the offer has, as it starts."""
        return self.prices[0].set if self.prices else {}

    @property
    def has_package(self) -> bool:
        return "package_fee" in self.components

    @property
    def standard_groups(self) -> set[str]:
        """The tariff groups that its Standard list has prices for."""
        return {name.split(".")[1] for name in self.components if name.startswith("standard.")}

    def gas_group(self, point: GasPoint, capacity: Decimal) -> str | None:
        """The first group that fits."""
        for group in self.gas_groups:
            if not group.above_capacity < capacity <= (group.max_capacity or capacity):
                continue
            is_read_so = point.readings_per_year in (group.readings_per_year or ())
            if group.readings_per_year is None or (group.customer_readings if point.customer_readings else is_read_so):
                return group.name
        return None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if fault := next(self._faults(), None):
            raise ValueError(fault)
        return self

    def _faults(self) -> Iterator[str]:
        if self.traits.has_formula != (self.formula is not None):
            yield "formula: a market offer needs one, and no other offer has one"
        if self.traits.follows_spot != bool(self.spot):
            yield "spot: a dynamic offer needs it, and no other offer has it"
        if any(terms.start.day != 1 and terms.start > self.start for terms in self.spot):
            yield "spot: a month has one price, so new terms start on its first day"
        if self.traits.has_gas_groups and not self.gas_groups:
            yield "gas_groups: missing"
        if self.prices and self.prices[0].start > self.start:
            yield "prices: the first list must hold from the offer's first day"
        required = set(self.traits.required) | {f"subscription.{group.name}" for group in self.gas_groups}
        if "k_with_package" in self.components or (self.has_package and "k_without_package" in self.components):
            required |= {"k_with_package", "k_without_package", "package_fee"}
        for name in sorted(required - self.components.keys()):
            yield f"prices: {name} is missing from the first list"
        for name in sorted(self.components.keys() - required):
            if not self.traits.allows(name):
                yield f"prices: a {self.model} offer has no component {name}"
        for name, value in (item for prices in self.prices for item in prices.set.items()):
            if fault := self.price_fault(name, value):
                yield f"prices: {name}: {fault}"

    def price_fault(self, component: str, value: Decimal) -> str | None:
        if component not in self.components:
            return f"not a price of this offer, which has {', '.join(self.components) or 'none of its own'}"
        places = 2 if is_monthly(component) else self.traits.price_places
        if value != round(value, places):
            return f"may have at most {places} decimals"
        return "too high for a price in zł/kWh" if value >= 10 and not is_monthly(component) else None


def is_monthly(component: str) -> bool:
    return component.endswith("_fee") or component.startswith("subscription.")
