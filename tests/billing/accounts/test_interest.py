"""Interest on a debt of 10,000 zł that was taken over."""

import pytest

from grosz.billing.day import BillingDay
from grosz.billing.review import follows_documents
from tests.support import builders as b
from tests.support.payers import paying_rules, transfer, voided
from tests.support.runs import given

FIRM = b.customer(nip=b.NIP)


def paid(amount, at, **data):
    return b.happened("payment.received", at, amount=amount, **data)


def owing(due, *events, customer=None, **settings):
    debts = [{"number": "S/7", "issue_date": "2026-01-02", "due_date": due, "unpaid": "10000.00"}]
    terms = {"takeover": {"on": "2026-01-02", "open_invoices": debts}, "customer": customer or b.customer()}
    signing = b.signed(start="2030-01-01", at="2026-01-01", **terms)
    return given(signing, *events, rules=paying_rules(**{"charge_interest": True} | settings))


def stretches(run):
    (note,) = run.said("notice.interest")
    return [(each["days"], each["principal"], each["rate"], each["amount"]) for each in note["stretches"]]


def test_a_change_of_rate_cuts_a_stretch():
    run = owing("2026-02-27", paid("10000.00", "2026-03-10")).on("2026-03-11", "2026-03-12")
    assert stretches(run) == [(5, "10000.00", "9.50", "13.01"), (6, "10000.00", "9.25", "15.21")]
    assert run.said("notice.interest", amount="28.22", rates="civil", due_date="2026-03-25")


def test_a_firm_pays_the_commercial_rate_on_what_was_unpaid_and_only_once_all_is_paid():
    run = owing("2026-07-01", paid("4000.00", "2026-07-31"), paid("6000.00", "2026-08-30"), customer=FIRM)
    assert not run.on("2026-08-01").said("notice.interest")
    assert stretches(run.on("2026-08-31")) == [(30, "10000.00", "13.75", "113.01"), (30, "6000.00", "13.75", "67.81")]
    assert run.said("notice.interest", compensation_eur=70)


@pytest.mark.parametrize(
    "payment",
    [
        paid("10000.00", "2026-03-02"),
        paid("10000.00", "2026-03-09", date="2026-03-02"),
        transfer("10000.00", "2026-03-02", "faktura S/7", at="2026-03-09"),
    ],
)
def test_money_that_came_on_the_first_working_day_is_in_time_whenever_it_is_reported(payment):
    assert not owing("2026-02-28", payment).on("2026-03-20").said("notice.interest")


@pytest.mark.parametrize("settings", [{"charge_interest": False}, {"interest_from": "2026-03-01"}])
def test_interest_is_charged_only_as_set(settings):
    assert not owing("2026-02-27", paid("10000.00", "2026-03-10"), **settings).on("2026-03-11").said("notice.interest")


def test_a_rate_that_has_ended_is_not_assumed():
    run = owing("2026-12-15", paid("10000.00", "2027-01-05"), customer=FIRM).on("2027-01-06", "2027-01-07")
    (told,) = run.said("notice.account_attention", cause="interest_rate_missing")
    assert "no rate for 2027-01-01" in told["reason"]
    assert not run.said("notice.interest")


def test_a_note_is_a_debt_that_bears_no_interest_and_is_not_pursued():
    run = owing("2026-02-27", paid("10000.00", "2026-03-10"), paid("28.22", "2026-09-01"))
    run.on("2026-03-11", "2026-08-01", "2026-09-02")
    assert [event for event in run.output if b"notice." in event.body] == run.output[-1:]


def test_a_note_follows_the_facts_when_they_change():
    late, early = paid("10000.00", "2026-03-10"), paid("10000.00", "2026-03-25", date="2026-03-04")
    run = owing("2026-02-27", late, voided(late, "2026-03-20"), early).on("2026-03-11", "2026-03-20", "2026-03-25")
    changes = [
        (each["amount_before"], each["amount"]) for each in run.on("2026-03-26").said("notice.interest_corrected")
    ]
    assert (len(run.said("notice.interest")), changes) == (1, [("28.22", "0.00"), ("0.00", "13.01")])


def test_a_note_is_kept_right_after_interest_is_turned_off():
    late = paid("10000.00", "2026-03-10")
    run = owing("2026-02-27", late, voided(late, "2026-03-20"), payments_are_fed=False).on("2026-03-11")
    run.rules = paying_rules(payments_are_fed=False)
    assert run.on("2026-03-20").said("notice.interest_corrected", amount_before="28.22", amount="0.00")
    assert follows_documents(run.contracts["C1"], BillingDay(run.rules, [], b.day("2026-03-20")))


def test_the_fleet_is_told_to_review_after_a_correction_that_changes_interest():
    readings = [*b.monthly_readings("2026-01", 100), b.reading("2026-01-31", 1050, at="2026-03-10")]
    rules = paying_rules(charge_interest=True, payments_are_fed=False)
    run = given(b.signed(), readings, paid("123.00", "2026-03-02"), rules=rules)
    assert run.on("2026-02-02", "2026-03-03", "2026-03-10").said("notice.interest_corrected")
    assert follows_documents(run.contracts["C1"], BillingDay(rules, [], b.day("2026-03-10")))


def test_what_a_correction_took_off_bears_no_interest():
    readings = [*b.monthly_readings("2026-01", 10_000), b.reading("2026-01-31", 6000, at="2026-03-01")]
    rules = paying_rules(charge_interest=True, implausible_kwh=10**6)
    run = given(b.signed(), readings, paid("6150.00", "2026-03-02"), rules=rules).on("2026-02-02", "2026-03-03")
    assert stretches(run) == [(14, "6150.00", "9.50", "22.41")]


def test_a_title_that_repeats_an_old_number_does_not_make_its_invoice_late():
    payments = paid("123.00", "2026-02-10"), paid("123.00", "2026-03-10", invoice="FV/2026/000001")
    run = given(
        b.signed(), b.monthly_readings("2026-01", 100, 100), *payments, rules=paying_rules(charge_interest=True)
    )
    assert not run.on("2026-02-02", "2026-03-02", "2026-03-20").said("notice.interest")
