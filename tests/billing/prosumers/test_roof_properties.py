"""What holds for any roofs over sixteen months. `GROSZ_TEST_SEEDS=200` searches further."""

import os
from collections import Counter
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from grosz.dates import Month, Period, day_of_quarter, local_day
from grosz.money import rounded
from grosz.reports.arithmetic import faults_in
from grosz.reports.explain import explanation
from tests.billing.lazy_run import LazyRun
from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given, rules_with

SPAN, ALL_KNOWN = p.LONG_SPAN, p.LONG_KNOWN
HOURLY_ROOF = b.ppe(501)
pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("GROSZ_TEST_SEEDS", "2"))), scope="module")


@pytest.fixture(scope="module")
def rules(seed):
    return rules_with(deposit_pays_own_month=seed % 2 == 1, prosumer_excise_line=seed % 4 in (1, 2))


@pytest.fixture(scope="module")
def events(seed):
    return sorted(p.random_roofs(seed, SPAN, ALL_KNOWN), key=lambda event: (when(event), event["id"]))


@pytest.fixture(scope="module")
def days(seed):
    dice = Random(seed)
    return [month.day(dice.randint(1, 28)) for month in Period(SPAN.first, ALL_KNOWN).months()] + [
        Month.of(ALL_KNOWN).last
    ]


@pytest.fixture(scope="module")
def run(events, days, rules):
    return given(events, rules=rules).on(*days)


@pytest.fixture(scope="module")
def fresh(events, days, rules):
    """Billed once, with every fact known."""
    return given(events, rules=rules).on(days[-1])


def when(event):
    return datetime.fromisoformat(event["time"])


def settled(run):
    """By point: what was asked, what deposits paid, and what was refunded and lapsed."""
    sums = Counter()
    for document in run.documents:
        sums[document.point, "to_pay"] += document.to_pay
        sums[document.point, "used"] += document.deposit_used or 0
    for said in run.said("notice.deposit_refund"):
        sums[said["point"], "refunded"] += Decimal(said["amount"])
        sums[said["point"], "lapsed"] += Decimal(said["lapsed"])
    return {key: amount for key, amount in sums.items() if amount}


def test_corrections_and_revised_refunds_add_up_to_a_first_billing_with_all_the_facts(run, fresh):
    assert not run.holds
    assert len(run.documents) > len(fresh.documents)
    assert settled(run) == settled(fresh)


def test_every_grosz_of_deposit_is_used_refunded_lapsed_or_still_there(fresh):
    balances, made, told = Counter(), Counter(), settled(fresh)
    for document in (each for each in fresh.documents if each.deposit):
        assert document.deposit.before == balances[document.point]
        assert all(
            month.after >= 0 and (month.refunded or 0) <= month.refund_limit for month in document.deposit.months
        )
        balances[document.point] = document.deposit.after
        made[document.point] += document.deposit.added
    assert any(made.values())
    assert not any(balances.values())
    assert made == Counter({id: sum(told.get((id, fate), 0) for fate in ("used", "refunded", "lapsed")) for id in made})


def test_every_stored_kwh_is_used_lapsed_or_still_there(fresh):
    held = Counter()
    for document in (each for each in fresh.documents if each.store):
        store, billed = document.store, sum(line.quantity for line in document.lines if line.code == "energy")
        assert store.before == held[document.point]
        assert document.use.kwh - billed == store.used == sum(store.covered.values())
        held[document.point] += store.added - store.used - store.lapsed
    assert held
    assert not any(held.values())


def test_an_hourly_value_is_the_plain_sum_of_its_quarters(fresh, events):
    voided = {event["data"]["id"] for event in events if event["type"] == "event.voided"}
    rce, given_wh = {}, {}
    for event in (event for event in events if event["id"] not in voided and "minutes" in event["data"]):
        data = event["data"]
        start, step = int(datetime.fromisoformat(data["start"]).timestamp()) // 900, data["minutes"] // 15
        for quarter in range(len(data.get("prices") or data["wh"]) * step):
            if event["subject"] == "rce":
                rce[start + quarter] = max(Decimal(data["prices"][quarter // step]), Decimal(0))
            elif event["subject"] == HOURLY_ROOF:
                given_wh[event["subject"], start + quarter] = max(
                    data["export_wh"][quarter // 4] - data["wh"][quarter // 4], 0
                )
    by_day = Counter()
    for (point, quarter), wh in given_wh.items():
        by_day[point, day_of_quarter(quarter)] += wh * rce[quarter] / 4_000_000
    first = next(each for each in fresh.documents if each.point == HOURLY_ROOF)
    days = first.deposit.days[0]
    expected = [by_day[first.point, day] for day in list(first.period.each_day())[: len(days.values)]]
    assert days.values == expected
    assert next(m.value for m in first.deposit.months if m.valuation == "hourly") == rounded(Fraction(sum(expected)), 2)


def test_starting_from_what_was_saved_gives_the_same_bytes(run, events, days, rules):
    lazy, waiting = LazyRun(rules), events
    for day in days:
        lazy.send([event for event in waiting if local_day(when(event)) <= day]).on(day)
        waiting = [event for event in waiting if local_day(when(event)) > day]
    assert lazy.output == run.output


def test_every_document_adds_up_and_can_be_explained(run):
    for document in run.documents:
        assert not list(faults_in(document))
        told = " ".join(
            text for language in ("en", "pl") for _, texts in explanation(document, language) for text in texts
        )
        assert "BUT THE DOCUMENT" not in told
        assert "by the rule" not in told
