"""Collects a contract's notices. Each has an id made from what it is about, so none is issued twice."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal, NamedTuple

from grosz.billing.accounts.virtual_accounts import payee
from grosz.billing.contracts.contract import Contract
from grosz.billing.ledger import IssuedNotice
from grosz.billing.reasons import Reason
from grosz.dates import NEVER
from grosz.events.debts import PaymentDemand
from grosz.events.notices import Notice, Recipient
from grosz.events.output import Outgoing, Payload, outgoing, stable_id
from grosz.events.unchecked import unchecked
from grosz.tariffs.seller import SellerProfile

Role = Literal["customer", "staff", "insurer"]
_new_recipient = unchecked(Recipient)


class Owed(NamedTuple):
    event: Outgoing
    record: IssuedNotice


class Notifier:
    def __init__(
        self, contract: Contract, issued: Mapping[str, IssuedNotice], seller: SellerProfile, today: date
    ) -> None:
        self.seller = seller
        self.contract = contract
        self.today = today
        self.customer = contract.on(today).customer
        self.issued = issued
        self.owed: dict[str, Owed] = {}
        self.wake_on = NEVER

    def id(self, *about: object) -> str:
        return stable_id(self.contract.id, *about)

    def answers_for(self, day: date) -> bool:
        """What came before a takeover was told by the other system."""
        return day >= self.contract.taken_over_on

    def has_come(self, day: date) -> bool:
        """If not, the contract is looked at again on that day."""
        if day > self.today:
            self.wake_on = min(self.wake_on, day)
        return day <= self.today

    def send(self, id: str, kind: type[Notice], to: Role, reason_is: Reason | None = None, **fields: Any) -> None:
        if id in self.issued:
            return
        recipient = self._recipient(to, on_paper=kind is PaymentDemand)
        if reason_is:
            fields |= {"reason": reason_is.en, "reason_pl": reason_is.pl}
        notice = kind(
            contract=self.contract.id,
            issue_date=self.today,
            channel="email" if recipient.email else "paper",
            recipient=recipient,
            seller=payee(self.seller, self.contract.id, self.contract.signing),
            **fields,
        )
        self.publish(id, notice, subject=self.contract.id)

    def publish(self, id: str, data: Payload, *, subject: str) -> None:
        day = self.today
        self.owed[id] = Owed(outgoing(data, id=id, subject=subject, day=day), IssuedNotice.of(data, day))

    def _recipient(self, role: Role, *, on_paper: bool) -> Recipient:
        seller, customer = self.seller, self.customer
        if role == "staff":
            return Recipient(role=role, name=seller.name, email=seller.staff_email)
        if role == "insurer":
            return Recipient(role=role, name=seller.insurer_name, email=seller.insurer_email)
        email = customer.email if self.contract.takes_email_on(self.today) and not on_paper else None
        return _new_recipient(role=role, name=customer.name, email=email, address=customer.address)
