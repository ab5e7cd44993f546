"""The steps of arrears. An invoice of 123.00 zł is due on 16 February, and demanded on 18 March."""

import json
from datetime import date

import pytest

from grosz.billing.accounts.account import account_on
from grosz.billing.day import BillingDay
from grosz.billing.review import review_contract
from tests.support import builders as b
from tests.support.payers import own_account, payer, paying_rules, transfer
from tests.support.runs import given, rules_with

RECEIVED = b.happened("demand.delivered", "2026-03-25", date="2026-03-23")
DEMAND = ("03-18", "payment_demand")


def steps(*events, until="2026-06-30", run=None, **terms):
    """Looks only on the days that the review asks for, as the fleet does."""
    ended = {"last_day": "2027-12-31", "points": [b.power_point(billing_months=12)]}
    run = run or given(b.signed(**ended | terms), b.monthly_readings("2026-01", 100), *events, rules=paying_rules())
    day = date(2026, 2, 2)
    while day <= b.day(until):
        run.on(day)
        day = review_contract(run.books("C1"), [], BillingDay(run.rules, [], day)).wake_on
    said = (event for event in (json.loads(each.body) for each in run.output) if event["type"].startswith("notice."))
    return [(e["time"][5:10], e["data"].get("cause") or e["type"][7:]) for e in said][1:]


def happened(type, day, **data):
    return b.happened(type, f"2026-{day}", **data)


def test_a_households_14_days_run_from_receipt_and_past_easter_monday():
    assert steps(RECEIVED) == [DEMAND, ("04-08", "disconnection_allowed")]


def test_without_a_receipt_they_never_start():
    assert steps() == [DEMAND, ("04-17", "receipt_missing")]


def test_a_firms_days_run_from_the_demand():
    assert steps(customer=b.customer(nip=b.NIP)) == [DEMAND, ("04-02", "disconnection_allowed")]


def test_the_demand_goes_on_paper_and_offers_a_household_an_alternative():
    (demand,) = given(payer(1), rules=paying_rules()).on("2026-02-02", "2026-03-18").said("notice.payment_demand")
    assert (demand["channel"], demand["offers_alternative"], demand["amount"]) == ("paper", True, "123.00")


def test_nobody_is_pursued_unless_payments_are_fed():
    assert (
        not given(payer(1), RECEIVED, rules=rules_with()).on("2026-02-02", "2026-06-01").said("notice.payment_demand")
    )


def test_staff_hear_when_a_payment_ends_the_right_to_disconnect():
    assert steps(RECEIVED, happened("payment.received", "04-20", amount="123.00"))[-1] == (
        "04-20",
        "disconnection_barred",
    )


def test_a_complaint_in_time_stops_the_clock_and_its_refusal_starts_it_again():
    refused = happened("complaint.filed", "04-01"), happened("complaint.answered", "04-14", upheld=False)
    assert steps(RECEIVED, *refused) == [DEMAND, ("04-01", "complaint_open"), ("04-29", "disconnection_allowed")]


def test_a_complaint_that_is_not_answered_in_14_days_is_upheld():
    late = happened("complaint.filed", "04-01"), happened("complaint.answered", "04-16", upheld=False)
    assert steps(RECEIVED, *late) == [DEMAND, ("04-01", "complaint_open"), ("04-16", "complaint_upheld")]


def test_what_a_correction_leaves_of_an_upheld_complaint_is_demanded_anew():
    upheld = happened("complaint.filed", "04-01"), happened("complaint.answered", "04-02", upheld=True)
    mended = b.reading("2026-01-31", 1050, at="2026-04-02")
    assert steps(RECEIVED, *upheld, mended, until="2026-04-30")[-1] == ("04-02", "payment_demand")


def test_a_complaint_after_the_deadline_does_not_stop_the_clock():
    assert steps(RECEIVED, happened("complaint.filed", "04-09"), until="2026-04-20")[-1] == ("04-09", "complaint_open")


def test_a_request_for_a_plan_stops_the_clock_until_it_is_refused():
    refused = happened("payment_plan.requested", "03-30"), happened("payment_plan.refused", "05-05")
    assert steps(RECEIVED, *refused) == [DEMAND, ("03-30", "plan_requested"), ("05-20", "disconnection_allowed")]


INSTALMENTS = [{"due_date": "2026-04-30", "amount": "60.00"}, {"due_date": "2026-05-29", "amount": "63.00"}]
PLAN = happened("payment_plan.agreed", "03-31", instalments=INSTALMENTS)


def test_a_plan_that_is_kept_ends_the_pursuit():
    kept = (happened("payment.received", each["due_date"][5:], amount=each["amount"]) for each in INSTALMENTS)
    assert steps(RECEIVED, PLAN, *kept) == [DEMAND, ("03-31", "payment_plan")]


def test_a_plan_that_is_broken_leads_to_a_new_demand():
    said = steps(RECEIVED, PLAN, happened("payment.received", "04-30", amount="60.00"), until="2026-06-20")
    assert said[2:] == [("05-30", "plan_broken"), ("05-30", "payment_demand")]


def test_a_vulnerable_customer_is_not_disconnected_in_winter():
    said = steps(RECEIVED, happened("customer.vulnerable", "01-10"), until="2027-01-31")
    assert said[1:] == [("04-08", "disconnection_allowed"), ("11-01", "disconnection_barred")]


def test_a_claim_lapses_at_the_end_of_the_second_year_and_takes_no_more_payments():
    old = {"number": "S/7", "issue_date": "2024-03-01", "due_date": "2024-03-15", "unpaid": "80.00"}
    signing = b.signed(start="2030-01-01", at="2026-01-01", takeover={"on": "2026-01-01", "open_invoices": [old]})
    run = given(signing, b.happened("payment.received", "2027-01-05", amount="30.00"), rules=paying_rules())
    assert not run.on("2026-12-31").said("notice.account_attention")
    assert run.on("2027-01-05").said("notice.account_attention", cause="claim_lapsed")
    account = account_on(run.books("C1"), date(2027, 1, 5))
    assert (account.credit, account.overdue_on(date(2027, 1, 5))) == (30, [])


@pytest.mark.parametrize(
    "payment",
    [
        transfer("123.00", "2026-02-05", "FV/2026/000002", virtual_account=own_account(1)),
        b.happened("payment.received", "2026-02-05", amount="123.00", invoice="FV/2026/000002"),
    ],
)
@pytest.mark.parametrize("are_fed", [True, False])
def test_staff_hear_of_a_payment_that_names_another_contracts_invoice(payment, are_fed):
    rules = paying_rules(payments_are_fed=are_fed)
    run = given(payer(1), payer(2), payment, rules=rules).on("2026-02-02", "2026-02-06", "2026-02-07")
    assert [(each["contract"], each["cause"]) for each in run.said("notice.account_attention")] == [
        ("C1", "other_contracts_invoice")
    ]


@pytest.mark.parametrize(("day", "told"), [("2026-01-31", 1), ("2026-02-28", 0)])
def test_staff_hear_of_a_small_gas_customers_undercharge_before_the_last_period(day, told):
    readings = b.monthly_readings("2026-01", 100, 100, point=b.PZO)
    more = b.reading(day, 1150 if told else 1250, point=b.PZO, at="2026-03-10")
    heat = [b.heat(month) for month in ("2025-12", "2026-01", "2026-02")]
    run = given(b.signed("gas-business"), readings, heat, more, rules=paying_rules()).on("2026-03-02", "2026-03-10")
    assert any(document.gross > 0 for document in run.documents[2:])
    assert len(run.said("notice.account_attention", cause="old_gas_undercharge")) == told


def test_a_demand_after_supply_has_ended_warns_of_no_disconnection():
    run = given(payer(1, last_day="2026-01-31"), RECEIVED, rules=paying_rules())
    assert run.on("2026-02-02", "2026-03-18", "2026-06-01").said("notice.payment_demand", supply_has_ended=True)
    assert not run.said("notice.disconnection_allowed")
