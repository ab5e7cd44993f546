"""The dry run, taken up where the fleet stands, for the points and contracts that some events concern."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import chain

from grosz.billing.accounts.books import Booking, Books
from grosz.billing.bank.entries import Placement
from grosz.billing.contracts.links import links_in
from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.billing.invoicing.approvals import RESTATEMENTS
from grosz.billing.messages import changes_bills_from
from grosz.billing.price_table import shared_values
from grosz.billing.reconcile import PointFile
from grosz.dates import DAY
from grosz.desk.actions.bank_moves import BankMoves, bank_moves
from grosz.desk.context import Present
from grosz.events import topics
from grosz.events.bank import BankEvent
from grosz.events.envelope import Event
from grosz.events.output import Outgoing
from grosz.events.parse import Rejected
from grosz.events.quotes import ChangeApproved
from grosz.store.desk import drafts, lists
from grosz.store.incoming import facts, supplies
from grosz.store.queues import changes
from grosz.store.standing import points
from grosz.store.standing.books import load as load_books
from grosz.tariffs.rulebook import Rulebook

MOST_REHEARSED = 200
"""Points, and contracts. Each comes with all its history, and a person is waiting."""
Routed = tuple[Event, Outgoing]


@dataclass(frozen=True)
class StoredPart:
    """As much of the database as a rehearsal needs. Rehearsing leaves it as it is."""

    rules: Rulebook
    day: date
    market_facts: Sequence[Event]
    points: Sequence[PointFile]
    books: Sequence[Books]
    on_their_way: Sequence[Event]
    waiting_changes: set[str]
    restated: int
    """The corrections that already count towards the day's limit on restatements."""
    counters: dict[str, int]
    bank: BankMoves
    left_out: int
    """The points and contracts beyond the limit."""


class Rehearsal(DryRun):
    """It bills the day and the next, since a period takes only one correction a day."""

    def __init__(self, stored: StoredPart, events: Iterable[Event], placed: Mapping[str, Placement]) -> None:
        """`placed` are the bank entries that the action may move, as they would then be."""
        super().__init__(stored.rules)
        self._stored = stored
        self._large = set(stored.waiting_changes)
        self._serials |= Counter(stored.counters)
        self._take_up(stored)
        self.bank.bookings = {books.file.id: _bookings(books, placed) for books in stored.books}
        for event in (each for each in (*stored.on_their_way, *events) if not isinstance(each, BankEvent)):
            with suppress(Rejected):  # Of two with one name, the first stands here as it will at intake.
                self.add(event)
        self.points = {file.id: self._point(file.id) for file in stored.points}
        self.contracts = {
            books.file.id: self.contracts[books.file.id] for books in stored.books if books.file.id in self.contracts
        }
        for day in (stored.day, stored.day + DAY):
            self.bill(day)

    def _limit(self, change: str, day: date) -> int:
        is_shared = change.startswith(RESTATEMENTS) and day == self._stored.day
        return max(0, super()._limit(change, day) - (self._stored.restated if is_shared else 0))

    def _take_up(self, stored: StoredPart) -> None:
        shelves = [*(file.events for file in stored.points), *(books.file.events for books in stored.books)]
        for event in {each.key: each for each in chain(stored.market_facts, *shelves)}.values():
            self.add(event)
        for file in stored.points:
            own = self._point(file.id)
            own.runs, own.ledger = list(file.runs), list(file.ledger)
            self._seen |= {(run.source, run.id): (file.id, run) for run in file.runs}
        for books in (books for books in stored.books if books.file.events):
            self.contracts[books.file.id].notices = dict(books.file.notices)
            self._entries[books.file.id] = list(books.entries)


def _bookings(books: Books, placed: Mapping[str, Placement]) -> list[Booking]:
    moved = (booking for placement in placed.values() for booking in placement.bookings)
    kept = (booking for booking in books.bookings if booking.entry not in placed)
    return [*kept, *(booking for booking in moved if booking.contract == books.file.id)]


async def stored_part(now: Present, routed: Sequence[Routed]) -> StoredPart:
    db, day, market = now.db, max(now.today.date, now.moment.date()), await facts.of_market(now.db)
    by_topic = {topic: [event for event, out in routed if out.topic == topic] for topic in topics.INPUTS}
    bank = await bank_moves(now, day, by_topic[topics.CONTRACTS])
    by_topic[topics.CONTRACTS] = [each for each in by_topic[topics.CONTRACTS] if not isinstance(each, BankEvent)]
    named = list(dict.fromkeys([*(event.subject for event in by_topic[topics.CONTRACTS]), *bank.contracts]))
    concerned = dict.fromkeys(event.subject for event in by_topic[topics.READINGS])
    concerned |= dict.fromkeys(await _points_of_contracts(now, by_topic[topics.CONTRACTS]))
    concerned |= dict.fromkeys(await _points_reached(now, day, market, by_topic[topics.QUOTES]))
    ids = list(concerned)[:MOST_REHEARSED]
    linked = {contract for contract, _ in await supplies.of_points(db, ids)} | _naming(by_topic[topics.CONTRACTS], ids)
    contract_ids = sorted(linked | set(named[:MOST_REHEARSED]))
    return StoredPart(
        rules=now.today.rules,
        day=day,
        market_facts=market,
        points=await points.load_whole(db, ids),
        books=list((await load_books(db, contract_ids)).values()),
        on_their_way=await drafts.on_their_way(db, [*ids, *contract_ids]),
        waiting_changes={each.change for each in await changes.waiting(db) if each.is_counted} if ids else set(),
        restated=await changes.restated_today(db) if ids and day == now.today.date else 0,
        counters=await lists.counters(db),
        bank=bank,
        left_out=max(len(concerned) - len(ids), len(set(named) - set(contract_ids))),
    )


def _by_subject(events: Iterable[Event]) -> dict[str, list[Event]]:
    found: dict[str, list[Event]] = {}
    for event in events:
        found.setdefault(event.subject, []).append(event)
    return found


def _naming(events: Iterable[Event], ids: Sequence[str]) -> set[str]:
    wanted = set(ids)
    return {id for id, own in _by_subject(events).items() if any(link.point in wanted for link in links_in(own))}


async def _points_of_contracts(now: Present, events: Sequence[Event]) -> list[str]:
    """Those that the events name come first, so that a contract with very many points still shows them."""
    billing = _by_subject(event for event in events if changes_bills_from(event))
    said = (getattr(event, "data", None) for own in billing.values() for event in own)
    named = [id for data in said for id in _points_named_in(data)]
    return [*named, *(point for _, point in sorted(await supplies.of_contracts(now.db, billing.keys())))]


def _points_named_in(data: object) -> Iterable[str]:
    yield from filter(None, [getattr(data, "point", None), *getattr(data, "points_removed", ())])
    yield from (point.id for name in ("points", "points_added") for point in getattr(data, name, ()))


async def _points_reached(now: Present, day: date, market: Sequence[Event], events: Sequence[Event]) -> list[str]:
    if not events:
        return []
    before, after = (shared_values(BillingDay(now.today.rules, known, day)) for known in (market, [*market, *events]))
    changed = (
        after.get(key) or before[key] for key in before.keys() | after.keys() if before.get(key) != after.get(key)
    )
    reached = await lists.points_reached(now.db, [reach for _, reach in changed if reach.since <= day])
    waiting = await lists.points_waiting_for(now.db, [each.subject for each in events if type(each) is ChangeApproved])
    held = await lists.held_among(now.db, reached)
    return [*sorted(waiting), *sorted(held), *sorted(reached)]
