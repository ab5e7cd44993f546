"""Whose a waiting entry may be. This is for a person to judge, and places nothing."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.account import Account, account_on
from grosz.billing.accounts.books import Books
from grosz.billing.bank.clues import document_number, document_pattern
from grosz.billing.bank.directory import Directory, name_key, words_of
from grosz.billing.bank.entries import Placement
from grosz.billing.bank.numbers import keys_in, title_clues
from grosz.events.bank import BankEntry, PaymentAssigned, plain_account

MOST_SUGGESTED = 3
MOST_FOR_A_LEAD = 20
_LONGEST_NAME_WORDS = 10


class Suggestion(NamedTuple):
    contract: str
    customer: str
    """The name."""
    invoice: str | None
    """The oldest whose unpaid sum is the entry's."""
    balance: Decimal
    reasons: tuple[str, ...]


class PlacedEntry(NamedTuple):
    name: str
    event: BankEntry
    assignment: PaymentAssigned | None
    placement: Placement
    suggestions: Sequence[Suggestion] = ()


class LeadsFollowed(NamedTuple):
    """The contracts that each key, document and payer's account has led to."""

    by_key: Mapping[str, Collection[str]]
    by_document: Mapping[str, str]
    by_payer_account: Mapping[str, Collection[str]]


class _Leads(NamedTuple):
    keys: list[str]
    names: list[str]
    documents: list[str]
    payer_account: str


class Hints:
    """Says what to look up for the entries that wait, then whose books it needs, and then suggests."""

    def __init__(self, entries: Iterable[PlacedEntry], directory: Directory) -> None:
        self._entries = sorted(entries, key=lambda entry: (entry.event.data.date, entry.name))
        self._today = directory.today
        self._leads = {each.name: _leads(each.event, directory) for each in self._entries if each.placement.waiting}
        self._reasons: dict[str, dict[str, list[str]]] = {}
        self.keys = {key for leads in self._leads.values() for key in (*leads.keys, *leads.names)}
        self.documents = {number for leads in self._leads.values() for number in leads.documents}
        self.payer_accounts = {leads.payer_account for leads in self._leads.values() if leads.payer_account}

    def follow(self, found: LeadsFollowed) -> set[str]:
        self._reasons = {name: _reasons_by_contract(leads, found) for name, leads in self._leads.items()}
        return {contract for reasons in self._reasons.values() for contract in reasons}

    def suggested(self, books: Mapping[str, Books]) -> list[PlacedEntry]:
        accounts = {id: account_on(each, self._today) for id, each in books.items()}
        return [entry._replace(suggestions=_best(entry, self._reasons, accounts)) for entry in self._entries]


def _leads(event: BankEntry, directory: Directory) -> _Leads:
    """A payer's name is followed by the address, so each start of it is tried."""
    words, series = words_of(event.data.payer or "")[:_LONGEST_NAME_WORDS], directory.series
    loosely = document_pattern(series, "[0-9]{1,9}").finditer(event.data.title)
    return _Leads(
        list(keys_in(event, title_clues(event, directory), directory)),
        [name_key(words[:count]) for count in range(1, len(words) + 1)],
        [document_number(found, series) for found in loosely],
        plain_account(event.data.payer_account or ""),
    )


def _reasons_by_contract(leads: _Leads, found: LeadsFollowed) -> dict[str, list[str]]:
    """The strongest first."""
    hints = [
        *((id, "a number on the transfer") for key in leads.keys for id in found.by_key.get(key, ())),
        *((found.by_document[n], f"the title may mean {n}") for n in leads.documents if n in found.by_document),
        *((id, "paid from this account before") for id in sorted(found.by_payer_account.get(leads.payer_account, ()))),
        *((id, "the payer's name") for key in leads.names for id in found.by_key.get(key, ())),
    ]
    reasons: dict[str, list[str]] = {}
    for contract, reason in dict.fromkeys(hints):
        reasons.setdefault(contract, []).append(reason)
    return reasons


def _best(
    entry: PlacedEntry, reasons: Mapping[str, Mapping[str, list[str]]], accounts: Mapping[str, Account]
) -> list[Suggestion]:
    amount, found = entry.placement.waiting, []
    for contract, why in reasons.get(entry.name, {}).items():
        if (account := accounts[contract]).signing:
            invoice = next((debt.number for debt in account.invoices if debt.unpaid == amount), None)
            fits = ["the amount"] if invoice or account.balance == amount else []
            found.append(Suggestion(contract, account.signing.customer.name, invoice, account.balance, (*why, *fits)))
    return sorted(found, key=lambda each: -len(each.reasons))[:MOST_SUGGESTED]
