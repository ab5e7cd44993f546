"""Input on `billing.contracts` about the seller's bank account, which is the subject."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from grosz.events.contracts import ContractEvent
from grosz.events.envelope import Data
from grosz.events.output import stable_id
from grosz.events.values import Day, Id, Money, Text

NO_REFERENCE = "NONREF"
MAX_PARTS = 5000
Title = Annotated[str, StringConstraints(max_length=4000, pattern=r"^[^\x00]*$")]
_NOT_PLAIN = re.compile("[^0-9A-Za-z]+")


def plain_account(account: str) -> str:
    """Without spaces, and a Polish one without its PL."""
    return _NOT_PLAIN.sub("", account).upper().removeprefix("PL")


def entry_name(account: str, day: object, amount: Decimal, reference: str, title: str) -> str:
    """Only the start of the title counts, and only its ASCII: formats cut, wrap and encode it differently."""
    start = _NOT_PLAIN.sub("", title)[:24].upper()
    return stable_id(plain_account(account), day, f"{amount:.2f}", reference, start)[:16]


class Transfer(Data):
    date: Day = Field(description="The day on which the bank booked it. Interest stops on this day.")
    amount: Money = Field(description="Negative for money out.")
    reference: Id = Field(description="The bank's own. Equal entries with one reference count once, unless NONREF.")
    title: Title
    payer: Text | None = Field(default=None, description="For money out: who got it.")
    payer_account: Id | None = None
    virtual_account: Id | None = Field(default=None, description="The customer's own number, which it was sent to.")
    reversal: bool = Field(default=False, description="The bank takes an earlier entry back.")


class BankEntry(ContractEvent):
    """One line of a bank statement. The subject is the seller's account."""

    type: Literal["bank.entry"]
    data: Transfer

    @property
    def paid_on(self) -> date:
        """The bank's date, but no later than the day from which the event counts."""
        return min(self.data.date, self.day)

    @property
    def name(self) -> str:
        """The same for every statement that lists this entry."""
        data = self.data
        reference = self.key if data.reference == NO_REFERENCE else data.reference
        return entry_name(self.subject, data.date, data.amount, reference, data.title)


class AssignedPart(Data):
    contract: Id | None = None
    invoice: Id | None = Field(default=None, description="By default, the contract's oldest debts.")
    not_a_customers: bool = Field(default=False, description="In place of `contract`: a fee, a tax, a supplier.")
    amount: Money | None = Field(
        default=None, gt=0, description="Without a sign. One part may leave it out, and takes the rest."
    )

    @model_validator(mode="after")
    def _goes_to_one_place(self) -> Self:
        if (self.contract is None) != self.not_a_customers:
            raise ValueError("give either contract or not_a_customers")
        if self.invoice and not self.contract:
            raise ValueError("invoice needs its contract")
        return self


class Assignment(Data):
    entry: Id = Field(description="The entry's name, as `grosz payments` shows it.")
    parts: list[AssignedPart] = Field(
        min_length=1, max_length=MAX_PARTS, description="What they leave goes on waiting."
    )
    by: Text
    reason: Text | None = None

    @model_validator(mode="after")
    def _has_one_rest(self) -> Self:
        if sum(part.amount is None for part in self.parts) > 1:
            raise ValueError("parts: only one may leave out its amount")
        return self


class PaymentAssigned(ContractEvent):
    """A person says whose a bank entry is. The subject is the seller's account. A later one replaces it whole."""

    type: Literal["payment.assigned"]
    data: Assignment


BankEvent = BankEntry | PaymentAssigned
BANK_TYPES = ("bank.entry", "payment.assigned")
