"""What the numbers on one transfer stand for."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from grosz.billing.accounts.virtual_accounts import payer_in
from grosz.billing.bank.clues import Clue, TitleClues, clues_in, key_of
from grosz.billing.bank.directory import Directory, Listing, payer_key
from grosz.events.bank import BankEntry


class Named(NamedTuple):
    """Each item of `invoices` is one number. It has several listings if it is on several contracts."""

    by_account: list[Listing]
    invoices: list[list[Listing]]
    contracts: list[Listing]

    @property
    def listings(self) -> list[Listing]:
        return [*self.by_account, *(listing for number in self.invoices for listing in number), *self.contracts]

    def as_of(self, day: date) -> "Named":
        def known(listings: list[Listing]) -> list[Listing]:
            return [listing for listing in listings if listing.since <= day]

        return Named(known(self.by_account), list(filter(None, map(known, self.invoices))), known(self.contracts))


def account_key(event: BankEntry, directory: Directory) -> str | None:
    account = event.data.virtual_account
    payers = (payer_in(account, prefix) for prefix in directory.prefixes) if account else ()
    return next((payer_key(payer) for payer in payers if payer), None)


def title_clues(event: BankEntry, directory: Directory) -> TitleClues:
    return clues_in(event.data.title, directory.series, directory.key_lengths)


def keys_in(event: BankEntry, clues: TitleClues, directory: Directory) -> Iterator[str]:
    """All that a directory is asked for, other than documents."""
    yield from filter(None, [account_key(event, directory)])
    yield from (key_of(clue.text) for clue in clues.documents if clue.text not in directory.documents)
    yield from (clue.text for clue in clues.keys)


def named_by(event: BankEntry, clues: TitleClues, directory: Directory) -> Named:
    keyed = [(clue, directory.keys[clue.text]) for clue in clues.keys if clue.text in directory.keys]
    keyed = list(_without_rivals(keyed, event.data.title))
    numbered = [(clue, directory.invoices(clue.text)) for clue in (*clues.documents, *clues.ksef_numbers)]
    invoices = ([each for each in listings if each.invoice] for _, listings in sorted([*numbered, *keyed]))
    return Named(
        directory.payers(account_key(event, directory) or ""),
        [list(number) for number in dict.fromkeys(map(tuple, invoices)) if number],
        [listing for _, listings in keyed for listing in listings if not listing.invoice],
    )


def _without_rivals(found: list[tuple[Clue, list[Listing]]], title: str) -> Iterable[tuple[Clue, list[Listing]]]:
    """Of readings that overlap, like U/12 and U/1/2 or U/12/2026, the longest that is typed as it is spelt stands."""
    if sum(len(listings) for _, listings in found) < 2:
        return found
    exact = [(clue, spelt) for clue, listings in found if (spelt := [e for e in listings if _is_spelt(e, clue, title)])]
    longest = [(clue, spelt) for clue, spelt in exact if not any(_is_outdone(clue, other) for other, _ in exact)]
    return [*longest, *(each for each in found if not any(_overlap(each[0], clue) for clue, _ in longest))]


def _is_spelt(listing: Listing, clue: Clue, title: str) -> bool:
    return bool(re.fullmatch(re.escape(listing.invoice or listing.contract), title[clue.start : clue.end], re.I))


def _overlap(one: Clue, other: Clue) -> bool:
    return one.start < other.end and other.start < one.end


def _is_outdone(clue: Clue, other: Clue) -> bool:
    return _overlap(clue, other) and len(other.text) > len(clue.text)
