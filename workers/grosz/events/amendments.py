"""Input on `billing.contracts` that changes a contract's terms from a day. The subject is the contract."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from grosz.events.contracts import MAX_POINTS, ContractEvent, CustomerUnit, TaggedPoint
from grosz.events.envelope import Data
from grosz.events.prosumers import Prosumer
from grosz.events.tax_numbers import Country, EuVat, ForeignTaxId
from grosz.events.values import Day, Email, Fee, Id, Nip, PointId, Positive, PricePerKwh, Quantity, Text


class Changes(Data):
    """What is left out stays as it is. `null` removes what may be absent."""

    removable: ClassVar[frozenset[str]] = frozenset()

    @property
    def given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).model_fields if name in self.model_fields_set}

    @model_validator(mode="after")
    def _removes_only_what_may_be_absent(self) -> Self:
        for name, value in self.given.items():
            if value is None and name not in self.removable:
                raise ValueError(f"{name}: cannot be removed; leave it out to keep it as it is")
        return self


class CustomerChanges(Changes):
    removable = frozenset({"email", "nip", "eu_vat", "tax_id", "country", "unit"})

    id: Id | None = Field(default=None, description="It cannot change: another person needs another contract.")
    name: Text | None = None
    address: Text | None = None
    email: Email | None = None
    nip: Nip | None = None
    eu_vat: EuVat | None = None
    tax_id: ForeignTaxId | None = None
    country: Country | None = None
    unit: CustomerUnit | None = None


class PointChanges(Changes):
    """The fields are those of a point in `contract.signed`."""

    removable = frozenset({"address", "annual_kwh", "remote_read", "operator", "distribution_group", "prosumer"})

    id: PointId
    address: Text | None = None
    annual_kwh: Quantity | None = None
    operator: Id | None = None
    group: Id | None = None
    metering: Literal["register", "interval"] | None = None
    billing_months: int | None = Field(default=None, ge=1, le=12)
    clock: Literal["local", "winter"] | None = None
    phases: Literal[1, 3] | None = None
    remote_read: bool | None = None
    prepaid: bool | None = None
    prosumer: Prosumer | None = Field(default=None, description="It replaces the earlier one whole.")
    area: Id | None = None
    capacity: Positive | None = None
    readings_per_year: int | None = Field(default=None, ge=1, le=12)
    customer_readings: bool | None = None
    distribution_group: Id | None = None


class Amendment(Changes):
    removable = frozenset({"prices", "trade_fee", "cap_eligible", "comprehensive", "last_day"})

    start: Day = Field(alias="from", description="The first day of the new terms. It may lie in the past.")
    offer: Id | None = Field(default=None, description="A new one drops the old one's prices, fee, package and list.")
    prices: dict[Id, PricePerKwh] | None = Field(default=None, description="They replace all the earlier ones.")
    trade_fee: Fee | None = None
    e_invoice: bool | None = None
    package: bool | None = None
    cap_eligible: bool | None = None
    comprehensive: bool | None = None
    payment_days: int | None = Field(default=None, ge=0, le=365)
    last_day: Day | None = Field(default=None, description="The end of a fixed term. `null` makes it open-ended.")
    customer: CustomerChanges | None = None
    points: list[PointChanges] = Field(default=[], max_length=MAX_POINTS)
    points_added: list[TaggedPoint] = Field(default=[], max_length=MAX_POINTS, description="Supplied from `from`.")
    points_removed: list[PointId] = Field(default=[], max_length=MAX_POINTS, description="Supplied to the day before.")

    @model_validator(mode="after")
    def _names_each_point_once(self) -> Self:
        ids = [*(point.id for point in self.points), *(point.id for point in self.points_added), *self.points_removed]
        if len(set(ids)) < len(ids):
            raise ValueError("a point is listed twice among points, points_added and points_removed")
        return self


class ContractAmended(ContractEvent):
    """New terms from a day. Earlier days keep the earlier terms."""

    type: Literal["contract.amended"]
    data: Amendment
