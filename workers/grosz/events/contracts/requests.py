"""What is asked for or reported once a contract is signed."""

from typing import Literal, Self

from pydantic import Field, model_validator

from grosz.dates import Month
from grosz.events.contracts.base import ContractEvent, Nothing
from grosz.events.envelope import Data
from grosz.events.values import Day, Id, PointId, Positive, Text


class Termination(Data):
    reason: Literal["price_change", "notice", "seller", "moved", "withdrawal"]
    last_day: Day | None = None
    replaces: bool = Field(default=False, description="Mends an earlier termination, so the end may move later.")

    @model_validator(mode="after")
    def _names_the_day_if_no_rule_gives_it(self) -> Self:
        if self.last_day is None and self.reason in ("seller", "moved"):
            raise ValueError(f"last_day: required when the reason is {self.reason}")
        return self


class ContractTerminated(ContractEvent):
    """A request to end supply."""

    type: Literal["contract.terminated"]
    data: Termination


class Documents(Data):
    previous_invoice_date: Day | None = None


class DocumentsReceived(ContractEvent):
    """The customer's signed papers came."""

    type: Literal["documents.received"]
    data: Documents | None = None


class Switch(Data):
    to: Literal["standard", "market"]


class SwitchRequested(ContractEvent):
    """A request to move between Market Price and the Standard list."""

    type: Literal["model.switch_requested"]
    data: Switch


class PackageResigned(ContractEvent):
    """A request to end the package of extra services."""

    type: Literal["package.resigned"]
    data: Nothing | None = None


class EInvoiceResigned(ContractEvent):
    """A request for paper invoices."""

    type: Literal["e_invoice.resigned"]
    data: Nothing | None = None


class ConsentChanged(ContractEvent):
    """The customer withdrew consent to e-mail, or gave it again."""

    type: Literal["email_consent.withdrawn", "email_consent.given"]
    data: Nothing | None = None


class Report(Data):
    month: Month | None = Field(default=None, description="The month whose price the notice gave.")
    effective: Day | None = Field(default=None, description="In its place: the date of the offer change that it told.")
    notification: Id | None = None
    reason: Text | None = None

    @model_validator(mode="after")
    def _names_one_notice(self) -> Self:
        if (self.month is None) == (self.effective is None):
            raise ValueError("give either month, for a price notice, or effective, for an offer change")
        return self


class NoticeReported(ContractEvent):
    """A mailer's word on a notice of a price or of an offer change."""

    type: Literal["notice.delivered", "notice.failed"]
    data: Report


class Holiday(Data):
    invoice: Id | None = Field(default=None, description="By default, the latest.")


class HolidayRequested(ContractEvent):
    """A request for more time to pay."""

    type: Literal["payment_holiday.requested"]
    data: Holiday | None = None


class Declaration(Data):
    point: PointId
    start: Day = Field(alias="from")
    use: Literal["heating", "exempt", "engine"]


class ExciseDeclared(ContractEvent):
    """What a gas point's gas is used for."""

    type: Literal["excise.declared"]
    data: Declaration


class Capacity(Data):
    point: PointId
    start: Day = Field(alias="from")
    capacity: Positive
    operator_consent: bool
    seller_consent: bool
    distribution_group: Id | None = Field(default=None, description="The network's new group, if that changes too.")


class CapacityChanged(ContractEvent):
    """A request to change a gas point's capacity."""

    type: Literal["capacity.changed"]
    data: Capacity


class BillingRequest(Data):
    point: PointId
    last: Day = Field(alias="to", description="The day on which the period is to close.")


class BillingRequested(ContractEvent):
    """A request for an invoice before the period would end, on Market Price."""

    type: Literal["billing.requested"]
    data: BillingRequest
