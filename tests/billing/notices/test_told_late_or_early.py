import json

import pytest

from grosz.billing.day import BillingDay
from grosz.billing.notices.lateness import lateness_report
from grosz.billing.review import review_contract
from tests.support import builders as b
from tests.support.runs import Billing, given, rules_with, shipped

CHANGE = b.offer_changed("market-price", "2026-03-02", "2026-04-01", {"k_with_package": "0.10"})
APRIL = b.signed("market-price", "2026-04-01"), b.quotes("2026-04", 400), b.monthly_readings("2026-04", 300)


def report(word, at, effective="2026-04-01"):
    return b.happened(f"notice.{word}", at, effective=effective)


@pytest.mark.parametrize(
    ("reports", "starts"),
    [
        ([], [("2026-04-01", "0.5240")]),
        ([report("delivered", "2026-03-02")], [("2026-04-01", "0.5240")]),
        ([report("delivered", "2026-03-09")], [("2026-04-01", "0.4640"), ("2026-04-08", "0.5240")]),
        ([report("failed", "2026-03-02")], [("2026-04-01", "0.4640")]),
        (
            [report("failed", "2026-03-02"), report("delivered", "2026-03-20")],
            [("2026-04-01", "0.4640"), ("2026-04-19", "0.5240")],
        ),
    ],
)
def test_a_change_binds_from_the_thirtieth_day_after_its_delivery(reports, starts):
    assert given(*APRIL, CHANGE, reports).on("2026-05-04").lines("energy", "first", "unit_price") == starts


def test_a_late_change_of_the_indexed_list_binds_after_the_next_full_month():
    change = b.offer_changed("indexed", "2026-01-20", "2026-03-01", {"trade_fee": "20.00"})
    facts = b.yearly_average(2026, 430, "2026-01-02"), b.monthly_readings("2026-01", 1, 1, 1, 1)
    run = given(b.signed("indexed"), change, report("delivered", "2026-02-03", "2026-03-01"), *facts).on("2026-05-04")
    assert run.lines("trade_fee", "net") == ["8.05", "8.05", "8.05", "20.00"]


def test_the_days_to_leave_run_from_delivery():
    leaves = b.happened("contract.terminated", "2026-03-29", reason="price_change")
    run = given(*APRIL, CHANGE, report("delivered", "2026-03-09"), leaves).on("2026-03-02", "2026-05-04")
    assert run.lines("energy", "unit_price") == ["0.4640"]


@pytest.mark.parametrize(("day", "late"), [("2026-02-27", []), ("2026-03-05", ["2026-04-01", "2026-04"])])
def test_a_notice_that_is_issued_after_its_deadline_is_reported_as_late(day, late):
    run = given(*APRIL, b.offer_changed("market-price", "2026-02-27", "2026-04-01", {"k_with_package": "0.10"}))
    review = review_contract(run.books("C1"), [], BillingDay(shipped(), run.market_facts, b.day(day)))
    reports = [each.body for owed in review.notices if (each := lateness_report(owed, shipped()))]
    assert [said.get("month") or said["effective"] for said in (json.loads(each)["data"] for each in reports)] == late
    assert not Billing().send(*reports).rejected


@pytest.mark.parametrize(
    "request_",
    [
        b.happened("billing.requested", "2026-04-10", point=b.PPE, to="2026-04-10"),
        b.reading("2026-04-10", 5, by="customer", bill_now=True, at="2026-04-10"),
    ],
    ids=["billing.requested", "bill_now"],
)
def test_billing_on_demand_closes_an_interval_points_period_once_its_data_are_in(request_):
    signed = b.signed("market-price", "2026-04-01", points=[b.power_point(metering="interval")])
    data = b.load("2026-04-01", "2026-04-10", 1000, at="2026-04-12"), b.load("2026-04-11", "2026-04-30", 1000)
    run = given(signed, APRIL[1], request_, *data).on("2026-04-10", "2026-04-11")
    assert (len(run.said("notice.request_accepted", effective="2026-04-10")), run.periods) == (1, [])
    run.on("2026-04-12", "2026-05-02")
    assert run.periods == [("2026-04-01", "2026-04-10", 240), ("2026-04-11", "2026-04-30", 480)]
    assert (run.lines("package_fee", "net"), run.said("notice.request_refused")) == (["8.12"], [])


@pytest.mark.parametrize(
    ("offer", "point", "reason"),
    [
        ("fixed", b.PPE, "no billing on demand"),
        ("market-price", b.ppe(9), "does not supply"),
        ("market-price", b.PPE, "already billed"),
    ],
)
def test_billing_on_demand_is_refused_with_a_reason(offer, point, reason):
    asked = b.happened("billing.requested", "2026-05-05", point=point, to="2026-04-10")
    run = given(b.signed(offer, "2026-04-01"), *APRIL[1:], asked).on("2026-05-02", "2026-05-05")
    (refusal,) = run.said("notice.request_refused")
    assert reason in refusal["reason"]


def test_a_business_on_market_price_is_billed_and_staff_are_told():
    run = given(b.signed("market-price", "2026-04-01", customer=b.customer(nip=b.NIP)), *APRIL[1:]).on("2026-05-02")
    assert len(run.documents) == 1
    assert "is for households" in run.said("notice.contact_customer")[0]["reason"]


def test_a_comprehensive_point_outside_the_g_groups_is_held():
    rules = rules_with()
    rules = rules.model_copy(update={"groups": rules.groups | {"C11": ("total",)}})
    signed = b.signed(points=[b.power_point(group="C11")], comprehensive=True)
    run = given(signed, b.monthly_readings("2026-01", 1), rules=rules).on("2026-02-02")
    assert (run.held, "outside the G groups" in run.holds[b.PPE].reason) == (["tariff_missing"], True)


def test_staff_hear_of_a_comprehensive_gas_invoice_with_no_network_charge():
    facts = b.heat("2026-01"), b.monthly_readings("2026-01", 10, point=b.PZO)
    (notice,) = (
        given(b.signed("gas-business", comprehensive=True), *facts).on("2026-02-02").said("notice.contact_customer")
    )
    assert "has no network charge" in notice["reason"]
    assert not given(b.signed("gas-business"), *facts).on("2026-02-02").said("notice.contact_customer")


@pytest.mark.parametrize(("group", "opening"), [("G11", {"total": 2000}), ("G12", {"day": 1000, "night": 1000})])
def test_a_total_beside_its_zones_adds_nothing(group, opening):
    readings = b.reading("2025-12-31", opening), b.reading("2026-01-31", {"day": 1200, "night": 1100, "total": 2300})
    assert given(b.signed(points=[b.power_point(group=group)]), *readings).on("2026-02-02").nets == ["300.00"]
    wrong = b.reading("2026-01-31", {"day": 1200, "night": 1100, "total": 2400})
    assert "not the sum of the zones" in Billing().send(wrong).rejected[0]


def test_a_correction_after_a_bounce_says_that_the_change_was_told_too_late():
    run = given(*APRIL, CHANGE, report("failed", "2026-05-10")).on("2026-05-04", "2026-05-11")
    assert (run.nets[1], run.documents[1].causes) == ("-18.00", ("told_late", "price"))
