"""Stores a batch of messages, from any input topic: its facts, its rejections, and marks on all that it touches."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import asyncpg

from grosz import dates
from grosz.billing.messages import Arrival, changes_bills_from, conflict, read_fact
from grosz.dates import ALWAYS, NEVER, day_of_quarter
from grosz.events.bank import BankEvent
from grosz.events.envelope import VOIDED, Event
from grosz.events.parse import Rejected, parse
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.steps import erased
from grosz.fleet.steps.plain_runs import plain_row
from grosz.store.bank import statements
from grosz.store.database import Connection
from grosz.store.desk import search
from grosz.store.erasure import remains
from grosz.store.incoming import facts, misdated, progress, rejections, storing, supplies
from grosz.store.incoming.progress import OffsetSpan
from grosz.store.incoming.rows import CONTRACT, MARKET, POINT, FactRow
from grosz.store.ksef import reports
from grosz.store.queues import marks
from grosz.store.standing import market, state
from grosz.tariffs.rulebook import Rulebook

_MESSAGES_BETWEEN_BREATHS = 50
_BAD_VALUE = (asyncpg.DataError, asyncpg.ProgramLimitExceededError)


@dataclass(slots=True)
class Checked:
    """A batch, validated. `messages`, `events` and `rows` run in step."""

    spans: Sequence[OffsetSpan]
    messages: list[Arrival] = field(default_factory=list)
    events: list[Event | None] = field(default_factory=list)
    """A plain run of intervals needs only its row."""
    rows: list[FactRow] = field(default_factory=list)
    refused: list[tuple[Arrival, str]] = field(default_factory=list)


async def take_in(fleet: Fleet, batch: Batch) -> None:
    await store(fleet, await check(batch, fleet.rules))


async def check(batch: Batch, rules: Rulebook) -> Checked:
    checked = Checked(batch.spans)
    for count, message in enumerate(batch.messages):
        if count % _MESSAGES_BETWEEN_BREATHS == 0:
            await asyncio.sleep(0)  # Lets the batch before go on with its transaction.
        try:
            event, row = None, plain_row(message.value, message.headers)
            checked.rows.append(row or FactRow.of(event := read_fact(message.value, message.headers, rules)))
        except Rejected as rejected:
            checked.refused.append((message, rejected.reason))
        except Exception as error:
            logs.warning("message not understood", error, topic=message.topic, offset=message.offset)
            checked.refused.append((message, f"a fault in Grosz ({type(error).__name__}); please report it"))
        else:
            checked.messages.append(message)
            checked.events.append(event)
    return checked


async def store(fleet: Fleet, checked: Checked) -> None:
    with metrics.BATCH_SECONDS.labels("intake").time():
        try:
            await _store(fleet, checked)
        except _BAD_VALUE:
            await _store_singly(fleet, checked)


async def _store_singly(fleet: Fleet, checked: Checked) -> None:
    """Validation should let through nothing that PostgreSQL refuses. If it does, only that message is turned away."""
    rest = Checked(checked.spans, refused=list(checked.refused))
    for message, event, row in zip(checked.messages, checked.events, checked.rows, strict=True):
        try:
            await _store(fleet, Checked([], [message], [event], [row]))
        except _BAD_VALUE as error:
            rest.refused.append((message, f"the database cannot store it ({type(error).__name__})"))
    await _store(fleet, rest)


async def _store(fleet: Fleet, read: Checked) -> None:
    async with fleet.transaction() as db:
        came = read
        if (read.refused or any(read.events)) and await remains.any_so_far(db):
            read = await _without_the_erased(db, read)
        kinds = {row.about for row in read.rows}
        if CONTRACT in kinds:
            await supplies.lock(db)
        voided = {row.subject for row in read.rows if row.type == VOIDED}
        await state.agreed(db, fleet.rules, lock=MARKET in kinds or bool(voided))
        new, conflicting = await storing.store(db, read.rows)
        added = [(read.rows[n], read.events[n]) for n in new]
        await _mark(db, added)
        await misdated.note(db, added, max(fleet.today, dates.today()))
        if CONTRACT in kinds:
            events = [event for n in new if (event := read.events[n])]
            await reports.learn(db, events)
            await statements.learn(db, events)
            await search.note(db, events)
        has_prices = MARKET in kinds and any(row.about == MARKET for row, _ in added)
        if has_prices or await facts.any_of_market(db, voided):
            await state.market_changed(db)
            if now := await fleet.billing_day(db):
                await market.spread_changes(db, now)
        refused = [*read.refused, *map(_in_conflict, (read.messages[n] for n in conflicting))]
        refused.sort(key=lambda pair: pair[0][:3])
        await rejections.record(db, await erased.rejections_of(db, refused, fleet.today))
        await progress.advance(db, read.spans)
    _count(came, [read.messages[n] for n in new], refused)


async def _without_the_erased(db: Connection, read: Checked) -> Checked:
    repeats, barred = await erased.turned_away(db, read.events)
    kept = [n for n in range(len(read.rows)) if n not in repeats and n not in barred]
    messages, events, rows = (
        [read.messages[n] for n in kept],
        [read.events[n] for n in kept],
        [read.rows[n] for n in kept],
    )
    return Checked(
        read.spans, messages, events, rows, [*read.refused, *((read.messages[n], erased.REASON) for n in barred)]
    )


def _in_conflict(message: Arrival) -> tuple[Arrival, str]:
    return message, conflict(parse(message.value, message.headers)).reason


async def _mark(db: Connection, new: Sequence[tuple[FactRow, Event | None]]) -> None:
    points: dict[str, date] = {}
    contracts: dict[str, date] = {}
    intervals: dict[str, date] = {}
    for row, event in new:
        if row.quarter is not None:
            intervals[row.subject] = min(day_of_quarter(row.quarter), intervals.get(row.subject, NEVER))
        elif event and row.about != MARKET and not isinstance(event, BankEvent):
            touched = points if row.about == POINT else contracts
            touched[row.subject] = min(changes_bills_from(event) or NEVER, touched.get(row.subject, NEVER))
    for point, since in (await marks.need_a_look(db, intervals)).items():
        points[point] = min(since, points.get(point, NEVER))
    if contracts:
        await supplies.link(db, (event for _, event in new if event))
        points |= dict.fromkeys(
            await facts.points_among(db, {row.subject for row, _ in new if row.type == VOIDED}), ALWAYS
        )
        for contract, point in await supplies.of_contracts(db, [id for id, day in contracts.items() if day < NEVER]):
            points[point] = min(contracts[contract], points.get(point, NEVER))
    await marks.mark_points(db, points)
    await marks.mark_contracts(db, contracts)


def _count(read: Checked, new: Sequence[Arrival], refused: Sequence[tuple[Arrival, str]]) -> None:
    stored = Counter(message.topic for message in new)
    rejected = Counter(message.topic for message, _ in refused)
    seen = Counter(message.topic for message in read.messages) + Counter(message.topic for message, _ in read.refused)
    for result, by_topic in (("stored", stored), ("rejected", rejected), ("repeated", seen - stored - rejected)):
        for topic, count in by_topic.items():
            metrics.MESSAGES.labels(topic, result).inc(count)
