"""A bank entry as a person has assigned it."""

from decimal import Decimal

from grosz.billing.accounts.books import Booking
from grosz.billing.bank.clues import key_of
from grosz.billing.bank.directory import Directory
from grosz.billing.bank.entries import Placement
from grosz.dates import NEVER
from grosz.events.bank import Assignment, BankEntry, PaymentAssigned
from grosz.money import ZERO


def excess_of(assignment: Assignment, amount: Decimal) -> str | None:
    stated = _stated(assignment)
    return f"Its parts add up to {stated} zł, and the entry has {abs(amount)} zł." if stated > abs(amount) else None


def _stated(assignment: Assignment) -> Decimal:
    return sum((part.amount for part in assignment.parts if part.amount), ZERO)


def as_assigned(name: str, event: BankEntry, assigned: PaymentAssigned, directory: Directory) -> Placement:
    """A part for a contract that is not signed waits for it."""
    whole, day = event.data.amount, event.paid_on
    if excess := excess_of(assigned.data, whole):
        return Placement(waiting=whole, why=f"It was assigned wrongly. {excess}")
    bookings, unsigned, others, rest = [], [], ZERO, abs(whole) - _stated(assigned.data)
    for part in assigned.data.parts:
        amount, invoices = (part.amount or rest).copy_sign(whole) + ZERO, (part.invoice,) if part.invoice else ()
        if part.contract is None:
            others += amount
        elif part.contract not in directory.contracts:
            unsigned.append(part.contract)
        elif amount:
            bookings.append(Booking(name, part.contract, day, amount, invoices, (), max(event.day, assigned.day)))
    placement, keys = Placement(tuple(bookings), not_a_customers=others), tuple(sorted(set(map(key_of, unsigned))))
    if not (waiting := whole - placement.total):
        return placement
    why = f"It is assigned to {unsigned[0]}, which is not signed." if unsigned else "Only a part of it is assigned."
    wake_on = min((directory.changes_on.get(key, NEVER) for key in keys), default=NEVER)
    return placement._replace(waiting=waiting, why=why, wake_on=wake_on, awaited_keys=keys)
