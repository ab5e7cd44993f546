"""Output on `billing.notifications` about a contract's account: interest, and the steps of arrears."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from grosz.events.invoices import Span
from grosz.events.notices import Notice, Reasoned
from grosz.events.output import Output

AttentionCause = Literal[
    "other_contracts_invoice",
    "refund_requested",
    "interest_rate_missing",
    "receipt_missing",
    "complaint_open",
    "complaint_upheld",
    "plan_requested",
    "plan_broken",
    "claim_lapsed",
    "old_gas_undercharge",
]


class InterestStretch(Span):
    """Days with one rate and one principal."""

    days: int
    principal: Decimal
    rate: Decimal = Field(description="Per cent a year.")
    amount: Decimal


class InterestNote(Notice):
    """An invoice was paid in full, late. The interest is a debt of its own, with no VAT and no interest on it."""

    type: ClassVar[str] = "notice.interest"

    invoice: str
    invoice_due_date: date
    amount: Decimal
    due_date: date
    rates: Literal["civil", "commercial"]
    stretches: tuple[InterestStretch, ...]
    compensation_eur: int | None = Field(default=None, description="What a business also owes. It is not charged.")


class InterestCorrected(InterestNote):
    """A later fact has changed an invoice's interest. `amount` replaces `amount_before`."""

    type: ClassVar[str] = "notice.interest_corrected"

    amount_before: Decimal
    revision: int = Field(description="1 for the first correction of the note.")


class Arrear(Output):
    invoice: str
    due_date: date
    amount: Decimal


class PaymentDemand(Notice):
    """A written demand, which goes on paper. Report its receipt with `demand.delivered`."""

    type: ClassVar[str] = "notice.payment_demand"

    arrears: tuple[Arrear, ...]
    amount: Decimal
    days_to_pay: int
    from_receipt: bool = Field(description="The days run from receipt, as a household's do, or else from issue.")
    offers_alternative: bool = Field(description="A household that takes electricity may ask for a payment plan.")
    supply_has_ended: bool = Field(default=False, description="Then there is nothing to disconnect, or to warn of.")


class DisconnectionAllowed(Notice):
    """For staff: they may now ask the network to disconnect. Grosz itself never does."""

    type: ClassVar[str] = "notice.disconnection_allowed"

    customer: str = Field(description="The customer's id.")
    arrears: tuple[Arrear, ...]
    amount: Decimal
    deadline: date = Field(description="The last day that the customer had.")


class DisconnectionBarred(Reasoned):
    """For staff: `notice.disconnection_allowed` no longer holds."""

    type: ClassVar[str] = "notice.disconnection_barred"

    customer: str


class PlanInstalment(Output):
    due_date: date
    amount: Decimal


class PlanConfirmed(Notice):
    """The instalments that were agreed."""

    type: ClassVar[str] = "notice.payment_plan"

    instalments: tuple[PlanInstalment, ...]


class AccountAttention(Reasoned):
    """For staff: something about a contract's account needs a person."""

    type: ClassVar[str] = "notice.account_attention"

    customer: str
    cause: AttentionCause
