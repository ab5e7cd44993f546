"""What the notices issued so far mean for an account."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.ledger import IssuedNotice
from grosz.events.debts import InterestCorrected, InterestNote, PaymentDemand
from grosz.events.invoices import DueDateExtended
from grosz.events.notices import DepositRefund

Notices = Mapping[str, IssuedNotice]


class InterestCharged(NamedTuple):
    revision: int
    since: date
    due_date: date
    amount: Decimal


class DemandSent(NamedTuple):
    day: date
    invoices: frozenset[str]


def _notes(notices: Notices, *types: str) -> Iterator[tuple[date, str]]:
    return ((notice.day, notice.note) for notice in notices.values() if notice.type in types and notice.note)


def due_dates_moved(notices: Notices) -> Counter[str]:
    """By invoice. Each holiday that is granted is one move, and each that is withdrawn another."""
    return Counter(note.split(" ", 1)[1] for _, note in _notes(notices, DueDateExtended.type))


def extensions_in(notices: Notices) -> dict[str, date]:
    if not notices or not (notes := sorted([note for _, note in _notes(notices, DueDateExtended.type)])):
        return {}
    moves = due_dates_moved(notices)
    latest = {number: date.fromisoformat(day) for day, number in (note.split(" ", 1) for note in notes)}
    return {number: day for number, day in latest.items() if moves[number] % 2}


def interest_notes_in(notices: Notices) -> Iterator[tuple[str, InterestCharged]]:
    """Each with its invoice, and corrections after what they correct."""
    notes = [(day, note.split(" ", 3)) for day, note in _notes(notices, InterestNote.type, InterestCorrected.type)]
    for day, (revision, due, amount, invoice) in sorted(notes, key=lambda note: (int(note[1][0]), note[1][3])):
        yield invoice, InterestCharged(int(revision), day, date.fromisoformat(due), Decimal(amount))


def interest_in(notices: Notices) -> dict[str, InterestCharged]:
    """Each invoice's note, as its latest correction leaves it."""
    charged: dict[str, InterestCharged] = {}
    for invoice, note in interest_notes_in(notices):
        charged[invoice] = note._replace(since=charged.get(invoice, note).since)
    return charged


def demands_in(notices: Notices) -> list[DemandSent]:
    return [DemandSent(day, frozenset(note.split("\n"))) for day, note in sorted(_notes(notices, PaymentDemand.type))]


def deposit_refunds_in(notices: Notices) -> list[tuple[date, Decimal]]:
    return sorted((day, Decimal(note.split(" ")[0])) for day, note in _notes(notices, DepositRefund.type))
