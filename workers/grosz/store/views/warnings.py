"""What will go wrong unless a person acts: rates that run out, events dated ahead, and voids that find no event."""

import json
from datetime import date
from typing import NamedTuple

from grosz import dates
from grosz.billing.day import BillingDay
from grosz.events.envelope import VOIDED
from grosz.store.database import Connection
from grosz.store.incoming.misdated import GRACE
from grosz.tariffs.endings import Need, endings

MOST_LISTED = 20


class EndingTariff(NamedTuple):
    tariff: str
    last_day: date
    days_left: int
    points: int | None
    """Those that will be held. None for a table that bills no point."""


class StrayEvent(NamedTuple):
    event: str
    type: str
    subject: str
    day: date


class EarlyWarnings(NamedTuple):
    ending_tariffs: list[EndingTariff]
    dated_ahead: int
    first_dated_ahead: list[StrayEvent]


async def early_warnings(db: Connection, today: BillingDay) -> EarlyWarnings:
    day, ending = today.date, endings(today.rules, today.date)
    needs = await all_needs(db) if ending else []
    tariffs = [
        EndingTariff(e.table.name, e.last_day, (e.last_day - day).days, e.points_held(needs, day)) for e in ending
    ]
    ahead = await db.fetch(
        "SELECT source || '#' || id, type, subject, day, count(*) OVER () FROM dated_ahead WHERE day > $1 "
        "ORDER BY day DESC, id LIMIT $2",
        max(day, dates.today()) + GRACE,
        MOST_LISTED,
    )
    return EarlyWarnings(tariffs, ahead[0][4] if ahead else 0, [StrayEvent(*row[:4]) for row in ahead])


async def all_needs(db: Connection) -> list[Need]:
    """It reads `contracts` from end to end."""
    rows = await db.fetch("SELECT needs, count(*) FROM contracts WHERE needs IS NOT NULL GROUP BY needs")
    return [
        Need._make((*fields, date.fromisoformat(first), date.fromisoformat(last), points * contracts))
        for text, contracts in rows
        for *fields, first, last, points in json.loads(text)
    ]


async def unmatched_voids(db: Connection) -> list[StrayEvent]:
    """The latest few, each by the event that it names."""
    rows = await db.fetch(
        f"""
        SELECT (named ->> 'source') || '#' || (named ->> 'id'), type, subject,
            (to_timestamp(time_us / 1000000) AT TIME ZONE 'Europe/Warsaw')::date
        FROM facts AS void, LATERAL (SELECT convert_from(body, 'UTF8')::json -> 'data') AS data (named)
        WHERE type = '{VOIDED}' AND NOT EXISTS (
            SELECT FROM facts WHERE id = named ->> 'id' AND source = named ->> 'source' AND subject = void.subject
        ) AND NOT EXISTS (
            SELECT FROM packed_names
            WHERE point = void.subject AND name_key(named ->> 'id', named ->> 'source') = ANY(keys)
        )
        ORDER BY time_us DESC LIMIT $1
        """,
        MOST_LISTED,
    )
    return [StrayEvent(*row) for row in rows]
