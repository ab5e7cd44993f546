"""Matching and the account in the fleet, against the dry run."""

import asyncio
import json
from datetime import date, datetime
from random import Random

import pytest

from grosz.dates import local_day
from grosz.fleet.roles import biller
from grosz.fleet.roles.biller import Biller
from grosz.fleet.steps import matching
from grosz.store.views import payments
from tests.support import builders as b
from tests.support.payers import money_history, payer, paying_rules, transfer
from tests.support.runs import Billing


async def waiting_in(fleet):
    async with fleet.context.pool.acquire() as db:
        entries = await payments.waiting(db, await fleet.context.billing_day(db), limit=100)
        return [(each.name, each.placement.why, each.suggestions) for each in entries], await payments.totals(db)


def waiting_in_memory(run):
    entries = run.bank.by_name(run.bank.waiting, run.books)
    return [(each.name, each.placement.why, each.suggestions) for each in entries], run.bank.totals


@pytest.mark.parametrize(("seed", "are_fed"), [(1, True), (3, False)])
async def test_money_that_arrives_day_by_day_gives_the_dry_runs_bytes(new_fleet, monkeypatch, seed, are_fed):
    monkeypatch.setattr(matching, "BATCH_ENTRIES", 3)
    monkeypatch.setattr(biller, "BATCH_SIZE", 4)
    dice, history, rules = (
        Random(seed),
        money_history(seed),
        paying_rules(payments_are_fed=are_fed, charge_interest=True),
    )
    fleet, dry_run, unsent = await new_fleet(rules), Billing(rules).send(history.messages), history.messages
    for day in history.days:
        arriving = [m for m in unsent if local_day(datetime.fromisoformat(json.loads(m)["time"])) <= day]
        arriving += [message for message in unsent if message not in arriving and dice.random() < 0.03]
        unsent = [message for message in unsent if message not in arriving]
        dice.shuffle(arriving)
        for part in (arriving[::2], arriving[1::2]):
            await fleet.take(part)
        await fleet.on(day)
        dry_run.on(day)
        assert await fleet.queued() == [event.body for event in dry_run.output], day
        assert await waiting_in(fleet) == waiting_in_memory(dry_run), day
    assert dry_run.bank.totals.reversed == 0 < dry_run.bank.totals.booked
    assert any(document.credit_used for document in dry_run.documents)


async def test_staff_hear_of_an_old_gas_undercharge_on_its_day_though_payments_are_not_fed(fleet):
    heat = [b.heat(month) for month in ("2025-12", "2026-01", "2026-02")]
    await fleet.take(b.signed("gas-business"), b.monthly_readings("2026-01", 100, 100, point=b.PZO), heat)
    await fleet.on("2026-03-02")
    await fleet.take(b.reading("2026-01-31", 1150, point=b.PZO, at="2026-03-10"))
    await fleet.on("2026-03-10")

    assert [each["cause"] for each in await fleet.said("notice.account_attention")] == ["old_gas_undercharge"]


def figures(documents):
    return sorted((each["point"], each["from"], each["balance_before"], each["to_pay"]) for each in documents)


async def test_billers_that_share_a_contracts_points_use_its_credit_once_and_as_the_dry_run_does(
    new_fleet, monkeypatch
):
    monkeypatch.setattr(biller, "BATCH_SIZE", 2)
    facts = [event for serial in (1, 2, 3) for event in payer(serial, points=6)]
    facts += [transfer("400.00", "2026-01-20", f"umowa C{serial}") for serial in (1, 2, 3)]
    fleet = await new_fleet(paying_rules())
    await fleet.take(facts)
    fleet.context.as_of = date(2026, 2, 2)

    async def work(worker):
        while await worker.work() or await fleet.sql("SELECT FROM due_points"):
            pass

    await asyncio.gather(*(work(Biller(fleet.context, fleet.reader)) for _ in range(4)))

    issued = await fleet.said("invoice.issued")
    assert figures(issued) == figures(Billing(paying_rules()).send(facts).on("2026-02-02").said("invoice.issued"))
    assert sorted(each["to_pay"] for each in issued if each["contract"] == "C1") == [
        *["0.00"] * 3,
        *["123.00"] * 2,
        "92.00",
    ]


async def test_a_point_that_is_billed_later_gets_only_what_is_left_of_the_credit(new_fleet):
    signing, *readings = payer(1, points=2)
    fleet = await new_fleet(paying_rules())
    await fleet.take([signing, *readings[2:], b.happened("payment.received", "2026-01-20", amount="150.00")])
    await fleet.on("2026-02-02")
    await fleet.take(readings[:2])
    await fleet.on("2026-02-02")

    assert [each["to_pay"] for each in await fleet.said("invoice.issued")] == ["0.00", "96.00"]


async def test_a_statement_is_no_contract_that_waits_for_its_signing(fleet):
    await fleet.take([transfer("10.00", "2026-01-20", "za prąd")])
    await fleet.on("2026-02-02")

    assert await fleet.sql("SELECT FROM contracts") == []
    assert await fleet.sql("SELECT waiting::text FROM bank_entries") == [("10.00",)]
