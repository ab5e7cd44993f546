"""Payments, and single charges."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grosz.events.contracts.base import ContractEvent
from grosz.events.envelope import Data
from grosz.events.values import Day, Id, Money, PointId, Text


class Payment(Data):
    amount: Money = Field(description="Negative for a refund or a returned payment.")
    invoice: Id | None = None
    reference: Id | None = Field(default=None, description="A later payment with this reference replaces this one.")
    date: Day | None = Field(default=None, description="When the money came, if before the event's day.")


class PaymentReceived(ContractEvent):
    """Money came in."""

    type: Literal["payment.received"]
    data: Payment


class Charge(Data):
    point: PointId
    date: Day
    kind: Literal["distribution", "capacity_overrun", "restriction", "nomination", "other"]
    net: Money
    description: Text | None = None


class ChargePassedThrough(ContractEvent):
    """A network's charge, to go on the customer's invoice."""

    type: Literal["charge.passed_through"]
    data: Charge


class Adjustment(Data):
    point: PointId
    date: Day
    kind: Literal["bonifikata", "goodwill", "fee"]
    net: Money = Field(description="Negative for a credit.")
    description: Text
    reference: Id | None = Field(default=None, description="A later charge with this reference replaces this one.")

    @model_validator(mode="after")
    def _has_the_sign_of_its_kind(self) -> Self:
        if self.net > 0 and self.kind != "fee":
            raise ValueError(f"net: a {self.kind} is a credit, so its net must be negative")
        return self


class ChargeAdded(ContractEvent):
    """A credit or a fee of the seller's own, to go on the customer's invoice."""

    type: Literal["charge.added"]
    data: Adjustment


SingleCharge = ChargePassedThrough | ChargeAdded
