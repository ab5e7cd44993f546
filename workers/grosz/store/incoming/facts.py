"""Input events, each stored once under its `source` and `id`. Old runs of intervals are read from their packs."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import asyncpg

from grosz.billing.exchange.spot_runs import SpotRun
from grosz.billing.messages import is_repeat
from grosz.billing.metering.series import Run, end_of_day_us
from grosz.dates import NEVER, day_of_quarter, first_quarter
from grosz.events import topics
from grosz.events.bank import BANK_TYPES
from grosz.events.envelope import VOIDED, Event
from grosz.events.parse import MODELS
from grosz.events.readings import MeterIntervals
from grosz.events.spot import SpotPrices
from grosz.store.database import Connection, columns
from grosz.store.incoming import packs

POINT, CONTRACT, MARKET = b"p", b"c", b"m"
_ABOUT = {topics.READINGS: POINT, topics.CONTRACTS: CONTRACT, topics.QUOTES: MARKET}
_RUN, _SPOT = "meter.intervals", "spot.prices"
_IS_OF_MARKET = "EXISTS (SELECT FROM facts WHERE subject = {} AND about = 'm')"
_COLUMNS = "time_us, sent, id, source, quarter, step, body, export, subject, type, about, last_day"
_SEND_AGAIN = f"""
    INSERT INTO facts ({_COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
    ON CONFLICT (id, source) DO UPDATE SET sent = $2, body = $7 WHERE facts.sent < $2
"""
_NAMED = f"""
    SELECT fact.* FROM unnest($1::text[], $2::text[]) AS name (an_id, its_source), LATERAL (
        SELECT {_COLUMNS} FROM facts WHERE (id, source) = (an_id, its_source) OFFSET 0
    ) AS fact
    UNION ALL SELECT {packs.AS_FACT}, NULL, NULL FROM packs_naming($1, $2) AS listed
"""
_PACKS_WANTED = "packed_names AS listed WHERE listed.point = wanted.point AND month > first_day - interval '1 month'"


class FactRow(NamedTuple):
    """A fact as it is stored. The first eight fields are those of a `Run`."""

    time_us: int
    sent: int
    id: str
    source: str
    quarter: int | None
    step: int | None
    body: bytes
    export: bytes | None
    subject: str
    type: str
    about: bytes
    last_day: date

    @staticmethod
    def of(event: Event) -> "FactRow":
        if type(event) is MeterIntervals:
            return FactRow.of_run(Run.of(event), event.subject)
        body = SpotRun.of(event).packed if type(event) is SpotPrices else _as_json(event)
        time_us = int(event.time.timestamp()) * 1_000_000 + event.time.microsecond
        said = event.subject, event.type, _ABOUT[event.topic], NEVER
        return FactRow(time_us, event.sent, event.id, event.source, None, None, body, None, *said)

    @staticmethod
    def of_run(run: Run, point: str) -> "FactRow":
        return FactRow(*run, point, _RUN, POINT, day_of_quarter(run.end - 1))

    @property
    def is_forgotten(self) -> bool:
        """Only its name is left."""
        return self.type == _RUN and not self.body

    @property
    def fact(self) -> Event | Run:
        if self.type == _SPOT:
            return SpotRun.unpacked(*self[:4], self.subject, self.body)
        return Run._make(self[:8]) if self.type == _RUN else event_from(self.type, self.body)

    def says_the_same_as(self, other: "FactRow") -> bool:
        if self.subject != other.subject:
            return False
        return self == other or other.is_forgotten or is_repeat(self.fact, other.fact)


Name = tuple[str, str]
"""An id and its source."""


class Stored(NamedTuple):
    """Positions in the batch. The rest were repeats."""

    new: list[int]
    conflicting: list[int]


def _as_json(event: Event) -> bytes:
    return event.model_dump_json(exclude_unset=True).encode()


def event_from(type: str, body: bytes) -> Event:
    return MODELS[type].model_validate_json(body)


async def store(db: Connection, rows: Sequence[FactRow]) -> Stored:
    """Of two with one name the first stands. A file's row that is sent again counts as new, since order decides."""
    first_with = {row[2:4]: position for position, row in reversed(list(enumerate(rows)))}
    while True:
        stored = await named(db, first_with)
        # Sorted, so that two workers who hold the same messages cannot deadlock.
        added = [first_with[name] for name in sorted(first_with) if name not in stored]
        if await _add(db, [rows[n] for n in added]):
            break
    if len(added) == len(rows):
        return Stored(added, [])
    stored |= {rows[n][2:4]: rows[n] for n in added}
    again = await _compare(db, {n: rows[n] for n in sorted(set(range(len(rows))).difference(added))}, stored)
    return Stored([*added, *again.new], again.conflicting)


async def _add(db: Connection, rows: Sequence[FactRow]) -> bool:
    """Not if another worker has just stored one of them. Looking first and copying costs less than `ON CONFLICT`."""
    try:
        if rows:
            async with db.transaction():
                await db.copy_records_to_table("facts", records=rows, columns=FactRow._fields)
    except asyncpg.UniqueViolationError:
        return False
    return True


async def _compare(db: Connection, rows: dict[int, FactRow], stored: dict[Name, FactRow]) -> Stored:
    outcome, resent = Stored([], []), {}
    for position, row in rows.items():
        name = row[2:4]
        if not row.says_the_same_as(stored[name]):
            outcome.conflicting.append(position)
        elif row.sent > stored[name].sent:
            outcome.new.append(position)
            stored[name] = resent[name] = row
    await db.executemany(_SEND_AGAIN, [row for _, row in sorted(resent.items())])
    return outcome


async def named(db: Connection, names: Collection[Name]) -> dict[Name, FactRow]:
    return _by_name(await db.fetch(_NAMED, *columns(names)), names) if names else {}


async def with_ids(db: Connection, ids: Collection[str]) -> list[FactRow]:
    """From any source."""
    names = await db.fetch(
        """
        SELECT id, source FROM facts WHERE id = ANY($1)
        UNION SELECT id, source FROM unnest($1::text[]) AS id, packed_sources
        """,
        ids,
    )
    return list((await named(db, {(id, source) for id, source in names})).values())


async def latest_about(db: Connection, subject: str, *, limit: int) -> list[FactRow]:
    """Oldest first."""
    rows = await db.fetch(
        f"""
        (SELECT {_COLUMNS} FROM facts WHERE subject = $1 ORDER BY time_us DESC, sent DESC, id LIMIT $2)
        UNION ALL SELECT {packs.AS_FACT}, NULL, NULL FROM packed_names AS listed WHERE point = $1
        """,
        subject,
        limit,
    )
    return sorted(row for row in _by_name(rows).values() if not row.is_forgotten)[-limit:]


def _by_name(rows: Iterable[asyncpg.Record], among: Collection[Name] | None = None) -> dict[Name, FactRow]:
    """A packed run that was sent again is in both places until the next packing, and its later sending stands."""
    found: list[FactRow] = []
    for row in rows:
        if row[9] == packs.TYPE:
            found += (FactRow.of_run(run, row[8]) for run in packs.unpack(row[6]) if not among or run[2:4] in among)
        else:
            found.append(FactRow._make(row))
    return {row[2:4]: row for row in sorted(found, key=lambda row: row.sent)}


async def of_market(db: Connection) -> list[Event]:
    return [*await of_market_but_spot(db), *await spot_runs(db)]


async def of_market_but_spot(db: Connection) -> list[Event]:
    voids = f"SELECT type, body FROM facts AS void WHERE type = '{VOIDED}' AND {_IS_OF_MARKET.format('void.subject')}"
    rows = await db.fetch(f"SELECT type, body FROM facts WHERE about = 'm' AND type <> $1 UNION ALL {voids}", _SPOT)
    return [event_from(*row) for row in rows]


async def any_of_market(db: Connection, subjects: Collection[str]) -> bool:
    query = f"SELECT bool_or({_IS_OF_MARKET.format('name')}) FROM unnest($1::text[]) AS name"
    return bool(subjects and await db.fetchval(query, subjects))


async def points_among(db: Connection, subjects: Collection[str]) -> list[str]:
    has_data = "EXISTS (SELECT FROM facts WHERE subject = name AND about = 'p')"
    has_packs = "EXISTS (SELECT FROM packed_names WHERE point = name)"
    query = f"SELECT name FROM unnest($1::text[]) AS name WHERE {has_data} OR {has_packs}"
    return [point for (point,) in await db.fetch(query, subjects)] if subjects else []


async def spot_runs(db: Connection) -> list[SpotRun]:
    query = "SELECT time_us, sent, id, source, subject, body FROM facts WHERE about = 'm' AND type = $1"
    return [SpotRun.unpacked(*row) for row in await db.fetch(query, _SPOT)]


async def spot_revision(db: Connection) -> tuple[object, ...]:
    """It changes whenever `spot_runs` would: facts are only added, or sent again."""
    query = "SELECT count(*), sum(time_us), sum(sent) FROM facts WHERE about = 'm' AND type = $1"
    return tuple((await db.fetch(query, _SPOT))[0])


async def of_contracts(db: Connection, ids: Collection[str], *, but: Sequence[str] = ()) -> Iterable[tuple[str, Event]]:
    rows = await db.fetch(
        "SELECT subject, type, body FROM facts WHERE subject = ANY($1) AND about = 'c' AND type <> ALL($2)",
        ids,
        [*but, *BANK_TYPES],
    )
    return ((subject, event_from(type, body)) for subject, type, body in rows)


async def of_points(db: Connection, runs_from: Mapping[str, date]) -> Iterable[tuple[str, Event | Run]]:
    """Each point's events, and its runs that end on or after its day."""
    rows = await db.fetch(
        f"""
        SELECT fact.* FROM unnest($1::text[], $2::date[]) AS wanted (point, first_day), LATERAL (
            SELECT time_us, sent, id, source, quarter, step, body, export, subject, type FROM facts
            WHERE subject = point AND last_day >= first_day AND (about = 'p' OR type = $3)
            UNION ALL SELECT {packs.AS_FACT} FROM {_PACKS_WANTED} OFFSET 0
        ) AS fact
        """,
        runs_from.keys(),
        runs_from.values(),
        VOIDED,
    )
    return _facts_of_points(rows, runs_from)


def _facts_of_points(
    rows: Iterable[asyncpg.Record], runs_from: Mapping[str, date]
) -> Iterator[tuple[str, Event | Run]]:
    for row in rows:
        point, type = row[8:]
        if type == packs.TYPE:
            start = first_quarter(runs_from[point])
            yield from ((point, run) for run in packs.unpack(row[6]) if run.wh and run.end > start)
        else:
            yield point, Run._make(row[:8]) if type == _RUN else event_from(type, row[6])


async def joined_runs(db: Connection, runs_from: Mapping[str, date], known_on: date) -> dict[str, Run]:
    """A point's runs as one, where none is packed, each starts as the last ends, and all count by that day.

    Most points' do. That spares the biller, which is short of CPU, a row for every day.
    """
    rows = await db.fetch(
        f"""
        SELECT point, time_us, starts[1], step, wh, export
        FROM unnest($1::text[], $2::date[]) AS wanted (point, first_day), LATERAL (
            SELECT max(time_us) AS time_us, min(step) AS step, max(step) AS longest_step, string_agg(body, '') AS wh,
                string_agg(export, '') AS export,
                array_agg(quarter) AS starts, array_agg(quarter + length(body) / 4 * step) AS ends
            FROM (
                SELECT * FROM facts WHERE subject = point AND last_day >= first_day AND last_day < $3 ORDER BY last_day
            ) AS runs
        ) AS joined
        WHERE time_us < $4 AND step = longest_step AND starts[2:] = ends[:cardinality(ends) - 1]
            AND (export IS NULL OR length(export) = length(wh)) AND NOT EXISTS (SELECT FROM {_PACKS_WANTED} OFFSET 0)
        """,
        runs_from.keys(),
        runs_from.values(),
        NEVER,
        end_of_day_us(known_on),
    )
    return {point: Run(time_us, 0, "", "", *packed) for point, time_us, *packed in rows}
