"""The state of the whole fleet, as gauges. Every clock exports them, so queries take max() and never sum()."""

import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from contextlib import AsyncExitStack
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple, Self, get_args

from prometheus_client import REGISTRY, Metric
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from grosz.dates import DAY, midnight
from grosz.events import topics
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.log_check import ISSUED
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.settings import Brokers
from grosz.store.incoming import losses, progress
from grosz.store.incoming.progress import Partition
from grosz.store.queues import waiting_mail
from grosz.store.queues.outbox import count_refused
from grosz.store.views import ksef, overview, payments, warnings
from grosz.tariffs.endings import dated_tables
from grosz.tariffs.rulebook import Rulebook

DUTY = "gauges"
"""Not the clock's own: a gauge that cannot be read is no reason to call the clock unready."""
_LEAST_REST_SECONDS, _MOST_REST_SECONDS = 3, 120
_REST_TO_WORK = 20
_GRACE_SECONDS = 60
_BY_PROGRESS = (
    *(("quotes", topics.QUOTES), ("contracts", topics.CONTRACTS), ("readings", topics.READINGS)),
    *(("biller", topic) for topic in ISSUED),
)
_BY_GROUP = ("printer", "mailer")


class Lag(NamedTuple):
    role: str
    topic: str
    messages: int


class LagMeter(AsyncExitStack):
    """Intake is measured by what PostgreSQL has. The printer and the mailer have only their groups' offsets."""

    def __init__(self, brokers: Brokers) -> None:
        super().__init__()
        self._reader = Reader(brokers)
        self._groups = {role: Reader(brokers, group=f"grosz-{role}") for role in _BY_GROUP}

    async def __aenter__(self) -> Self:
        for reader in (self._reader, *self._groups.values()):
            await self.enter_async_context(reader)
        return self

    async def measure(self, stored: Mapping[Partition, int]) -> list[Lag]:
        ends = await self._reader.ends((*topics.INPUTS, *ISSUED))
        lags = [_lag(role, topic, stored, ends) for role, topic in _BY_PROGRESS]
        for role, group in self._groups.items():
            committed = {part: await group.committed(part) for part, end in ends.items() if end and part[0] in ISSUED}
            lags += [_lag(role, topic, committed, ends) for topic in ISSUED]
        return lags


def _lag(role: str, topic: str, read: Mapping[Partition, int], ends: Mapping[Partition, int]) -> Lag:
    return Lag(role, topic, sum(left for part, left in progress.behind(read, ends).items() if part[0] == topic))


class _Part(NamedTuple):
    gauges: list[Metric]
    refreshed_at: float
    took_seconds: float
    expires_at: float


class Board(Collector):
    """Shows each part until it is overdue, so that a clock which is cut off does not outbid the others in max()."""

    def __init__(self, now: Callable[[], float] = time.time) -> None:
        self._now = now
        self._parts: dict[str, _Part] = {}

    async def refresh(self, name: str, read: Callable[[], Awaitable[Iterable[Metric]]]) -> float:
        """Returns how long to rest, which is longer after a slow reading."""
        began = self._now()
        gauges = list(await read())
        ended = self._now()
        rest = min(max(_LEAST_REST_SECONDS, (ended - began) * _REST_TO_WORK), _MOST_REST_SECONDS)
        self._parts[name] = _Part(gauges, ended, ended - began, ended + 2 * rest + _GRACE_SECONDS)
        return rest

    def collect(self) -> Iterator[Metric]:
        refreshed = (([name], part.refreshed_at) for name, part in self._parts.items())
        yield _many("gauges_refreshed_timestamp_seconds", "When a part of the gauges was last read.", "part", refreshed)
        took = (([name], part.took_seconds) for name, part in self._parts.items())
        yield _many("gauges_refresh_seconds", "How long that reading took.", "part", took)
        for part in self._parts.values():
            if self._now() < part.expires_at:
                yield from part.gauges


async def run(fleet: Fleet) -> None:
    """Each part has its own pace, and its own failures: with Kafka down, the database's gauges go on."""
    board = Board()

    async def keep(name: str, read: Callable[[], Awaitable[Iterable[Metric]]]) -> None:
        duty = fleet.duty(DUTY)
        while not fleet.stopping.is_set():
            await fleet.rest(await duty.until_done(partial(board.refresh, name, read)))

    REGISTRY.register(board)
    try:
        async with LagMeter(fleet.services.brokers) as meter:
            parts = together(
                keep("lag", partial(_read_lag, fleet, meter)),
                keep("backlog", partial(_read_backlog, fleet)),
                keep("business", partial(_read_business, fleet)),
            )
            await fleet.until_stopping(parts)
    finally:
        REGISTRY.unregister(board)


async def _read_lag(fleet: Fleet, meter: LagMeter) -> Iterable[Metric]:
    async with fleet.pool.acquire() as db:
        stored = await progress.read(db)
    lags = (([lag.role, lag.topic], lag.messages) for lag in await meter.measure(stored))
    return [_many("lag_messages", "Offsets that a role has yet to deal with.", "role topic", lags)]


async def _read_backlog(fleet: Fleet) -> Iterable[Metric]:
    async with fleet.transaction() as db:
        points, contracts, outbox, sweeps = await overview.backlog(db)
        lost, refused = Counter(loss.kind for loss in await losses.still_open(db)), await count_refused(db)
        mail, unregistered = await waiting_mail.measure(db), await ksef.backlog(db)
    kinds = (([kind], lost[kind]) for kind in get_args(losses.LossKind))
    return [
        _one("waiting_points", "Points that are due to be billed.", points.size),
        _one("waiting_points_oldest_seconds", "How long the oldest of those points has waited.", points.oldest_seconds),
        _one("waiting_contracts", "Contracts that are due to be reviewed for notices.", contracts.size),
        _one("waiting_contracts_oldest_seconds", "How long the oldest of them has waited.", contracts.oldest_seconds),
        _one("waiting_sweeps", "Shared changes that the clock is still carrying to points or contracts.", sweeps),
        _one("outbox_events", "Events that are committed and not yet in Kafka.", outbox.size),
        _one("outbox_oldest_seconds", "How long the oldest of those events has waited.", outbox.oldest_seconds),
        _one("waiting_mails", "Mail that the server has not taken, and that is tried again.", mail.size),
        _one("waiting_mails_oldest_seconds", "How long the oldest of that mail has waited.", mail.oldest_seconds),
        _one("refused_events", "Events in the outbox that Kafka refuses, and that others have passed.", refused),
        _many("open_losses", "Losses in Kafka that no person has accepted.", "kind", kinds),
        *_of_ksef(unregistered),
    ]


def _of_ksef(backlog: ksef.KsefBacklog) -> Iterator[Metric]:
    counts = (([state], count) for state, count in backlog.counts.items())
    yield _many("ksef_open_documents", "Documents that have no KSeF number yet.", "state", counts)
    yield _one("ksef_oldest_seconds", "How long the oldest that is not refused has waited.", backlog.oldest_seconds)
    deadline = backlog.deadline.timestamp() if backlog.deadline else float("inf")
    yield _one("ksef_deadline_timestamp_seconds", "When the first of them is overdue in KSeF.", deadline)


async def _read_business(fleet: Fleet) -> Iterable[Metric]:
    async with fleet.transaction() as db:
        if not (today := await fleet.billing_day(db)):
            return []
        day, attention, prices, deadlines, spot = await overview.business(db, today)
        warned = await warnings.early_warnings(db, today)
        money = await payments.money_owed(db, today.rules.settings)
    lacking = (([index], len(missing)) for index, missing in spot)
    amounts = (
        ([price.offer, str(price.months_ahead), basis], amount)
        for price in prices
        for basis, amount in (("net", price.net), ("gross", price.gross))
        if amount is not None
    )
    return [
        _one("billing_day_timestamp_seconds", "The start of the billing day, in Warsaw.", midnight(day).timestamp()),
        _many("price_zloty_per_kwh", "Published prices. Absent until set.", "offer months_ahead basis", amounts),
        _many("spot_prices_missing", "Recent days, or for RCEm months, that lack a price.", "index", lacking),
        *_of_attention(attention),
        *_of_deadlines(deadlines),
        *_of_warnings(warned, today.rules),
        *_of_money(money, day),
    ]


def _of_attention(now: overview.Attention) -> Iterator[Metric]:
    yield _many("held_points", "Points that cannot be billed.", "code", (([code], n) for code, n in now.holds.items()))
    yield _one("unreviewed_contracts", "Contracts whose review failed, and get no notices.", now.unreviewed_contracts)
    yield _one("unmatched_events", "Events that wait for their contract to be signed.", now.unmatched_events)
    yield _one("open_rejections", "Rejected messages, neither sent again nor dismissed.", now.open_rejections)
    yield _one("withheld_corrections", "Corrections that wait to be counted or approved.", now.withheld_corrections)
    yield _one("withheld_grosze", "Their gross total, in grosze. Credits are negative.", now.withheld_gross * 100)


def _of_money(now: payments.MoneyOwed, day: date) -> Iterator[Metric]:
    accounts = (([state], getattr(now, state) * 100) for state in ("owed", "overdue", "credit"))
    yield _many("account_grosze", "What customers owe, have overdue and have overpaid.", "state", accounts)
    unmatched = (["in"], now.unmatched_in * 100), (["out"], now.unmatched_out * 100)
    yield _many("unmatched_grosze", "Bank entries' money that waits for a person.", "side", unmatched)
    yield _one("unmatched_entries", "Bank entries that wait for a person.", now.unmatched_entries)
    oldest, latest = (max(day - (since or day), timedelta()) for since in (now.oldest_unmatched, now.latest_entry))
    yield _one("unmatched_oldest_seconds", "The age of the oldest payment among them.", oldest.total_seconds())
    yield _one(
        "latest_entry_age_seconds", "The age of the newest bank entry. 0 if there is none.", latest.total_seconds()
    )
    yield _one("waiting_entries", "Bank entries that are due to be placed.", now.due_entries)


def _of_warnings(now: warnings.EarlyWarnings, rules: Rulebook) -> Iterator[Metric]:
    ends = (([each.tariff], midnight(each.last_day + DAY).timestamp()) for each in now.ending_tariffs)
    yield _many("tariff_end_timestamp_seconds", "When a rate that runs out within 60 days does.", "tariff", ends)
    held = {each.tariff: each.points for each in now.ending_tariffs}
    points = (([table.name], held.get(table.name) or 0) for table in dated_tables(rules))
    yield _many("tariff_end_points", "Points that will be held as a rate runs out within 60 days.", "tariff", points)
    yield _one("events_dated_ahead", "Stored events dated over two days ahead.", now.dated_ahead)


def _of_deadlines(deadlines: list[overview.Deadline]) -> Iterator[Metric]:
    ends = (([each.offer], midnight(each.last_day + DAY).timestamp()) for each in deadlines)
    yield _many("notice_deadline_timestamp_seconds", "When the next deadline for price notices passes.", "offer", ends)
    unset = (([each.offer], each.price_missing is not None) for each in deadlines)
    yield _many("notice_price_missing", "1 while the price to be told by that deadline is not set.", "offer", unset)
    states = (([each.offer, state], n) for each in deadlines for state, n in each.notices._asdict().items())
    yield _many("notice_contracts", "Contracts owed that price, by their notice's state.", "offer state", states)


def _one(name: str, meaning: str, value: float | Decimal) -> Metric:
    return _many(name, meaning, "", [([], value)])


def _many(name: str, meaning: str, labels: str, samples: Iterable[tuple[list[str], float | Decimal]]) -> Metric:
    gauge = GaugeMetricFamily(f"grosz_{name}", meaning, labels=labels.split())
    for values, value in samples:
        gauge.add_metric(values, float(value))
    return gauge
