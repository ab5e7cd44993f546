"""How little the fleet loads and wakes for prosumers and spot prices."""

import pytest

from grosz.fleet.steps import bill_run
from grosz.store.incoming import facts
from grosz.store.queues import sweeps
from grosz.store.standing import carried, points
from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given

MONTHS = ["2026-01", "2026-02", "2026-03", "2026-04"]


@pytest.fixture
def calls(monkeypatch):
    def of(module, name):
        real, seen = getattr(module, name), []
        monkeypatch.setattr(module, name, lambda *given: (seen.append(given), real(*given))[1])
        return seen

    return of


async def month_by_month(fleet, dry_run, months):
    for month in months:
        data, price = p.month_of(month, taken=60, given=1000 * (month == MONTHS[0])), p.rcem(month, 100)
        for event in (data, price):
            day = event["time"][:10]
            await fleet.take(event)
            await fleet.on(day)
            dry_run.send(event).on(day)


async def test_a_prosumers_month_is_billed_without_its_history(fleet, calls):
    whole, dry_run = calls(points, "load_whole"), given(p.roof())
    await fleet.take(p.roof())
    await month_by_month(fleet, dry_run, MONTHS)
    assert await fleet.queued() == [event.body for event in dry_run.output]
    assert [said["deposit_used"] for said in await fleet.said("invoice.issued")] == ["0.00", "73.80", "49.20", "0.00"]
    assert not whole


@pytest.mark.parametrize("damage", ["DELETE FROM carried", "UPDATE carried SET body = 'other'"])
async def test_what_was_saved_can_be_lost_at_no_cost_but_time(fleet, damage):
    dry_run = given(p.roof())
    await fleet.take(p.roof())
    await month_by_month(fleet, dry_run, MONTHS[:2])
    await fleet.sql(damage)
    await month_by_month(fleet, dry_run, MONTHS[2:])
    assert await fleet.queued() == [event.body for event in dry_run.output]


async def test_a_price_restated_before_its_sweep_reaches_the_point_is_not_billed_from_what_was_saved(fleet):
    await fleet.take(p.roof())
    await month_by_month(fleet, given(p.roof()), MONTHS[:2])
    await fleet.take(p.rcem("2026-01", 110, at="2026-03-11"), p.month_of("2026-03", taken=60))
    await fleet.sql("DELETE FROM sweeps")
    await fleet.on("2026-04-01")
    assert (await fleet.said("invoice.issued"))[-1]["deposit_used"] == "61.50"


async def test_a_days_prices_wake_no_point_whose_period_is_open(fleet, calls):
    january = [p.spot(index, "2026-01-01", "2026-01-31", 400) for index in ("rce", "fixing_1")]
    await fleet.take(p.roof(p.HOURLY, offer="dynamic"), p.month_of("2026-01", taken=5, given=5), january)
    await fleet.on("2026-02-02", "2026-02-10")
    billed, swept = calls(bill_run, "bill"), calls(sweeps, "_past_their_period")

    await fleet.take([p.spot(index, "2026-02-11", "2026-02-11", 400) for index in ("rce", "fixing_1")])
    await fleet.on("2026-02-10", "2026-02-11")
    assert swept
    assert not billed

    await fleet.take(p.spot("fixing_1", "2026-01-01", "2026-01-01", 900, at="2026-02-11"))
    await fleet.on("2026-02-11")
    assert len(await fleet.said("invoice.corrected")) == 1


async def test_a_new_quote_does_not_read_the_spot_prices_again(fleet, calls):
    await fleet.take(p.spot("rce", "2026-01-01", "2026-01-31", 400))
    await fleet.on("2026-02-20")
    read = calls(facts, "spot_runs")
    await fleet.take(b.quotes("2026-04", 400))
    await fleet.on("2026-02-21")
    assert not read


async def test_prices_and_export_that_come_again_are_repeats_and_other_ones_conflict(fleet):
    prices, data = p.spot("rce", "2026-01-01", "2026-01-01", "-4.5"), p.month_of("2026-01", given=5)
    await fleet.take(prices, data)
    await fleet.take(prices | {"data": prices["data"] | {"prices": ["-4.50"] * 24}}, data)
    assert not await fleet.said("message.rejected")
    await fleet.take(p.spot("rce", "2026-01-01", "2026-01-01", 1) | {"id": prices["id"]})
    await fleet.take(p.month_of("2026-01", given=6) | {"id": data["id"]})
    assert len(await fleet.said("message.rejected")) == 2


async def test_the_report_has_what_the_last_period_left_and_nothing_of_one_who_was_no_prosumer(fleet):
    async def left():
        async with fleet.context.transaction() as db:
            return [str(lot.left) async for each in carried.latest(db) for lot in each.deposits]

    await fleet.take(p.roof())
    await month_by_month(fleet, given(p.roof()), MONTHS[:2])
    assert await left() == ["49.20"]
    await fleet.take(p.roof(None, at="2026-03-20"))
    await fleet.on("2026-03-20")
    assert await left() == []
