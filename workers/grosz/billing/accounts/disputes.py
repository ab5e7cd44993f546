"""What keeps a debt from being pursued: a complaint, a request for a payment plan, and a plan that is kept."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.settlement import Debt, total
from grosz.billing.contracts.contract import Contract
from grosz.billing.ledger import Entry
from grosz.dates import ALWAYS, DAY, NEVER, due_date
from grosz.events.arrears import ComplaintAnswered, ComplaintFiled, PlanAgreed, PlanClosed, PlanRequested
from grosz.events.envelope import Event

DAYS_TO_ANSWER = 14
HasCome = Callable[[date], bool]


class Dispute(NamedTuple):
    """A complaint, or a request for a plan."""

    event: ComplaintFiled | PlanRequested
    debts: frozenset[str]
    closed_on: date
    """NEVER while it is open."""
    is_upheld: bool = False
    was_ignored: bool = False


class AgreedPlan(NamedTuple):
    event: PlanAgreed
    debts: frozenset[str]
    ended_on: date
    missed: date | None
    """The due date of the instalment that broke it."""


class Shelters:
    def __init__(self, contract: Contract, debts: Sequence[Debt], entries: Sequence[Entry], has_come: HasCome) -> None:
        self._events, self._debts, self._entries, self._has_come = contract.events, debts, entries, has_come
        self.disputes = [
            *map(self._complaint, contract.each(ComplaintFiled)),
            *map(self._request, contract.each(PlanRequested)),
        ]
        self.plans = [self._plan(event) for event in contract.each(PlanAgreed)]
        self._released = [
            *((dispute.debts, self._corrected_on(dispute)) for dispute in self.disputes if dispute.is_upheld),
            *((plan.debts, plan.ended_on) for plan in self.plans),
        ]

    def pursued_from(self, debt: Debt) -> date:
        """Only a demand of this day or later counts. NEVER while a plan or an upheld complaint covers it."""
        return max((day for debts, day in self._released if debt.number in debts), default=ALWAYS)

    def disputes_of(self, debt: Debt) -> list[Dispute]:
        return [dispute for dispute in self.disputes if debt.number in dispute.debts]

    def _after(self, event: Event) -> Iterator[Event]:
        """An answer that bears the very time of its question follows it, whatever their ids."""
        position = self._events.index(event)
        return (
            other
            for place, other in enumerate(self._events)
            if place > position or (other.time == event.time and type(other) is not type(event))
        )

    def _billed_by(self, day: date) -> frozenset[str]:
        return frozenset(debt.number for debt in self._debts if debt.issue_date <= day)

    def _complaint(self, event: ComplaintFiled) -> Dispute:
        """One that names an invoice which the contract does not have is taken to mean them all."""
        named = event.data and event.data.invoice
        debts = {debt.number for debt in self._debts if debt.number == named}
        debts |= {entry.number for entry in self._entries if named and entry.corrects == named}
        disputed, last_day = frozenset(debts) or self._billed_by(event.day), event.day + timedelta(DAYS_TO_ANSWER)
        answer = next((other for other in self._after(event) if type(other) is ComplaintAnswered), None)
        if answer and answer.day <= last_day:
            return Dispute(event, disputed, answer.day, answer.data.upheld)
        if self._has_come(last_day + DAY):
            return Dispute(event, disputed, last_day + DAY, is_upheld=True, was_ignored=True)
        return Dispute(event, disputed, NEVER)

    def _corrected_on(self, dispute: Dispute) -> date:
        """What a correction leaves of the disputed invoices is owed."""
        days = (entry.issue_date for entry in self._entries if entry.corrects in dispute.debts)
        return min((day for day in days if day >= dispute.event.day), default=NEVER)

    def _request(self, event: PlanRequested) -> Dispute:
        return Dispute(event, self._billed_by(event.day), self._decided_on(event))

    def _decided_on(self, event: Event) -> date:
        return next((other.day for other in self._after(event) if isinstance(other, PlanAgreed | PlanClosed)), NEVER)

    def _plan(self, event: PlanAgreed) -> AgreedPlan:
        """It covers what was due when it was agreed. What its instalments leave is pursued after the last."""
        debts = [debt for debt in self._debts if debt.due_date <= event.day]
        ends = (other for other in self._after(event) if other.type in ("payment_plan.agreed", "payment_plan.ended"))
        numbers, ended_on = frozenset(debt.number for debt in debts), next((other.day for other in ends), NEVER)
        promised = Decimal()
        for instalment in event.data.instalments:
            promised, last_day = promised + instalment.amount, due_date(instalment.due_date, 0)
            if ended_on <= last_day or not self._has_come(last_day + DAY):
                return AgreedPlan(event, numbers, ended_on, None)
            paid = total(paid for debt in debts for paid in debt.paid if paid.day >= event.day)
            if paid < promised and any(debt.unpaid for debt in debts):
                return AgreedPlan(event, numbers, last_day + DAY, instalment.due_date)
        return AgreedPlan(event, numbers, min(ended_on, last_day + DAY), None)
