"""A contract's account: what was billed, what was paid, and what is overdue."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from grosz.billing.accounts.books import Books
from grosz.billing.accounts.issued import Notices, deposit_refunds_in, extensions_in, interest_in
from grosz.billing.accounts.settlement import Debt, Settlement
from grosz.billing.ledger import Entry
from grosz.dates import ALWAYS, due_date
from grosz.events.arrears import RefundRequested
from grosz.events.contracts import ContractSigned, PaymentReceived, Signing
from grosz.events.envelope import Event, known_by, latest, precedence, standing
from grosz.money import ZERO

# Within a day. Money comes first, so a day's documents can be added to an account that is already worked out.
_PAYMENT, _RELIEF, _REFUND_REQUEST, _DEBT, _NOTICE = range(5)
_Step = tuple[date, int, Callable[[], None]]


class Remittance(NamedTuple):
    """Money that came in or, if negative, went back."""

    day: date
    amount: Decimal
    invoices: tuple[str, ...]
    reference: str | None
    """A bank entry's name, or the sender's own."""


def payments_in(events: Iterable[Event]) -> list[PaymentReceived]:
    """Payments add up, unless they share a reference."""
    received = (event for event in events if type(event) is PaymentReceived)
    said = standing(received, lambda payment: (payment.data.reference, None if payment.data.reference else payment.key))
    return sorted(said.values(), key=precedence)


def remittances(books: Books, events: Iterable[Event]) -> list[Remittance]:
    sent = (
        Remittance(min(data.date or day, day), data.amount, (data.invoice,) if data.invoice else (), data.reference)
        for day, data in ((payment.day, payment.data) for payment in payments_in(events))
    )
    booked = (Remittance(each.day, each.amount, each.invoices, each.entry) for each in sorted(books.bookings))
    return sorted((*sent, *booked), key=lambda each: (each.day, each.amount < 0))


def signing_in(events: Iterable[Event]) -> Signing | None:
    signings = [event for event in events if type(event) is ContractSigned]
    return latest(signings).data if signings else None


class Account:
    """`events` are those that count. `notices` and `extensions` stand in for the file's own."""

    def __init__(
        self,
        books: Books,
        events: Sequence[Event],
        *,
        notices: Notices | None = None,
        extensions: Mapping[str, date] | None = None,
    ) -> None:
        notices = books.file.notices if notices is None else notices
        self.payments = remittances(books, events)
        self.signing = signing_in(events)
        self.invoices: list[Debt] = []
        """The oldest first. A correction that asks for more is one too."""
        self.interest: list[Debt] = []
        self.balance = ZERO
        """Positive where the customer owes."""
        self.kept_for_refund: dict[str, Decimal] = {}
        """By the request's `source#id`."""
        self._extensions = extensions_in(notices) if extensions is None else extensions
        self._families: dict[str, list[Debt]] = {}
        steps = [*self._taken_over(), *self._billed(books.entries), *self._noticed(notices), *self._asked(events)]
        self._settlement = Settlement(self.invoices)
        steps += [(each.day, _PAYMENT, partial(self._pay, *each[:3])) for each in self.payments]
        for _, _, step in sorted(steps, key=lambda step: step[:2]):
            step()

    @property
    def debts(self) -> list[Debt]:
        return [*self.invoices, *self.interest]

    @property
    def credit(self) -> Decimal:
        """What the next invoice may use."""
        return self._settlement.credit

    def overdue_on(self, day: date) -> list[Debt]:
        """Invoices only, and none whose claim has lapsed."""
        return [debt for debt in self.invoices if debt.is_overdue_on(day)]

    def overdue_total(self, day: date) -> Decimal:
        return sum((debt.unpaid for debt in self.overdue_on(day)), ZERO)

    def add(self, entry: Entry) -> None:
        """A document that is newer than all else."""
        for _, _, step in self._billed([entry]):
            step()

    def _taken_over(self) -> Iterator[_Step]:
        if not (takeover := self.signing and self.signing.takeover):
            return
        for old in sorted(takeover.open_invoices, key=lambda old: (old.issue_date, old.due_date, old.number)):
            self.invoices.append(Debt(old.number, old.issue_date, due_date(old.due_date, 0), old.unpaid, "taken_over"))
            yield ALWAYS, _DEBT, partial(self._owe, self.invoices[-1], ALWAYS)
        if takeover.credit:
            yield takeover.on, _PAYMENT, partial(self._pay, takeover.on, takeover.credit)

    def _billed(self, entries: Iterable[Entry]) -> Iterator[_Step]:
        for entry in sorted(entries, key=lambda e: (e.issue_date, e.corrects is not None, len(e.number), e.number)):
            if entry.payable < 0:
                yield entry.issue_date, _RELIEF, partial(self._relieve, entry)
                continue
            due = self._extensions.get(entry.number, entry.due_date)
            self.invoices.append(debt := Debt(entry.number, entry.issue_date, due, entry.payable))
            self._families.setdefault(entry.corrects or entry.number, []).append(debt)
            yield entry.issue_date, _DEBT, partial(self._owe, debt, entry.issue_date, entry.payable)

    def _noticed(self, notices: Notices) -> Iterator[_Step]:
        for invoice, (_, since, due, amount) in interest_in(notices).items():
            self.interest.append(debt := Debt(f"Odsetki {invoice}", since, due, amount, "interest"))
            yield since, _NOTICE, partial(self._owe, debt, since)
        for day, amount in deposit_refunds_in(notices):
            yield day, _NOTICE, partial(self._pay, day, amount)

    def _asked(self, events: Iterable[Event]) -> Iterator[_Step]:
        for request in sorted((event for event in events if type(event) is RefundRequested), key=precedence):
            yield request.day, _REFUND_REQUEST, partial(self._keep_for_refund, request.key)

    def _owe(self, debt: Debt, day: date, billed: Decimal | None = None) -> None:
        """`billed` is what it came to before a correction of the same day lowered it."""
        self.balance += debt.amount if billed is None else billed
        self._settlement.owe(debt, day)

    def _pay(self, day: date, amount: Decimal, invoices: Sequence[str] = ()) -> None:
        self.balance -= amount
        self._settlement.pay(day, amount, invoices)

    def _relieve(self, entry: Entry) -> None:
        self.balance += entry.payable
        family = self._families.get(entry.corrects, []) if entry.corrects else []
        earlier = (debt for debt in family if debt.issue_date <= entry.issue_date)
        self._settlement.relieve(entry.issue_date, -entry.payable, earlier)

    def _keep_for_refund(self, request: str) -> None:
        self.kept_for_refund[request] = self._settlement.keep_for_refund()


def account_on(books: Books, today: date) -> Account:
    return Account(books, known_by(books.file.events, today)[0])
