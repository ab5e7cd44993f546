"""For how long a contract's records must be kept, and what else can keep them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from grosz.billing.accounts.account import account_on
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.issued import deposit_refunds_in
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.review import readable
from grosz.dates import NEVER
from grosz.events.arrears import ComplaintAnswered, ComplaintFiled
from grosz.money import ZERO

# A year's income tax falls due in the next, later than its VAT, and can be assessed for five years after that one.
# The longest limitation of a civil claim, six years to a year's end, runs out on the same day.
YEARS_KEPT = 6


class Obstacle(NamedTuple):
    code: Literal["running", "period", "balance", "complaint", "documents", "bank", "rejected", "neighbour"]
    why: str


class Retention(NamedTuple):
    erasable_from: date
    """NEVER while the contract has no end."""
    balance: Decimal
    """Zero where payments are not fed, as it is then not known."""
    obstacles: list[Obstacle]


def erasable_from(last_dealing: date) -> date:
    return date(last_dealing.year + YEARS_KEPT + 1, 1, 1)


def last_free_day(today: date) -> date:
    """Meter data up to this day are too old to be waiting for a contract that is yet to come."""
    return date(today.year - YEARS_KEPT, 12, 31)


def still_running(file: ContractFile, today: BillingDay) -> Obstacle | None:
    contract, next_day = readable(file, today)
    if contract is None:
        return Obstacle("running", f"Contract {file.id} is dated ahead, or its offer is not in the rulebook.")
    if contract.supply and contract.last_day >= today.date:
        end = "has no end" if contract.last_day == NEVER else f"runs to {contract.last_day}"
        return Obstacle("running", f"Contract {file.id} {end}.")
    if next_day < NEVER:
        return Obstacle("running", f"An event of contract {file.id} counts only from {next_day}.")
    return None


def retention_of(books: Books, today: BillingDay) -> Retention:
    id, (contract, _) = books.file.id, readable(books.file, today)
    if running := still_running(books.file, today):
        return Retention(NEVER, ZERO, [running])
    assert contract
    account = account_on(books, today.date)
    last_dealing = max(
        contract.last_day if contract.supply else contract.signed_on,
        *(max(entry.issue_date, entry.due_date) for entry in books.entries),
        *(debt.due_date for debt in account.debts),
        *(payment.day for payment in account.payments),
        *(day for day, _ in deposit_refunds_in(books.file.notices)),
        contract.signed_on,
    )
    free_from = erasable_from(last_dealing)
    balance = account.balance if today.rules.settings.payments_are_fed else ZERO

    def obstacles() -> Iterator[Obstacle]:
        if today.date < free_from:
            yield Obstacle(
                "period", f"Contract {id} has dealings of {last_dealing.year}, kept to the end of {free_from.year - 1}."
            )
        if balance:
            yield Obstacle("balance", f"Contract {id} {'owes' if balance > 0 else 'is owed'} {abs(balance)} zł.")
        filed, answered = contract.each(ComplaintFiled), contract.each(ComplaintAnswered)
        if filed and not any(answer.time >= filed[-1].time for answer in answered):
            yield Obstacle("complaint", f"Contract {id} has a complaint of {filed[-1].day} with no complaint.answered.")

    return Retention(free_from, balance, list(obstacles()))
