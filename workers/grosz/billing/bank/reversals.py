"""Pairs each entry that takes another back with that other."""

from collections.abc import Iterable

from grosz.billing.bank.clues import key_of
from grosz.billing.bank.entries import StatedEntry
from grosz.events.bank import NO_REFERENCE, BankEntry, plain_account
from grosz.events.output import stable_id


def ties_of(event: BankEntry) -> tuple[str | None, str | None]:
    """An entry and its reversal share one of these: by the bank's reference, or by the title and the payer."""
    data = event.data
    both = plain_account(event.subject), f"{abs(data.amount):.2f}"
    said = key_of(data.title), plain_account(data.payer_account or "")
    return (
        None if data.reference == NO_REFERENCE else stable_id(*both, data.reference)[:20],
        stable_id(*both, *said)[:20] if any(said) else None,
    )


def reversed_pairs(entries: Iterable[StatedEntry]) -> dict[str, str]:
    """Each of a pair, with the other's name. Money out that repeats a payment's title and amount returns it."""
    stated = [(entry.event, entry) for entry in entries if entry.event and entry.event.data.amount]
    amounts = {abs(event.data.amount) for event, _ in stated if _takes_back(event)}
    earlier: dict[str, list[tuple[str, BankEntry]]] = {}
    pairs: dict[str, str] = {}
    for event, entry in sorted((each for each in stated if abs(each[0].data.amount) in amounts), key=_order):
        ties = [tie for tie in ties_of(event) if tie]
        if _takes_back(event) and not entry.assignment:
            candidates = (each for tie in ties for each in reversed(earlier.get(tie, ())))
            if undone := next((name for name, other in candidates if name not in pairs and _undoes(event, other)), ""):
                pairs |= {entry.name: undone, undone: entry.name}
        for tie in () if event.data.reversal else ties:
            earlier.setdefault(tie, []).append((entry.name, event))
    return pairs


def _takes_back(event: BankEntry) -> bool:
    return event.data.reversal or event.data.amount < 0


def _order(each: tuple[BankEntry, StatedEntry]) -> tuple[object, ...]:
    event, entry = each
    return event.data.date, event.data.reversal, event.data.amount < 0, entry.name


def _undoes(event: BankEntry, other: BankEntry) -> bool:
    payers = {plain_account(each.data.payer_account) for each in (event, other) if each.data.payer_account}
    return event.data.amount == -other.data.amount and (event.data.reversal or len(payers) < 2)
