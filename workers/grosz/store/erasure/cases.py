"""Each former customer's case: from when they may be erased, what stands in the way, and what would go."""

from collections.abc import AsyncIterator, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from grosz.billing.accounts.books import Books
from grosz.billing.accounts.virtual_accounts import payer_number, virtual_account
from grosz.billing.day import BillingDay
from grosz.billing.erasure.mentions import Mentions, identifiers_in
from grosz.billing.erasure.meter_data import Clearing, clearing_of, unfinished_at
from grosz.billing.erasure.retention import Obstacle, last_free_day, retention_of, still_running
from grosz.dates import ALWAYS
from grosz.events.bank import plain_account
from grosz.events.contracts import ContractSigned
from grosz.store.database import Connection
from grosz.store.erasure import traces
from grosz.store.incoming import supplies
from grosz.store.standing import books, contracts, points

BATCH_CUSTOMERS = 200


@dataclass(slots=True)
class Case:
    customer: str
    books: dict[str, Books]
    """Of each contract that any signing has named them in."""
    erasable_from: date = ALWAYS
    balances: dict[str, Decimal] = field(default_factory=dict)
    obstacles: list[Obstacle] = field(default_factory=list)
    points: list[Clearing] = field(default_factory=list)
    entries: set[str] = field(default_factory=set)
    rejections: set[str] = field(default_factory=set)
    identifiers: set[str] = field(default_factory=set)

    @property
    def numbers(self) -> list[str]:
        return [entry.number for each in self.books.values() for entry in each.entries]


def mentions_of(cases: Iterable[Case]) -> Mentions:
    mentions = Mentions()
    for case in cases:
        mentions.add(case.customer, case.identifiers)
    return mentions


async def contracts_of(db: Connection, customers: Collection[str]) -> dict[str, list[str]]:
    """A customer who is not known is left out."""
    query = "SELECT customer, array_agg(DISTINCT contract) FROM supplies WHERE customer = ANY($1) GROUP BY 1 ORDER BY 1"
    return {row[0]: row[1] for row in await db.fetch(query, customers)}


async def former_customers(db: Connection, today: BillingDay) -> AsyncIterator[list[str]]:
    """In batches, those who have no running contract. It needs a transaction."""
    cursor, found = await db.cursor("SELECT DISTINCT customer FROM supplies ORDER BY 1"), []
    while rows := await cursor.fetch(BATCH_CUSTOMERS):
        held = await contracts_of(db, [customer for (customer,) in rows])
        files = await contracts.load_files(db, {id for ids in held.values() for id in ids}, whole=False)
        found += [each for each, ids in held.items() if not any(still_running(files[id], today) for id in ids)]
        if len(found) >= BATCH_CUSTOMERS:
            yield found[:BATCH_CUSTOMERS]
            found = found[BATCH_CUSTOMERS:]
    if found:
        yield found


async def judge(db: Connection, customers: Collection[str], today: BillingDay, *, write_off: bool) -> list[Case]:
    """As if all who may be were erased together. It needs a transaction."""
    held = await contracts_of(db, customers)
    loaded = await books.load(db, {id for ids in held.values() for id in ids})
    cases = [_by_the_rule(each, {id: loaded[id] for id in ids}, today, write_off) for each, ids in held.items()]
    ripe = [case for case in cases if case.erasable_from <= today.date]
    for case in ripe:
        case.obstacles += await _undelivered(db, case)
        case.identifiers = await _identifiers(db, case, today)
    # One who must stay may keep another, with whom they share a transfer or a point.
    while True:
        going = [case for case in ripe if not case.obstacles]
        await _look_closely(db, going, today)
        if not any(case.obstacles for case in going):
            return cases


def _by_the_rule(customer: str, own: dict[str, Books], today: BillingDay, write_off: bool) -> Case:
    case = Case(customer, own)
    for id, each in own.items():
        free_from, balance, obstacles = retention_of(each, today)
        case.erasable_from = max(case.erasable_from, free_from)
        case.balances |= {id: balance} if balance else {}
        case.obstacles += [obstacle for obstacle in obstacles if not (write_off and obstacle.code == "balance")]
    return case


async def _undelivered(db: Connection, case: Case) -> list[Obstacle]:
    rows = await db.fetch(
        """
        SELECT min(document), 'is still in the outbox' FROM outbox WHERE document = ANY($1)
        UNION ALL SELECT min(number), 'is not registered in KSeF yet' FROM ksef_documents
        WHERE number = ANY($1) AND state <> 'registered'
        """,
        case.numbers,
    )
    return [Obstacle("documents", f"{number} {why}.") for number, why in rows if number]


async def _identifiers(db: Connection, case: Case, today: BillingDay) -> set[str]:
    """An account that has paid for others too, such as a post office's, is not theirs."""
    accounts = await db.fetch(
        """
        SELECT payer_account FROM (
            SELECT DISTINCT payer_account FROM bookings JOIN bank_entries ON name = entry
            WHERE contract = ANY($1) AND payer_account IS NOT NULL
        ) AS own
        WHERE NOT EXISTS (
            SELECT FROM bank_entries JOIN bookings ON name = entry
            WHERE payer_account = own.payer_account AND booked > 0 AND contract <> ALL($1)
        )
        """,
        case.books.keys(),
    )
    events = [event for each in case.books.values() for event in each.file.events]
    found = {case.customer, *case.books, *case.numbers, *identifiers_in(events)}
    found |= {spelt for (account,) in accounts for spelt in (account, f"PL{account}")}
    if prefix := today.rules.seller.virtual_account_prefix:
        payers = (payer_number(event.subject, event.data) for event in events if type(event) is ContractSigned)
        found |= {plain_account(own) for payer in payers if (own := virtual_account(prefix, payer))}
    return found


async def _look_closely(db: Connection, cases: Sequence[Case], today: BillingDay) -> None:
    if not cases:
        return
    going, by_customer = {id for case in cases for id in case.books}, {case.customer: case for case in cases}
    for case in cases:
        await _clear_points(db, case, going, today)
        await _take_booked_entries(db, case, going)
    mentions = mentions_of(cases)
    for case in cases:
        mentions.add(case.customer, [each.point for each in case.points if each.is_whole])
    await _follow_traces(db, by_customer, mentions, today.date)


async def _clear_points(db: Connection, case: Case, going: Collection[str], today: BillingDay) -> None:
    case.points = []
    for id in sorted({point for _, point in await supplies.of_contracts(db, case.books.keys())}):
        (file,) = await points.load_whole(db, [id])
        here = {contract.id for contract in file.contracts if contract.id in going}
        found = unfinished_at(file, here & case.books.keys(), today) or clearing_of(file, here, today)
        if isinstance(found, Obstacle):
            case.obstacles.append(found)
        else:
            case.points.append(found)


async def _take_booked_entries(db: Connection, case: Case, going: Collection[str]) -> None:
    case.entries = {booking.entry for each in case.books.values() for booking in each.bookings}
    rows = await db.fetch(
        """
        SELECT entry, 'also pays contract ' || contract || ', and is kept as long as that'
        FROM bookings WHERE entry = ANY($1) AND contract <> ALL($2)
        UNION SELECT name, 'waits in part. See `grosz payments`' FROM bank_entries WHERE name = ANY($1) AND waiting <> 0
        UNION SELECT name, 'is yet to be placed again' FROM due_entries WHERE name = ANY($1) ORDER BY 1, 2
        """,
        *(case.entries, going),
    )
    case.obstacles += [Obstacle("bank", f"Bank entry {name} {why}.") for name, why in rows]


async def _follow_traces(db: Connection, cases: Mapping[str, Case], mentions: Mentions, today: date) -> None:
    """What is still open may be a namesake's, so a person settles it first."""
    async for entry in traces.unbooked_entries(db, mentions, old_by=last_free_day(today)):
        for case in (cases[customer] for customer in entry.customers):
            if not entry.waiting:
                case.entries.update(filter(None, (entry.name, entry.counterpart)))
            elif entry.name not in case.entries:
                case.obstacles.append(Obstacle("bank", f"Bank entry {entry.name} may be theirs. See `grosz payments`."))
    async for rejected in traces.rejections(db, mentions):
        for case in (cases[customer] for customer in rejected.customers):
            case.rejections.add(rejected.id)
            if rejected.is_open:
                why = f"Rejected message {rejected.position} may be about them. See `grosz rejected`."
                case.obstacles.append(Obstacle("rejected", why))
