"""The signing of a contract, with what it brings from another system."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from grosz.events.contracts.base import ContractEvent
from grosz.events.contracts.customers import Customer
from grosz.events.contracts.points import TaggedPoint
from grosz.events.envelope import Data
from grosz.events.values import Day, Fee, Id, Money, PricePerKwh

MAX_POINTS = 5000
PayerNumber = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,16}$")]


class OpenInvoice(Data):
    number: Id
    issue_date: Day
    due_date: Day
    unpaid: Money = Field(gt=0)


class Takeover(Data):
    """What a customer brings from another billing system."""

    on: Day = Field(description="The first day for which Grosz answers. Nobody is told again of what came before.")
    open_invoices: list[OpenInvoice] = Field(default=[], max_length=5000, description="They are the oldest debts.")
    credit: Money | None = Field(default=None, ge=0, description="What the customer has overpaid.")

    @model_validator(mode="after")
    def _names_each_invoice_once(self) -> Self:
        if len({invoice.number for invoice in self.open_invoices}) < len(self.open_invoices):
            raise ValueError("open_invoices: a number is listed twice")
        return self


class Signing(Data):
    offer: Id
    start: Day = Field(description="The first day of supply.")
    customer: Customer
    points: list[TaggedPoint] = Field(min_length=1, max_length=MAX_POINTS)
    prices: dict[Id, PricePerKwh] | None = Field(default=None, description="A fixed offer's net zł/kWh, by zone.")
    trade_fee: Fee | None = Field(default=None, description="A fixed offer's net zł a month.")
    e_invoice: bool = True
    package: bool | None = Field(default=None, description="True by default where the offer has one.")
    cap_eligible: bool | None = Field(default=None, description="True by default for electricity without a NIP.")
    comprehensive: bool | None = Field(default=None, description="Bill distribution too. The offer has the default.")
    documents_pending: bool = False
    payment_days: int = Field(default=14, ge=0, le=365)
    last_day: Day | None = Field(default=None, description="The last day of supply, under a fixed term.")
    takeover: Takeover | None = None
    payer_number: PayerNumber | None = Field(
        default=None, description="Ends the customer's virtual account. By default the contract's id, if all digits."
    )

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.last_day and self.last_day < self.start:
            raise ValueError("last_day: before start")
        return self

    @model_validator(mode="after")
    def _names_each_point_once(self) -> Self:
        if len({point.id for point in self.points}) < len(self.points):
            raise ValueError("points: a point is listed twice")
        return self


class ContractSigned(ContractEvent):
    """A new contract, or the whole of an earlier one restated."""

    type: Literal["contract.signed"]
    data: Signing
