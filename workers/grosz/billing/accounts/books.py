"""All that a contract's account is worked out from."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.contracts.history import ContractFile
from grosz.billing.ledger import Entry
from grosz.events.contracts import PaymentReceived


class Booking(NamedTuple):
    """A bank entry's money, or a part of it, on a contract."""

    entry: str
    contract: str
    day: date
    amount: Decimal
    invoices: tuple[str, ...]
    """The contract's own that it names, in the order in which they are to be paid."""
    strangers: tuple[str, ...]
    """Other contracts' invoices that it names."""
    counts_from: date
    """The first day whose documents show it. One found by an invoice of today cannot be on today's."""


class Books(NamedTuple):
    """A contract's facts, with its documents and its money from the bank."""

    file: ContractFile
    entries: Sequence[Entry]
    bookings: Sequence[Booking] = ()
    strangers: Collection[str] = ()
    """Those of the invoices named by its `payment.received` that are another contract's."""


def invoices_not_its_own(books: Books) -> set[str]:
    """Those that its `payment.received` name."""
    named = {event.data.invoice for event in books.file.events if type(event) is PaymentReceived and event.data.invoice}
    return named and named - {entry.number for entry in books.entries}
