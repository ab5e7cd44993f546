"""Which money paid which debt, and when. It is told what happened, in date order."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from grosz.money import ZERO

_YEARS_TO_LAPSE = 2


class Paid(NamedTuple):
    day: date
    amount: Decimal
    by_name: bool = False


@dataclass(slots=True, eq=False)
class Debt:
    number: str
    issue_date: date
    due_date: date
    """After any payment holiday."""
    amount: Decimal
    """Less any deposit used, and what corrections took off."""
    kind: Literal["document", "taken_over", "interest"] = "document"
    paid: list[Paid] = field(default_factory=list)

    @property
    def unpaid(self) -> Decimal:
        return self.amount - total(self.paid)

    @property
    def lapses_after(self) -> date:
        return date(self.due_date.year + _YEARS_TO_LAPSE, 12, 31)

    def is_overdue_on(self, day: date) -> bool:
        return self.due_date < day <= self.lapses_after and self.unpaid > 0


def total(money: Iterable[Paid]) -> Decimal:
    return sum((each.amount for each in money), ZERO)


class Settlement:
    """Money pays what it names, then the oldest invoices, then interest. What is left is a credit."""

    def __init__(self, nameable: Iterable[Debt]) -> None:
        self._by_number = {debt.number: debt for debt in nameable}
        self._arisen: list[Debt] = []
        self._invoices: deque[Debt] = deque()
        self._interest: deque[Debt] = deque()
        self._credit: list[Paid] = []
        self._set_aside: list[Paid] = []
        self._overdrawn = ZERO
        """Paid out beyond all that had come in."""

    @property
    def credit(self) -> Decimal:
        return total(self._credit)

    def owe(self, debt: Debt, day: date) -> None:
        self._arisen.append(debt)
        (self._interest if debt.kind == "interest" else self._invoices).append(debt)
        self._spend_credit(day)

    def pay(self, day: date, amount: Decimal, invoices: Sequence[str] = ()) -> None:
        named = [self._by_number[number] for number in invoices if number in self._by_number]
        if amount < 0:
            self._pay_out(-amount, named)
        else:
            self._pay_in(day, amount, named)
        self._spend_credit(day)

    def relieve(self, day: date, amount: Decimal, debts: Iterable[Debt]) -> None:
        """A correction in the customer's favour. That much was never owed, so money that paid it is free again."""
        for debt in debts:
            relief = min(amount, debt.amount)
            amount, debt.amount = amount - relief, debt.amount - relief
            self._credit += _take_latest(debt.paid, -debt.unpaid)
        self.pay(day, amount)

    def keep_for_refund(self) -> Decimal:
        """Returns how much that is."""
        kept, self._set_aside, self._credit = self.credit, [*self._set_aside, *self._credit], []
        return kept

    def _pay_in(self, day: date, amount: Decimal, named: Iterable[Debt]) -> None:
        repaid = min(amount, self._overdrawn)
        amount, self._overdrawn = amount - repaid, self._overdrawn - repaid
        for debt in named:
            if part := min(amount, debt.unpaid):
                debt.paid.append(Paid(day, part, by_name=True))
                amount -= part
        if amount:
            self._credit.append(Paid(day, amount))

    def _pay_out(self, amount: Decimal, named: Sequence[Debt]) -> None:
        """A refund comes out of the credit. A payment that is returned opens again what it had paid."""
        amount -= total(_take_latest(self._set_aside, amount))
        amount -= total(_take_latest(self._credit, amount))
        latest_first = [*reversed(self._arisen), *self._by_number.values()]
        for debts, by_name_too in ((named, True), (latest_first, False), (latest_first, True)):
            for debt in debts if amount else ():
                amount -= total(_take_latest(debt.paid, amount, by_name_too=by_name_too))
        self._overdrawn += amount
        self._invoices = deque(debt for debt in self._arisen if debt.kind != "interest")
        self._interest = deque(debt for debt in self._arisen if debt.kind == "interest")

    def _spend_credit(self, day: date) -> None:
        for queue in (self._invoices, self._interest):
            while queue and self._credit:
                debt, money = queue[0], self._credit[0]
                if not (unpaid := debt.unpaid) or debt.lapses_after < day:
                    queue.popleft()
                    continue
                debt.paid.append(Paid(money.day, min(unpaid, money.amount)))
                self._credit[:1] = [Paid(money.day, money.amount - unpaid)] if money.amount > unpaid else []


def _take_latest(money: list[Paid], amount: Decimal, *, by_name_too: bool = True) -> list[Paid]:
    """Removes up to so much, and returns it in its old order."""
    taken: list[Paid] = []
    for position in reversed(range(len(money))):
        each = money[position]
        if amount > 0 and (by_name_too or not each.by_name):
            part = min(amount, each.amount)
            money[position : position + 1] = [each._replace(amount=each.amount - part)] if part < each.amount else []
            taken.insert(0, Paid(each.day, part))
            amount -= part
    return taken
