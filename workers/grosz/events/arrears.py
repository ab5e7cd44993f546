"""Input on `billing.contracts` about what a customer owes or is owed. The subject is the contract."""

from itertools import pairwise
from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from grosz.events.contracts import ContractEvent
from grosz.events.envelope import Data
from grosz.events.values import Day, Id, Money, Text


class RefundRequest(Data):
    account: Id | None = Field(default=None, description="Where the customer wants the money.")


class RefundRequested(ContractEvent):
    """The customer wants an overpayment back, so it is kept from the next invoices."""

    type: Literal["refund.requested"]
    data: RefundRequest | None = None


class Receipt(Data):
    date: Day | None = Field(default=None, description="The day of receipt. By default, the event's.")


class DemandDelivered(ContractEvent):
    """The customer has received the latest demand for payment. A household's 14 days run from then."""

    type: Literal["demand.delivered"]
    data: Receipt | None = None


class Complaint(Data):
    invoice: Id | None = Field(default=None, description="By default, all that was billed by then.")
    description: Text | None = None


class ComplaintFiled(ContractEvent):
    """The customer disputes a bill. Until it is answered, no step towards disconnection is taken."""

    type: Literal["complaint.filed"]
    data: Complaint | None = None


class Ruling(Data):
    upheld: bool
    reason: Text | None = None


class ComplaintAnswered(ContractEvent):
    """The seller's answer to the complaints that are open."""

    type: Literal["complaint.answered"]
    data: Ruling


class Remark(Data):
    reason: Text | None = None


class PlanRequested(ContractEvent):
    """The customer asks for the alternative to disconnection. The clock stops until it is agreed or refused."""

    type: Literal["payment_plan.requested"]
    data: Remark | None = None


class Instalment(Data):
    due_date: Day
    amount: Money = Field(gt=0)


class Plan(Data):
    instalments: list[Instalment] = Field(min_length=1, max_length=120)

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if any(later.due_date <= earlier.due_date for earlier, later in pairwise(self.instalments)):
            raise ValueError("instalments: each must be due after the one before")
        return self


class PlanAgreed(ContractEvent):
    """What is overdue will be paid in instalments. While they come on time, it is not pursued."""

    type: Literal["payment_plan.agreed"]
    data: Plan


class PlanClosed(ContractEvent):
    """The seller refuses a plan that was asked for, or ends one that was agreed."""

    type: Literal["payment_plan.refused", "payment_plan.ended"]
    data: Remark | None = None


class Vulnerability(Data):
    first: Day | None = Field(default=None, alias="from", description="By default, the event's day.")
    last: Day | None = Field(default=None, alias="to", description="By default, without end.")

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.first and self.last and self.last < self.first:
            raise ValueError("to is before from")
        return self


class VulnerabilityDeclared(ContractEvent):
    """The customer is a vulnerable one (odbiorca wrażliwy) on these days. The latest statement stands."""

    type: Literal["customer.vulnerable"]
    data: Vulnerability | None = None


ArrearsEvent = (
    RefundRequested
    | DemandDelivered
    | ComplaintFiled
    | ComplaintAnswered
    | PlanRequested
    | PlanAgreed
    | PlanClosed
    | VulnerabilityDeclared
)
ARREARS_TYPES = tuple(
    name for model in get_args(ArrearsEvent) for name in get_args(model.model_fields["type"].annotation)
)
