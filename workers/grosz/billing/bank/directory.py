"""What a number on a transfer can stand for."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.accounts.virtual_accounts import payer_number
from grosz.billing.bank.clues import key_of
from grosz.dates import DAY, NEVER
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event, known_by, latest
from grosz.money import ZERO
from grosz.tariffs.rulebook import Rulebook

_WITHOUT_ACCENTS = str.maketrans("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ", "acelnoszzACELNOSZZ")


class Listing(NamedTuple):
    """A contract, or one of its invoices."""

    contract: str
    since: date
    invoice: str | None = None
    asked: Decimal = ZERO
    """What the invoice asked for."""


def payer_key(payer: str) -> str:
    return f"#{payer}"


def listings_in(event: ContractSigned, since: date) -> Iterator[tuple[str, Listing]]:
    """Each key by which a transfer can name the contract."""
    contract, signing = event.subject, event.data
    yield key_of(contract), Listing(contract, since)
    if payer := payer_number(contract, signing):
        yield payer_key(payer), Listing(contract, since)
    for invoice in signing.takeover.open_invoices if signing.takeover else ():
        yield key_of(invoice.number), Listing(contract, since, invoice.number, invoice.unpaid)


def words_of(name: str) -> list[str]:
    return re.findall("[0-9A-Z]+", name.translate(_WITHOUT_ACCENTS).encode("ascii", "replace").decode().upper())


def name_key(words: Iterable[str]) -> str:
    """The same whichever name comes first. It only ever suggests."""
    return f"!{' '.join(sorted(words))[:200]}"


def index_keys(event: ContractSigned) -> list[str]:
    return [*(key for key, _ in listings_in(event, event.day)), name_key(words_of(event.data.customer.name))]


@dataclass(slots=True)
class Directory:
    """It need hold only what the entries at hand may name."""

    today: date
    series: tuple[str, ...]
    prefixes: tuple[str, ...]
    contracts: dict[str, date] = field(default_factory=dict)
    """Each that is signed, and since when."""
    keys: dict[str, list[Listing]] = field(default_factory=dict)
    former_payers: dict[str, list[Listing]] = field(default_factory=dict)
    """By key: the contracts that any signing has given this payer number."""
    key_lengths: set[int] = field(default_factory=set)
    documents: dict[str, Listing] = field(default_factory=dict)
    """By their own numbers, and by KSeF's."""
    changes_on: dict[str, date] = field(default_factory=dict)
    """By key: the next day on which a fact about it starts to count."""

    @staticmethod
    def of(rules: Rulebook, today: date, counters: Iterable[str]) -> "Directory":
        """`counters` are the series and years in use, as a series may have been renamed."""
        series = {rules.settings.invoice_series, rules.settings.correction_series}
        series |= {counter.partition("/")[0] for counter in counters}
        prefixes = rules.seller.virtual_account_prefix, *rules.seller.former_account_prefixes
        return Directory(today, tuple(sorted(series)), tuple(filter(None, prefixes)))

    def add_contract(self, events: Iterable[Event]) -> None:
        """Its signings, and any voids."""
        events = [event for event in events if type(event) is ContractSigned or event.voids]
        known, next_day = known_by(events, self.today)
        if signings := [event for event in known if type(event) is ContractSigned]:
            self._add_signed(signings)
        for signing in (event for event in events if next_day < NEVER and type(event) is ContractSigned):
            for key, _ in listings_in(signing, next_day):
                self.changes_on[key] = min(next_day, self.changes_on.get(key, NEVER))

    def _add_signed(self, signings: list[ContractSigned]) -> None:
        contract = signings[0].subject
        since = self.contracts[contract] = min(signing.day for signing in signings)
        for key, listing in listings_in(latest(signings), since):
            self.keys.setdefault(key, []).append(listing)
            self.key_lengths.add(len(key))
        for payer in filter(None, {payer_number(contract, signing.data) for signing in signings}):
            self.former_payers.setdefault(payer_key(payer), []).append(Listing(contract, since))

    def add_document(self, number: str, contract: str, issue_date: date, asked: Decimal) -> None:
        self.documents[number] = Listing(contract, issue_date + DAY, number, max(asked, ZERO))

    def add_ksef_number(self, ksef_number: str, number: str) -> None:
        if number in self.documents:
            self.documents[ksef_number] = self.documents[number]

    def payers(self, key: str) -> list[Listing]:
        """A number that was taken from a contract still leads to it, unless another has it now."""
        return self.keys.get(key) or self.former_payers.get(key, [])

    def invoices(self, number: str) -> list[Listing]:
        """A series may go on from another system's, whose open invoices then look like our own."""
        return [self.documents[number]] if number in self.documents else self.keys.get(key_of(number), [])
