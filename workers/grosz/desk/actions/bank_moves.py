"""Where the bank entries that an action concerns are placed without it, and where with it."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.bank.entries import Placement, entry_named_by
from grosz.billing.bank.reversals import ties_of
from grosz.desk.context import Present
from grosz.events.bank import BankEntry, BankEvent
from grosz.events.envelope import Event
from grosz.money import ZERO
from grosz.store.bank import placements
from grosz.store.desk import drafts, lists

_STATES = ("booked", "waiting", "not_a_customers", "reversed")


class BankMoves(NamedTuple):
    before: Mapping[str, Placement] = {}
    after: Mapping[str, Placement] = {}

    @property
    def contracts(self) -> list[str]:
        placed = (*self.before.values(), *self.after.values())
        return sorted({booking.contract for placement in placed for booking in placement.bookings})

    @property
    def changes(self) -> dict[str, Decimal]:
        def total(placed: Mapping[str, Placement], state: str) -> Decimal:
            return sum((getattr(placement, state) for placement in placed.values()), ZERO)

        return {state: by for state in _STATES if (by := total(self.after, state) - total(self.before, state))}


async def bank_moves(now: Present, day: date, events: Sequence[Event]) -> BankMoves:
    own, voids = [each for each in events if isinstance(each, BankEvent)], [each for each in events if each.voids]
    targets = await lists.facts_named(now.db, [void.voids[1:] for void in voids if void.voids])
    concerned = [*own, *(fact for row in targets.values() if isinstance(fact := row.fact, BankEvent))]
    if not concerned:
        return BankMoves()
    names = set(map(entry_named_by, concerned))
    names |= await lists.entries_tied_by(now.db, {ties_of(each) for each in own if isinstance(each, BankEntry)})
    coming = await drafts.on_their_way(now.db, {each.subject for each in concerned})
    coming = [each for each in coming if each.voids or (isinstance(each, BankEvent) and entry_named_by(each) in names)]
    before = await placements.match(now.db, names, now.today.rules, day, coming)
    after = await placements.match(now.db, names, now.today.rules, day, [*coming, *own, *voids])
    return BankMoves(before.placements, after.placements)
