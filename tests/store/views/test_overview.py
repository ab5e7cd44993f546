import asyncio
import json
import socket
from datetime import date
from decimal import Decimal

import pytest

from grosz.billing.day import BillingDay
from grosz.store import schema
from grosz.store.database import connect
from grosz.store.views import overview
from grosz.store.views.overview import Notices, Queue
from tests.support import builders as b
from tests.support.runs import shipped
from tests.support.services import drop_database, new_database

JUNE, JULY, AUGUST = (date(2026, month, 1) for month in (6, 7, 8))


@pytest.fixture(scope="module")
def url(servers):
    yield asyncio.run(new_database(servers.database_url, "overview"))
    asyncio.run(drop_database(servers.database_url, "overview"))


@pytest.fixture
async def db(url):
    """Never committed."""
    async with connect(url) as db:
        await db.execute("BEGIN")
        await schema.upgrade(db)
        yield db


def business(db, day="2026-05-25"):
    return overview.business(db, BillingDay(shipped(), [], b.day(day)))


async def test_an_empty_database_shows_zeros_and_not_gaps(db):
    assert await overview.backlog(db) == (Queue(0, 0), Queue(0, 0), Queue(0, 0), 0)
    holds, *others = (await business(db)).attention
    assert holds["internal_error"] == sum(holds.values()) == 0
    assert others == [0] * 5


async def test_a_queue_is_as_old_as_its_oldest(db):
    await db.execute("""
        INSERT INTO due_points (id, since, waiting_since)
        VALUES ('a', '2026-01-01', now()), ('b', '2026-01-01', now() - interval '2 hours');
        INSERT INTO due_contracts VALUES ('c', now() - interval '3 hours');
        INSERT INTO outbox (queued_at, topic, key, body)
        VALUES (now() - interval '1 hour', '', '', ''), (now(), '', '', '')
    """)
    *queues, _ = await overview.backlog(db)
    assert [(size, seconds // 3600) for size, seconds in queues] == [(2, 2), (1, 3), (2, 1)]


async def test_each_contract_that_is_owed_the_next_price_counts_once(db):
    owed, end = JUNE, date(2026, 12, 31)
    rows = {
        "never told": (owed, end, None, None, None),
        "told the month before": (owed, end, JUNE, JUNE, JUNE),
        "supplied for one day of the month": (owed, JULY, JULY, JUNE, None),
        "failed": (JULY, end, JULY, JUNE, JULY),
        "failed, then delivered": (owed, end, JULY, JULY, JULY),
        "leaves before": (owed, date(2026, 6, 30), JUNE, JUNE, None),
        "starts after": (AUGUST, end, None, None, None),
        "on the Standard list": (None, None, None, None, None),
    }
    await db.executemany(
        "INSERT INTO contracts VALUES ($1, '2200-01-01', 0, NULL, 'market-price', $2, $3, $4, $5, $6)",
        [(id, *row) for id, row in rows.items()],
    )
    assert {each.offer: each.notices for each in (await business(db)).deadlines} == {
        "market-price": Notices(unsent=2, undelivered=1, failed=1, delivered=1),
        "market-price-employee": Notices(),
    }


@pytest.mark.parametrize(
    ("day", "month", "last_day", "days_left"),
    [("2026-11-30", "2027-01", "2026-11-30", 1), ("2026-12-01", "2027-02", "2026-12-31", 31)],
)
async def test_the_next_deadline_turns_with_the_month(db, day, month, last_day, days_left):
    deadline = (await business(db, day)).deadlines[0]
    assert (str(deadline.month), str(deadline.last_day), deadline.days_left) == (month, last_day, days_left)
    assert "has no quote" in deadline.price_missing


async def test_an_offer_that_is_not_on_sale_yet_has_no_price_or_deadline(db):
    early = await business(db, "2024-01-15")
    assert early.prices == early.deadlines == []


async def test_only_what_still_waits_for_a_person_is_counted(db):
    await db.execute("""
        INSERT INTO withheld VALUES ('a', 'large', 10.05), ('b', 'large', -30.00), ('c', 'small', 7);
        INSERT INTO changes (change, is_cleared) VALUES ('large', false), ('small', true);
        INSERT INTO rejections (id, topic, reason, body, closed_at)
        VALUES ('a', '', '', '', NULL), ('b', '', '', '', now());
        INSERT INTO contracts (id, wake_on, waiting, fault)
        VALUES ('a', now(), 2, NULL), ('b', now(), 3, NULL), ('c', now(), 0, 'KeyError')
    """)
    assert (await business(db)).attention[1:] == (1, 5, 1, 2, Decimal("-19.95"))


async def test_it_never_touches_the_large_tables(db):
    before = await db.fetch("SELECT relname, seq_scan + idx_scan FROM pg_stat_xact_user_tables")
    await overview.backlog(db)
    await business(db)
    after = await db.fetch("SELECT relname, seq_scan + idx_scan FROM pg_stat_xact_user_tables")
    read = {name for name, _ in set(map(tuple, after)) - set(map(tuple, before))}
    assert "contracts" in read
    assert not read & {"facts", "documents", "notices", "supplies"}


def test_status_shows_the_lag_of_a_stopped_fleet_and_the_rest_without_kafka(fleet_env):
    fleet_env.grosz("migrate")
    (fleet_env.folder / "in.jsonl").write_bytes(b"\n".join(map(b.encoded, b.monthly_readings("2026-04", 1, 2))))
    fleet_env.grosz("send", "in.jsonl")
    lags = json.loads(fleet_env.grosz("status", "--json").stdout)["lag"]
    assert [lag for lag in lags if lag["messages"]] == [
        {"role": "readings", "topic": "billing.readings", "messages": 3}
    ]

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = fleet_env.grosz("status", status=1, GROSZ_KAFKA_BROKERS=f"127.0.0.1:{deaf.getsockname()[1]}")
    assert "Cannot reach Kafka" in done.stderr
    assert "The lag is unknown" in done.stdout
    assert "Next price notices" in done.stdout
