"""Reads stored input events, by name or by subject. Old runs of intervals come from their packs."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

import asyncpg

from grosz.billing.exchange.spot_runs import SpotRun
from grosz.billing.metering.series import Run, end_of_day_us
from grosz.dates import NEVER, first_quarter
from grosz.events.bank import BANK_TYPES
from grosz.events.envelope import VOIDED, Event
from grosz.store.database import Connection, columns
from grosz.store.incoming import packs
from grosz.store.incoming.rows import COLUMNS, RUN, SPOT, FactRow, Name, event_from

_IS_OF_MARKET = "EXISTS (SELECT FROM facts WHERE subject = {} AND about = 'm')"
_NAMED = f"""
    SELECT fact.* FROM unnest($1::text[], $2::text[]) AS name (an_id, its_source), LATERAL (
        SELECT {COLUMNS} FROM facts WHERE (id, source) = (an_id, its_source) OFFSET 0
    ) AS fact
    UNION ALL SELECT {packs.AS_FACT}, NULL, NULL FROM packs_naming($1, $2) AS listed
"""
_WANTED = "unnest($1::text[], $2::date[], $3::integer[]) AS wanted (point, first_day, first_quarter)"
_RUN_END = "quarter + length(body) / 4 * step"
_PACKS_WANTED = "packed_names AS listed WHERE listed.point = wanted.point AND month > first_day - interval '1 month'"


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
        (SELECT {COLUMNS} FROM facts WHERE subject = $1 ORDER BY time_us DESC, sent DESC, id LIMIT $2)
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
    rows = await db.fetch(f"SELECT type, body FROM facts WHERE about = 'm' AND type <> $1 UNION ALL {voids}", SPOT)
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
    return [SpotRun.unpacked(*row) for row in await db.fetch(query, SPOT)]


async def spot_revision(db: Connection) -> tuple[object, ...]:
    """It changes whenever `spot_runs` would: facts are only added, or sent again."""
    query = "SELECT count(*), sum(time_us), sum(sent) FROM facts WHERE about = 'm' AND type = $1"
    return tuple((await db.fetch(query, SPOT))[0])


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
        SELECT fact.* FROM {_WANTED}, LATERAL (
            SELECT time_us, sent, id, source, quarter, step, body, export, subject, type FROM facts
            WHERE subject = point AND ends_by >= first_day AND (about = 'p' OR type = $4)
                AND (quarter IS NULL OR {_RUN_END} > first_quarter)
            UNION ALL SELECT {packs.AS_FACT} FROM {_PACKS_WANTED} OFFSET 0
        ) AS fact
        """,
        *_wanted(runs_from),
        VOIDED,
    )
    return _facts_of_points(rows, runs_from)


def _wanted(runs_from: Mapping[str, date]) -> tuple[Iterable[str], Iterable[date], list[int]]:
    return runs_from.keys(), runs_from.values(), list(map(first_quarter, runs_from.values()))


def _facts_of_points(
    rows: Iterable[asyncpg.Record], runs_from: Mapping[str, date]
) -> Iterator[tuple[str, Event | Run]]:
    for row in rows:
        point, type = row[8:]
        if type == packs.TYPE:
            start = first_quarter(runs_from[point])
            yield from ((point, run) for run in packs.unpack(row[6]) if run.wh and run.end > start)
        else:
            yield point, Run._make(row[:8]) if type == RUN else event_from(type, row[6])


async def joined_runs(db: Connection, runs_from: Mapping[str, date], known_on: date) -> dict[str, Run]:
    """A point's runs as one, where none is packed, each starts as the last ends, and all count by that day.

    Most points' do. That spares the biller, which is short of CPU, a row for every day.
    """
    rows = await db.fetch(
        f"""
        SELECT point, time_us, starts[1], step, wh, export
        FROM {_WANTED}, LATERAL (
            SELECT max(time_us) AS time_us, min(step) AS step, max(step) AS longest_step, string_agg(body, '') AS wh,
                string_agg(export, '') AS export,
                array_agg(quarter) AS starts, array_agg({_RUN_END}) AS ends
            FROM (
                SELECT time_us, quarter, step, body, export FROM facts
                WHERE subject = point AND ends_by >= first_day AND ends_by < $4 AND {_RUN_END} > first_quarter
                ORDER BY quarter
            ) AS runs
        ) AS joined
        WHERE time_us < $5 AND step = longest_step AND starts[2:] = ends[:cardinality(ends) - 1]
            AND (export IS NULL OR length(export) = length(wh)) AND NOT EXISTS (SELECT FROM {_PACKS_WANTED} OFFSET 0)
        """,
        *_wanted(runs_from),
        NEVER,
        end_of_day_us(known_on),
    )
    return {point: Run(time_us, 0, "", "", *packed) for point, time_us, *packed in rows}
