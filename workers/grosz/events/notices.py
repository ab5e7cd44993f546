"""Output on `billing.notifications`. The key is the contract. Each notice is complete: a mailer looks nothing up."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from grosz.dates import Month
from grosz.events import topics
from grosz.events.output import Output, Payload, Seller
from grosz.events.prices import Index


class Recipient(Output):
    role: Literal["customer", "staff", "insurer"]
    name: str
    email: str | None = Field(default=None, description="Absent where the notice goes on paper.")
    address: str | None = None


class Notice(Payload):
    topic: ClassVar[str] = topics.NOTIFICATIONS

    contract: str
    issue_date: date
    channel: Literal["email", "paper"]
    recipient: Recipient
    seller: Seller


class Reasoned(Notice):
    reason: str
    reason_pl: str


class PriceNotice(Notice):
    """The customer's own Market Price for a month, after K and the cap."""

    type: ClassVar[str] = "notice.price"

    month: Month
    net: Decimal
    gross: Decimal
    list_price: Decimal | None = Field(default=None, description="Before the cap, where the cap lowered it.")
    parts: dict[str, Decimal]
    index: Index
    deadline: date
    revised: bool = Field(description="It replaces an earlier notice for the month.")


class IndexNotice(Notice):
    """The indexed list's price for a new year."""

    type: ClassVar[str] = "notice.index"

    year: int
    net: Decimal
    gross: Decimal
    parts: dict[str, Decimal]
    index: Index


class PriceStep(Output):
    component: str
    unit: Literal["kWh", "month"]
    before: Decimal
    net: Decimal
    gross: Decimal


class OfferChangeNotice(Notice):
    """The seller changes the offer's prices."""

    type: ClassVar[str] = "notice.offer_change"

    offer: str
    offer_name: str | None = None
    effective: date
    reason: str = Field(description="The seller's own words.")
    changes: tuple[PriceStep, ...]
    terminate_by: date = Field(description="The last day to leave at the old prices.")
    change: str = Field(description="The `source#id` of `offer.changed`.")


class RequestAccepted(Notice):
    """A request was granted."""

    type: ClassVar[str] = "notice.request_accepted"

    request: str = Field(description="The request's event type.")
    request_event: str = Field(description="Its `source#id`.")
    effective: date = Field(description="The first day of the new state, the last day of supply or the new due date.")
    detail: str | None = Field(
        default=None, description="The model switched to, the point, the invoice, or `withdrawal`."
    )


class RequestRefused(Reasoned):
    """The terms forbid a request."""

    type: ClassVar[str] = "notice.request_refused"

    request: str
    request_event: str


class RequestWithdrawn(Notice):
    """A request that was answered, or a price change that was told, has been voided."""

    type: ClassVar[str] = "notice.request_withdrawn"

    request: str = Field(description="The voided event's type.")
    request_event: str = Field(description="Its `source#id`.")


class ContractRestated(Reasoned):
    """For staff: a restatement or a termination has corrected issued documents."""

    type: ClassVar[str] = "notice.contract_restated"

    documents: int = Field(description="How many were issued for it on one billing day.")
    gross: Decimal = Field(description="Their total.")
    numbers: tuple[str, ...] = Field(description="The first 20.")


class TermEnding(Notice):
    """For staff: a fixed term ends soon, and supply with it."""

    type: ClassVar[str] = "notice.term_ending"

    customer: str = Field(description="The customer's id.")
    last_day: date


class ContractRefused(Reasoned):
    """The seller cannot supply under this contract. Nothing is billed."""

    type: ClassVar[str] = "notice.contract_refused"


class ContactCustomer(Reasoned):
    """For staff: something must be agreed with the customer, or looks like a slip."""

    type: ClassVar[str] = "notice.contact_customer"

    customer: str = Field(description="The customer's id.")


class DocumentsOverdue(Reasoned):
    """For staff, who may terminate the contract."""

    type: ClassVar[str] = "notice.documents_overdue"

    customer: str
    tell_customer_by: date | None = Field(default=None, description="Known once the documents have come.")


class EventUnmatched(Reasoned):
    """For staff: an event has no effect, as it finds no point, invoice or event to apply to, or is refused."""

    type: ClassVar[str] = "notice.event_unmatched"

    event: str


class PaymentOverdue(Notice):
    """An invoice passed its due date unpaid."""

    type: ClassVar[str] = "notice.payment_overdue"

    invoice: str
    due_date: date
    amount: Decimal = Field(description="What is still to pay.")


class InsuranceEnrolled(Notice):
    """For the insurer: cover starts."""

    type: ClassVar[str] = "notice.insurance_enrolled"

    name: str
    address: str
    effective: date = Field(description="The first day of cover.")


class InsuranceEnded(Notice):
    """For the insurer: cover ends. The contract's id is enough to find it."""

    type: ClassVar[str] = "notice.insurance_ended"

    last_day: date


class ReadingDue(Notice):
    """A gas month has ended, and the customer is to send a reading."""

    type: ClassVar[str] = "notice.reading_due"

    point: str
    month: Month
    due_date: date


class DepositRefund(Notice):
    """A month's deposit has run out of time, or supply has ended. `amount` is a credit on the account."""

    type: ClassVar[str] = "notice.deposit_refund"

    point: str
    month: Month = Field(description="The month of the export.")
    amount: Decimal
    lapsed: Decimal = Decimal("0.00")
    revised: bool = Field(description="It follows an earlier notice for the month, and its amounts are differences.")
