"""A bank entry as its facts leave it, and where its money is."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.books import Booking
from grosz.dates import NEVER
from grosz.events.bank import BankEntry, BankEvent, PaymentAssigned
from grosz.events.envelope import Event, known_by, latest, precedence
from grosz.money import ZERO


class StatedEntry(NamedTuple):
    name: str
    event: BankEntry | None
    """None if it is voided, or does not count yet."""
    assignment: PaymentAssigned | None
    wake_on: date

    @staticmethod
    def of(name: str, facts: Iterable[Event], today: date) -> "StatedEntry":
        """`facts` are the statements of the entry, its assignments, and their voids."""
        known, next_day = known_by(facts, today)
        statements = [fact for fact in known if type(fact) is BankEntry]
        assignments = [fact for fact in known if type(fact) is PaymentAssigned]
        first = min(statements, key=precedence) if len(statements) > 1 else next(iter(statements), None)
        return StatedEntry(name, first, latest(assignments) if assignments else None, next_day)


def entry_named_by(event: BankEvent) -> str:
    return event.name if isinstance(event, BankEntry) else event.data.entry


def stated_entries(facts: Iterable[Event], voids: Iterable[Event], today: date) -> list[StatedEntry]:
    """Each entry that these facts state or assign, in the order of the names."""
    by_target: dict[object, list[Event]] = {}
    for void in voids:
        by_target.setdefault(void.voids, []).append(void)
    by_name: dict[str, list[Event]] = {}
    for fact in facts:
        if isinstance(fact, BankEntry | PaymentAssigned):
            its_voids = by_target.get((fact.subject, fact.source, fact.id), ())
            by_name.setdefault(entry_named_by(fact), []).extend((fact, *its_voids))
    return [StatedEntry.of(name, by_name[name], today) for name in sorted(by_name)]


class Placement(NamedTuple):
    """Its bookings and its three amounts add up to the entry's amount."""

    bookings: tuple[Booking, ...] = ()
    waiting: Decimal = ZERO
    not_a_customers: Decimal = ZERO
    reversed: Decimal = ZERO
    why: str | None = None
    """Why some of it waits."""
    counterpart: str | None = None
    """The entry that reverses it, or that it reverses."""
    wake_on: date = NEVER
    awaited_keys: tuple[str, ...] = ()
    awaited_documents: tuple[str, ...] = ()
    """With `awaited_keys`: what it names that does not exist. If one comes to, it is placed again."""

    @property
    def booked(self) -> Decimal:
        return sum((booking.amount for booking in self.bookings), ZERO)

    @property
    def total(self) -> Decimal:
        return self.booked + self.waiting + self.not_a_customers + self.reversed


class BankTotals(NamedTuple):
    entries: int
    open: int
    """How many of them wait."""
    amount: Decimal
    booked: Decimal
    waiting: Decimal
    not_a_customers: Decimal
    reversed: Decimal
