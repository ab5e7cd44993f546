"""Places bank entries: by a reversal, a person's word, the virtual account, or the numbers in the title."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from grosz.billing.accounts.books import Booking
from grosz.billing.bank.assignments import as_assigned
from grosz.billing.bank.clues import TitleClues, clues_in
from grosz.billing.bank.directory import Directory, Listing
from grosz.billing.bank.entries import Placement, StatedEntry
from grosz.billing.bank.numbers import Named, account_key, keys_in, named_by, title_clues
from grosz.billing.bank.reversals import reversed_pairs
from grosz.billing.holds import fault_in
from grosz.dates import DAY, NEVER
from grosz.events.bank import BankEntry
from grosz.money import ZERO

_SAYS_REFUND = re.compile("zwrot|nadp.at|storno|refund", re.I)
_CONTRACTS_NAMED = 5


class _Unclear(Exception):
    pass


def place_entries(
    entries: Collection[StatedEntry], directory: Directory, clues: Mapping[str, TitleClues] | None = None
) -> dict[str, Placement]:
    """With each entry must come those that share a tie with it. `clues` are any that the caller has found already."""
    pairs, placed = reversed_pairs(entries), {}
    for entry in entries:
        try:
            placement = _place(entry, pairs.get(entry.name), clues.get(entry.name) if clues else None, directory)
        except Exception as error:  # Billing waits for matching, so one entry must not stop it.
            why, amount = fault_in("Placing it", error).reason, entry.event.data.amount if entry.event else ZERO
            placement = Placement(waiting=amount, why=why, wake_on=directory.today + DAY)
        placed[entry.name] = (
            placement._replace(wake_on=entry.wake_on) if entry.wake_on < placement.wake_on else placement
        )
    return placed


def _place(entry: StatedEntry, counterpart: str | None, clues: TitleClues | None, directory: Directory) -> Placement:
    name, event, assignment, _ = entry
    if event is None or not event.data.amount:
        return Placement()
    if counterpart:
        return Placement(reversed=event.data.amount, counterpart=counterpart)
    if assignment:
        return as_assigned(name, event, assignment, directory)
    return _by_numbers(name, event, clues or title_clues(event, directory), directory)


def _by_numbers(name: str, event: BankEntry, clues: TitleClues, directory: Directory) -> Placement:
    missing = tuple(clue.text for clue in clues.documents if not directory.invoices(clue.text))
    unregistered = tuple(clue.text for clue in clues.ksef_numbers if clue.text not in directory.documents)
    named = named_by(event, clues, directory)
    try:
        if not named.listings:
            raise _Unclear(_why_nothing(event, (*missing, *unregistered)))
        bookings = tuple(_bookings(name, event, named))
        account = None if named.by_account else account_key(event, directory)
        return Placement(bookings, awaited_keys=(*unregistered, *filter(None, [account])), awaited_documents=missing)
    except _Unclear as unclear:
        keys = {*keys_in(event, clues_in(event.data.title, directory.series), directory), *unregistered}
        wake_on = min((directory.changes_on.get(key, NEVER) for key in keys), default=NEVER)
        waits = Placement(waiting=event.data.amount, why=str(unclear), wake_on=wake_on)
        return waits._replace(awaited_keys=tuple(sorted(keys)), awaited_documents=missing)


def _why_nothing(event: BankEntry, missing: Sequence[str]) -> str:
    if missing:
        return f"No document has the number {missing[0]} yet."
    if event.data.virtual_account:
        return "Its virtual account is no contract's, and its title names no invoice or contract."
    return "Its title names no invoice or contract."


def _bookings(name: str, event: BankEntry, named: Named) -> Iterator[Booking]:
    """The contracts are chosen by what there was on the entry's day, or else on the first day with anything."""
    day = max(event.day, min(listing.since for listing in named.listings))
    invoices = [listing for number in named.invoices for listing in number]
    shares = _shares(event, named.as_of(day))
    others = [number[0] for number in named.invoices if not any(each.contract in shares for each in number)]
    for contract, amount in shares.items():
        own = (listing for listing in invoices if listing.contract == contract)
        yield Booking(name, contract, event.paid_on, amount, _numbers(own), _numbers(others), day)


def _numbers(listings: Iterable[Listing]) -> tuple[str, ...]:
    return tuple(listing.invoice for listing in listings if listing.invoice)


def _shares(event: BankEntry, named: Named) -> dict[str, Decimal]:
    amount, payers = event.data.amount, _contracts(named.by_account)
    if len(payers) == 1:
        return {payers.pop(): amount}
    if amount < 0 and not (payers or event.data.reversal or _SAYS_REFUND.search(event.data.title)):
        raise _Unclear("It is money out, and its title does not say zwrot. The number may be a supplier's.")
    stated = _contracts(named.contracts)
    invoices = [_the_one(number, payers or stated) for number in named.invoices]
    chosen = _contracts(invoices) or stated or payers
    if (payers and not chosen <= payers) or not stated <= chosen or (len(chosen) > 1 and (amount < 0 or not invoices)):
        raise _several(payers | stated | chosen)
    return _in_turn(amount, invoices) if len(chosen) > 1 else {chosen.pop(): amount}


def _contracts(listings: Iterable[Listing]) -> set[str]:
    return {listing.contract for listing in listings}


def _the_one(number: list[Listing], likely: Collection[str]) -> Listing:
    """Another system may have given one number to several contracts."""
    listings = [listing for listing in number if listing.contract in likely] or number
    if len(listings) > 1:
        raise _several(_contracts(listings))
    return listings[0]


def _several(contracts: Collection[str]) -> _Unclear:
    return _Unclear(f"Its numbers point to several contracts: {', '.join(sorted(contracts)[:_CONTRACTS_NAMED])}.")


def _in_turn(amount: Decimal, invoices: Sequence[Listing]) -> dict[str, Decimal]:
    """Each invoice takes what it asked for, and the last the rest."""
    shares: dict[str, Decimal] = {}
    for invoice in invoices:
        if part := amount if invoice is invoices[-1] else min(amount, invoice.asked):
            shares[invoice.contract] = shares.get(invoice.contract, 0) + part
            amount -= part
    return shares
