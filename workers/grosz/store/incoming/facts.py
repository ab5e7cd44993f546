"""Input events, each stored once under its `source` and `id`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from grosz.billing.exchange.spot_runs import SpotRun
from grosz.billing.messages import is_repeat
from grosz.billing.metering.series import Run, end_of_day_us
from grosz.dates import NEVER, day_of_quarter
from grosz.events import topics
from grosz.events.bank import BANK_TYPES
from grosz.events.envelope import VOIDED, Event
from grosz.events.parse import MODELS
from grosz.events.readings import MeterIntervals
from grosz.events.spot import SpotPrices
from grosz.store.database import Connection, columns

POINT, CONTRACT, MARKET = b"p", b"c", b"m"
_ABOUT = {topics.READINGS: POINT, topics.CONTRACTS: CONTRACT, topics.QUOTES: MARKET}
_RUN, _SPOT = "meter.intervals", "spot.prices"
_IS_OF_MARKET = "EXISTS (SELECT FROM facts WHERE subject = {} AND about = 'm')"
_COLUMNS = "time_us, sent, id, source, quarter, step, body, export, subject, type, about, last_day"
_INSERT = f"""
    WITH given AS (
        SELECT * FROM unnest(
            $1::bigint[], $2::bigint[], $3::text[], $4::text[], $5::integer[], $6::smallint[], $7::bytea[],
            $8::bytea[], $9::text[], $10::text[], $11::"char"[], $12::date[]
        ) WITH ORDINALITY AS given ({_COLUMNS}, position)
    ), added AS (
        INSERT INTO facts ({_COLUMNS}) SELECT {_COLUMNS} FROM given ON CONFLICT DO NOTHING RETURNING id, source
    )
    SELECT position - 1 FROM given
    WHERE (SELECT count(*) FROM added) < cardinality($1) AND (id, source) NOT IN (SELECT * FROM added)
"""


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
            run = Run.of(event)
            return FactRow(*run, event.subject, _RUN, POINT, day_of_quarter(run.end - 1))
        body = SpotRun.of(event).packed if type(event) is SpotPrices else _as_json(event)
        time_us = int(event.time.timestamp()) * 1_000_000 + event.time.microsecond
        said = event.subject, event.type, _ABOUT[event.topic], NEVER
        return FactRow(time_us, event.sent, event.id, event.source, None, None, body, None, *said)

    @property
    def fact(self) -> Event | Run:
        if self.type == _SPOT:
            return SpotRun.unpacked(*self[:4], self.subject, self.body)
        return Run._make(self[:8]) if self.type == _RUN else event_from(self.type, self.body)

    def says_the_same_as(self, other: "FactRow") -> bool:
        return self.subject == other.subject and (self == other or is_repeat(self.fact, other.fact))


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
    first_with: dict[tuple[str, str], int] = {}
    for position, row in enumerate(rows):
        first_with.setdefault(row[2:4], position)
    # Sorted, so that two workers who hold the same messages cannot deadlock.
    tried = [first_with[name] for name in sorted(first_with)]
    known = {tried[n] for (n,) in await db.fetch(_INSERT, *columns(rows[n] for n in tried))} if tried else set()
    if not known and len(tried) == len(rows):
        return Stored(tried, [])
    added = set(tried) - known
    again = await _compare(db, {n: row for n, row in enumerate(rows) if n not in added})
    return Stored([*added, *again.new], again.conflicting)


async def _compare(db: Connection, rows: dict[int, FactRow]) -> Stored:
    found = await db.fetch(
        f"SELECT {_COLUMNS} FROM facts JOIN unnest($1::text[], $2::text[]) AS name (id, source) USING (id, source)",
        *columns({row[2:4] for row in rows.values()}),
    )
    stored = {row[2:4]: row for row in map(FactRow._make, found)}
    outcome, resent = Stored([], []), {}
    for position, row in rows.items():
        name = row[2:4]
        if not row.says_the_same_as(stored[name]):
            outcome.conflicting.append(position)
        elif row.sent > stored[name].sent:
            outcome.new.append(position)
            stored[name] = resent[name] = row
    await db.executemany(
        "UPDATE facts SET sent = $3, body = $4 WHERE id = $1 AND source = $2 AND sent < $3",
        [(*name, row.sent, row.body) for name, row in sorted(resent.items())],
    )
    return outcome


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
    query = f"SELECT name FROM unnest($1::text[]) AS name WHERE {has_data}"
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
        """
        SELECT time_us, sent, id, source, quarter, step, body, export, subject, type
        FROM unnest($1::text[], $2::date[]) AS wanted (point, first_day), LATERAL (
            SELECT * FROM facts WHERE subject = point AND last_day >= first_day AND (about = 'p' OR type = $3) OFFSET 0
        ) AS fact
        """,
        runs_from.keys(),
        runs_from.values(),
        VOIDED,
    )
    return ((row[8], Run._make(row[:8]) if row[9] == _RUN else event_from(row[9], row[6])) for row in rows)


async def joined_runs(db: Connection, runs_from: Mapping[str, date], known_on: date) -> dict[str, Run]:
    """A point's runs as one, where each starts as the last ends and all count by that day. Most points' do.

    That spares the biller, which is short of CPU, a row for every day.
    """
    rows = await db.fetch(
        """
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
            AND (export IS NULL OR length(export) = length(wh))
        """,
        runs_from.keys(),
        runs_from.values(),
        NEVER,
        end_of_day_us(known_on),
    )
    return {point: Run(time_us, 0, "", "", *packed) for point, time_us, *packed in rows}
