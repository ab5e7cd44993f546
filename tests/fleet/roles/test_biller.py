import asyncio
import itertools
from datetime import date
from types import SimpleNamespace

import asyncpg
import pytest

from grosz.billing.metering.series import Series
from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.routing import Record
from grosz.fleet.monitoring import metrics
from grosz.fleet.roles import biller, clock
from grosz.fleet.roles.biller import Biller
from grosz.fleet.steps import bill_run
from grosz.store.incoming import progress
from grosz.store.issued import ledger
from grosz.store.standing.state import RulebookDiffers
from tests.support import builders as b
from tests.support.runs import rules_with


def household(serial, offer="fixed"):
    point = b.ppe(serial)
    signing = b.signed(offer, contract=f"C{serial}", points=[b.power_point(point)])
    return [signing, *b.monthly_readings("2026-01", 100, point=point)]


def households(count, offer="fixed"):
    return [event for serial in range(1, count + 1) for event in household(serial, offer)]


async def work_off(worker):
    while await worker.work():
        pass


async def test_a_slow_claim_of_contracts_is_not_repeated_after_each_batch_of_points(fleet, monkeypatch):
    await fleet.take(households(4))
    fleet.context.as_of = date(2026, 2, 2)
    monkeypatch.setattr(biller, "BATCH_SIZE", 1)
    monkeypatch.setattr(biller, "monotonic", itertools.count().__next__)
    worker = Biller(fleet.context, fleet.reader)
    left = "SELECT (SELECT count(*) FROM due_points), count(*) FROM due_contracts"

    for _ in range(4):
        await worker.work()
    assert await fleet.sql(left) == [(0, 3)]
    await work_off(worker)
    assert await fleet.sql(left) == [(0, 0)]


async def test_the_clock_wakes_many_points_again_later_than_few(fleet, monkeypatch):
    await fleet.take(households(3))
    await fleet.on("2026-01-15")
    fleet.context.as_of = date(2026, 3, 1)
    monkeypatch.setattr(clock, "BATCH_MARKS", 1)
    monkeypatch.setattr(clock, "time", now := SimpleNamespace())
    ticking, marked = clock.Clock(fleet.context), []

    for seconds in (0, 61, 100):
        now.monotonic = seconds.__float__
        await fleet.sql("DELETE FROM due_points")
        while await ticking.mark_due():
            pass
        marked.append(len(await fleet.sql("SELECT FROM due_points")))
    assert marked == [3, 0, 3]


async def test_nothing_is_billed_while_older_messages_are_unread(fleet):
    async with Publisher(fleet.context.services.brokers) as publisher:
        receipt = await publisher.try_to_send([Record(topics.READINGS, b"key", b"unread", [])])
    await fleet.take(household(1))
    fleet.context.as_of = date(2026, 2, 2)
    worker = Biller(fleet.context, fleet.reader)

    await work_off(worker)
    assert await fleet.queued() == []

    async with fleet.context.pool.acquire() as db:
        await progress.advance(db, receipt.spans)
    await work_off(worker)
    assert len(await fleet.said("invoice.issued")) == 1


async def test_a_fact_that_lands_during_billing_leaves_its_point_marked(fleet, monkeypatch):
    issue, landing = ledger.issue, []

    async def issue_as_a_fact_lands(*arguments):
        if not landing:
            landing.append(asyncio.create_task(fleet.take(b.reading("2026-01-31", 1150, at="2026-02-02"))))
            while not await fleet.sql("SELECT FROM pg_locks WHERE NOT granted"):
                await asyncio.sleep(0.01)
        await issue(*arguments)

    monkeypatch.setattr(ledger, "issue", issue_as_a_fact_lands)
    await fleet.take(household(1))
    await fleet.on("2026-02-02")
    await landing[0]
    await fleet.on("2026-02-02")

    assert await fleet.sql("SELECT net::int FROM documents ORDER BY revision") == [(100,), (50,)]


async def test_billers_that_race_leave_no_gap_or_repeat(fleet, monkeypatch):
    monkeypatch.setattr(biller, "BATCH_SIZE", 7)
    await fleet.take(households(100))
    fleet.context.as_of = date(2026, 2, 2)
    await clock.turn_day(fleet.context)
    await fleet.reader.ends(topics.INPUTS)

    await asyncio.gather(*(work_off(Biller(fleet.context, fleet.reader)) for _ in range(3)))

    invoices = await fleet.said("invoice.issued")
    assert [invoice["number"] for invoice in invoices] == [f"FV/2026/{serial:06}" for serial in range(1, 101)]
    assert len({invoice["point"] for invoice in invoices}) == 100


async def test_a_fault_in_the_core_holds_only_its_point_and_is_tried_again_next_day(fleet, monkeypatch):
    reconcile = bill_run.reconcile_point
    await fleet.take(households(3))
    with monkeypatch.context() as patch:
        patch.setattr(bill_run, "reconcile_point", lambda f, *more: 1 / 0 if f.id == b.ppe(2) else reconcile(f, *more))
        await fleet.on("2026-02-02")
    assert {point: hold.code for point, hold in (await fleet.holds()).items()} == {b.ppe(2): "internal_error"}

    await fleet.on("2026-02-03")
    assert [invoice["contract"] for invoice in await fleet.said("invoice.issued")] == ["C1", "C3", "C2"]


async def test_a_damaged_fact_or_a_refused_document_stops_only_its_point(fleet):
    await fleet.take(households(5))
    await fleet.sql("UPDATE facts SET body = 'damaged' WHERE subject = 'C2'")
    await fleet.sql("ALTER TABLE documents ADD CHECK (contract <> 'C4')")
    await fleet.on("2026-02-02")

    assert list(await fleet.holds()) == [b.ppe(2), b.ppe(4)]
    assert await fleet.sql("SELECT id FROM contracts WHERE fault IS NOT NULL") == [("C2",)]
    assert await fleet.sql("SELECT right(number, 1), contract FROM documents ORDER BY 1") == [
        ("1", "C1"),
        ("2", "C3"),
        ("3", "C5"),
    ]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE documents SET kwh = 0",
        "DELETE FROM documents",
        "TRUNCATE notices",
        "INSERT INTO documents SELECT 'X/1', point, contract, first_day, last_day, {rest} FROM documents",
        "INSERT INTO documents SELECT 'X/1', point, contract, last_day, last_day + 9, {rest} FROM documents",
    ],
)
async def test_the_database_refuses_to_change_a_document_or_bill_a_day_twice(fleet, statement):
    await fleet.take(household(1))
    await fleet.on("2026-02-02")

    with pytest.raises(asyncpg.IntegrityConstraintViolationError):
        await fleet.sql(
            statement.replace("documents SELECT", f"documents ({', '.join(ledger.COLUMNS)}) SELECT").format(
                rest=", ".join(ledger.COLUMNS[5:])
            )
        )


@pytest.mark.parametrize(("limit", "is_held"), [(4, False), (3, True)])
async def test_a_change_that_corrects_more_invoices_than_the_limit_waits(new_fleet, monkeypatch, limit, is_held):
    monkeypatch.setattr(biller, "BATCH_SIZE", 1)
    monkeypatch.setattr(clock, "BATCH_MARKS", 2)
    fleet = await new_fleet(rules_with(correction_limit=limit))
    await fleet.take(households(4, "market-price"), b.quotes("2026-01", 400))
    await fleet.on("2026-02-02")
    await fleet.take(b.quotes("2026-01", 300, at="2026-02-03"))
    await fleet.on("2026-02-03")

    assert len(await fleet.said("invoice.corrected")) == (0 if is_held else 4)
    if is_held:
        ((change, count),) = await fleet.sql("SELECT change, count(*) FROM withheld GROUP BY change")
        assert count == 4
        await fleet.take(b.released("approval_needed", "2026-02-03"))
        await fleet.on("2026-02-03")
        assert len(await fleet.said("invoice.corrected")) == 1, "releasing one point must not free the other three"
        await fleet.take(b.event("change.approved", change, "2026-02-03", {"by": "clerk", "reason": "checked"}))
        await fleet.on("2026-02-03")
        assert len(await fleet.said("invoice.corrected")) == 4
    assert await fleet.holds() == {}


async def test_a_new_rulebook_stops_the_old_workers_and_corrects_what_it_changes(new_fleet):
    old = await new_fleet()
    await old.take(household(1))
    await old.on("2026-02-02")
    figures = old.context.rules.model_dump()
    figures["taxes"]["vat"]["electricity"][-1]["value"] = "8"
    new = await new_fleet(type(old.context.rules).model_validate(figures))

    with pytest.raises(RulebookDiffers):
        await old.on("2026-02-03")
    with pytest.raises(RulebookDiffers):
        await old.take(household(2))
    await new.on("2026-02-03")
    assert [(each["reason"], each["vat"]) for each in await new.said("invoice.corrected")] == [
        ("The VAT rate changed.", "-15.00")
    ]


async def test_a_forgotten_config_does_not_put_the_sample_in_a_real_sellers_place(new_fleet):
    rules = rules_with()
    real = await new_fleet(rules.model_copy(update={"seller": rules.seller.model_copy(update={"is_sample": False})}))
    with pytest.raises(GroszError, match="has the sample seller"):
        await new_fleet()
    await real.take(household(1))
    await real.on("2026-02-02")
    assert len(await real.said("invoice.issued")) == 1


async def test_the_clock_catches_up_after_downtime_with_no_message(fleet):
    await fleet.take(b.signed(points=[b.power_point(metering="interval")]), b.load("2026-01-01", "2026-01-31", 1000))
    await fleet.on("2026-02-01", "2026-04-20")

    invoices = await fleet.said("invoice.issued")
    assert [(each["to"], each["estimated"]) for each in invoices] == [
        ("2026-01-31", False),
        ("2026-02-28", True),
        ("2026-03-31", True),
    ]


async def test_days_of_an_open_month_are_not_read_until_it_ends(fleet, monkeypatch):
    reconcile, hours_loaded = bill_run.reconcile_point, []
    await fleet.take(b.signed(points=[b.power_point(metering="interval")]), b.load("2026-01-01", "2026-01-31", 1000))
    await fleet.on("2026-02-01")
    monkeypatch.setattr(
        bill_run,
        "reconcile_point",
        lambda f, *m: hours_loaded.append(len(Series.of(f.runs).values)) or reconcile(f, *m),
    )

    for first, last, day in (("02-01", "02-10", "02-11"), ("02-11", "02-20", "02-21"), ("02-21", "02-28", "03-01")):
        await fleet.take(b.load(f"2026-{first}", f"2026-{last}", 1000))
        await fleet.on(f"2026-{day}")

    assert hours_loaded == [28 * 24]
    assert [each["use"]["kwh"] for each in await fleet.said("invoice.issued")] == [744, 672]


async def test_a_months_price_notices_go_out_once_each_in_bounded_batches(fleet, monkeypatch):
    monkeypatch.setattr(biller, "BATCH_SIZE", 50)
    monkeypatch.setattr(clock, "BATCH_MARKS", 70)
    await fleet.take([household(serial, "market-price")[0] for serial in range(300)])
    await fleet.on("2025-11-01")
    told_before = metrics.NOTICES.labels("notice.price")._value.get()

    await fleet.take(b.quotes("2026-01", 400))
    await fleet.on("2025-11-25", "2025-11-26")

    by_transaction = await fleet.sql("SELECT count(*) FROM notices WHERE type = 'notice.price' GROUP BY xmin::text")
    assert by_transaction == [(50,)] * 6
    assert len({notice["contract"] for notice in await fleet.said("notice.price")}) == 300
    assert metrics.NOTICES.labels("notice.price")._value.get() - told_before == 300


@pytest.mark.parametrize(
    ("rest", "kwh"),
    [
        ([b.load("2026-01-16", "2026-01-31", 2000)], 360 + 768),
        ([b.load("2026-01-16", "2026-01-31", 500, minutes=15)], 360 + 768),
        ([b.load("2026-01-15", "2026-01-31", 2000)], 336 + 816),
        ([b.load("2026-01-15", "2026-01-20", 2000), b.load("2026-01-22", "2026-01-31", 2000)], None),
        ([b.load("2026-01-16", "2026-01-31", 2000, at="2026-02-02 00:00")], None),
    ],
    ids=["unbroken", "two steps", "an overlap", "an overlap as long as a hole", "not known yet"],
)
async def test_runs_are_joined_only_where_that_changes_nothing(fleet, rest, kwh):
    signing = b.signed(points=[b.power_point(metering="interval")])
    await fleet.take(signing, b.load("2026-01-01", "2026-01-15", 1000), rest)
    await fleet.on("2026-02-01")

    assert [each["use"]["kwh"] for each in await fleet.said("invoice.issued")] == ([kwh] if kwh else [])
