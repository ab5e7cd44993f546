"""The pure parts: what of a point goes, an open deposit, and how a customer is found in text."""

import pytest

from grosz.billing.day import BillingDay
from grosz.billing.erasure.mentions import Mentions
from grosz.billing.erasure.meter_data import clearing_of, unfinished_at
from grosz.billing.erasure.retention import retention_of
from tests.erasure.past import FREE_ON, ended
from tests.support import builders as b
from tests.support.payers import paying_rules
from tests.support.prosumers import month_of, rcem, roof
from tests.support.runs import Billing


def billed(*events, on=("2026-07-02", FREE_ON)):
    run = Billing(paying_rules()).send(list(events)).on(*on)
    return run, BillingDay(run.rules, run.market_facts, b.day(FREE_ON))


def tenant(contract, first, last, **point):
    signing = b.signed(start=first, contract=contract, customer=b.customer(contract), points=[b.power_point(**point)])
    return signing, ended(contract, last)


def test_between_two_tenants_only_the_readings_that_they_are_billed_from_stay():
    days = ("2025-12-31", "2026-02-05", "2026-02-28", "2026-03-31", "2026-04-20", "2026-05-31")
    run, today = billed(
        *tenant("A", "2026-01-01", "2026-01-31"),
        *tenant("B", "2026-02-01", "2026-04-30"),
        *tenant("C", "2026-05-01", "2026-05-31"),
        *(b.reading(day, 1000 + 100 * n) for n, day in enumerate(days)),
    )
    clearing = clearing_of(run.points[b.PPE], {"B"}, today)
    assert sorted(str(event.data.date) for event in clearing.events) == ["2026-02-28", "2026-03-31"]
    assert sorted(str(event.data.date) for event in clearing.kept) == ["2026-02-05", "2026-04-20"]
    assert clearing_of(run.points[b.PPE], {"A", "B", "C"}, today).is_whole


def test_a_run_that_reaches_into_the_next_tenants_days_stays():
    run, today = billed(
        *tenant("A", "2026-01-01", "2026-01-31", metering="interval"),
        *tenant("B", "2026-02-01", "2026-02-28", metering="interval"),
        *(b.load("2026-01-01", "2026-01-20", 100), b.load("2026-01-21", "2026-02-28", 100)),
    )
    clearing = clearing_of(run.points[b.PPE], {"A"}, today)
    assert (clearing.runs, [str(span.last) for span in clearing.spans]) == (1, ["2026-01-31"])


def test_a_later_tenants_hold_is_not_theirs():
    run, today = billed(
        *tenant("A", "2026-01-01", "2026-01-31"),
        *tenant("B", "2026-02-01", "2026-02-28"),
        *b.monthly_readings("2026-01", 100, -50),
    )
    assert unfinished_at(run.points[b.PPE], {"A"}, today) is None
    assert "reading_backwards" in unfinished_at(run.points[b.PPE], {"B"}, today).why


def test_a_deposit_keeps_them_until_it_is_refunded_and_the_refund_is_a_dealing():
    run, today = billed(roof(), ended("C1", "2026-01-31"), month_of("2026-01", given=500), on=["2026-03-02"])
    assert "price_missing" in unfinished_at(run.points[b.PPE], {"C1"}, today).why

    run.send(rcem("2026-01", 400, at="2027-03-01"))
    today = BillingDay(run.rules, run.market_facts, today.date)
    assert "refund of a deposit" in unfinished_at(run.points[b.PPE], {"C1"}, today).why

    run.on("2027-03-02")
    assert unfinished_at(run.points[b.PPE], {"C1"}, today) is None
    kept = retention_of(run.books("C1"), today)
    assert (str(kept.erasable_from), [each.code for each in kept.obstacles]) == ("2034-01-01", ["period", "balance"])


@pytest.mark.parametrize(
    ("text", "is_found"),
    [
        ("ZOLTOWSKA ZOFIA, za prąd", True),
        ('{"name": "Zofia \\u017b\\u00f3\\u0142towska"', True),
        ('{"subject": "17"}', True),
        ("faktura fv-2026-000001", True),
        ('{"amount": "17"} 17 maja', False),
        ("Anna Żółtowska", False),
        ("FV/2026/0000012", False),
    ],
)
def test_a_customer_is_found_however_spelt_and_a_short_id_only_where_it_is_one(text, is_found):
    mentions = Mentions()
    mentions.add("K1", ["Zofia Żółtowska", "17", "FV/2026/000001"])
    assert mentions.found_in(text) == ({"K1"} if is_found else set())
