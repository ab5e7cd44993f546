"""The fleet at a glance, for `grosz status` and the gauges. It never reads `facts` or `documents`."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple, get_args

from grosz.billing.day import BillingDay
from grosz.billing.exchange.indexes import Missing, notice_deadline
from grosz.billing.exchange.spot_gaps import SpotGaps, spot_gaps
from grosz.billing.holds import HoldCode
from grosz.billing.price_table import price_row
from grosz.dates import Month
from grosz.store.database import Connection

MONTHS_AHEAD = 2
# Counting a whole table is the one job that a scan does best. One process does it, to leave the rest to billing.
_SCAN = "SET LOCAL enable_seqscan = on; SET LOCAL max_parallel_workers_per_gather = 0"
_QUEUES = {
    "points": "SELECT count(*), min(waiting_since) FROM due_points",
    "contracts": "SELECT count(*), min(waiting_since) FROM due_contracts",
    "outbox": "SELECT count(*), (SELECT queued_at FROM outbox ORDER BY id LIMIT 1) FROM outbox",
}


class Queue(NamedTuple):
    size: int
    oldest_seconds: float


class Backlog(NamedTuple):
    """What the workers will get through by themselves."""

    points: Queue
    contracts: Queue
    outbox: Queue
    sweeps: int


class Attention(NamedTuple):
    """What waits for a person, or for a message that has not come."""

    holds: dict[str, int]
    unreviewed_contracts: int
    unmatched_events: int
    open_rejections: int
    withheld_corrections: int
    withheld_gross: Decimal


class PriceAhead(NamedTuple):
    """As on `billing.prices`, in zł/kWh. None until it is set."""

    offer: str
    month: Month
    months_ahead: int
    net: Decimal | None
    gross: Decimal | None


class Notices(NamedTuple):
    """Each contract that is owed a month's price is counted once."""

    unsent: int = 0
    undelivered: int = 0
    failed: int = 0
    delivered: int = 0


class Deadline(NamedTuple):
    """An offer's next deadline for telling its customers a month's price."""

    offer: str
    month: Month
    last_day: date
    days_left: int
    """The billing day included."""
    price_missing: str | None
    notices: Notices


class Business(NamedTuple):
    day: date
    attention: Attention
    prices: list[PriceAhead]
    deadlines: list[Deadline]
    spot: list[SpotGaps]


async def backlog(db: Connection) -> Backlog:
    """Call it in a transaction."""
    await db.execute(_SCAN)
    queues = {name: await _queue(db, query) for name, query in _QUEUES.items()}
    return Backlog(**queues, sweeps=await db.fetchval("SELECT count(*) FROM sweeps"))


async def _queue(db: Connection, query: str) -> Queue:
    age = "greatest(date_part('epoch', clock_timestamp() - oldest), 0)"
    ((size, seconds),) = await db.fetch(f"SELECT size, {age} FROM ({query}) AS queue (size, oldest)")
    return Queue(size, round(seconds, 3))


async def business(db: Connection, today: BillingDay) -> Business:
    """Call it in a transaction. It reads `contracts` once, from end to end."""
    holds = await db.fetch("SELECT hold_code, count(*) FROM points WHERE hold_code IS NOT NULL GROUP BY hold_code")
    await db.execute(_SCAN)
    formulas = {name: offer.formula for name, offer in today.rules.offers.items() if offer.formula}
    months = {name: Month.of(today.date) + formula.lead_months for name, formula in formulas.items()}
    unreviewed, unmatched, notices = await _count_contracts(db, months)
    ((withheld, gross),) = await db.fetch(
        "SELECT count(*), coalesce(sum(gross), 0.00) FROM withheld "
        "WHERE change NOT IN (SELECT change FROM changes WHERE is_cleared) AND change <> ALL($1)",
        today.approved,
    )
    rejections = await db.fetchval("SELECT count(*) FROM rejections WHERE closed_at IS NULL")
    by_code = dict.fromkeys(get_args(HoldCode), 0) | {row[0]: row[1] for row in holds}
    deadlines = [
        _deadline(offer, month, notice_deadline(month, formulas[offer]), notices[offer], today)
        for offer, month in months.items()
        if month.last >= today.rules.offers[offer].start
    ]
    attention = Attention(by_code, unreviewed, unmatched, rejections, withheld, gross)
    return Business(today.date, attention, list(_prices(today)), deadlines, spot_gaps(today.spot, today.date))


async def _count_contracts(db: Connection, months: dict[str, Month]) -> tuple[int, int, dict[str, Notices]]:
    """Those with a fault, the events that wait for a signing, and each offer's notices for its month."""
    rows = await db.fetch(
        """
        SELECT offer, count(fault) AS faults, sum(waiting) AS waiting, count(*) AS contracts,
            CASE
                WHEN (month BETWEEN notify_from AND notify_to) IS NOT true THEN NULL
                WHEN delivered_month >= month THEN 'delivered'
                WHEN failed_month >= month THEN 'failed'
                WHEN told_month >= month THEN 'undelivered'
                ELSE 'unsent'
            END AS state
        FROM contracts LEFT JOIN unnest($1::text[], $2::date[]) AS next (offer, month) USING (offer)
        GROUP BY offer, state
        """,
        list(months),
        [month.first for month in months.values()],
    )
    notices = {
        offer: Notices(**{row["state"]: row["contracts"] for row in rows if row["offer"] == offer and row["state"]})
        for offer in months
    }
    return sum(row["faults"] for row in rows), sum(row["waiting"] for row in rows), notices


def _deadline(offer: str, month: Month, last_day: date, notices: Notices, today: BillingDay) -> Deadline:
    source = price_row(offer, month, today).source
    missing = source.reason if isinstance(source, Missing) else None
    return Deadline(offer, month, last_day, (last_day - today.date).days + 1, missing, notices)


def _prices(today: BillingDay) -> Iterator[PriceAhead]:
    for name, model in today.pricing.models.items():
        for ahead in range(MONTHS_AHEAD + 1):
            month = Month.of(today.date) + ahead
            if month.last >= model.offer.start and (when := model.period_of(month)):
                price = price_row(name, when, today).price
                yield PriceAhead(name, month, ahead, price.net if price else None, price.gross if price else None)
