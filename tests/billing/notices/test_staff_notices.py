"""Refusals, missing documents, insurance and calls for a reading."""

import pytest

from tests.support import builders as b
from tests.support.runs import given

LAST_MINUTE, NEW_YEAR = "2025-12-31T22:59:00Z", "2025-12-31T23:00:00Z"
BARRED = [b.power_point(prepaid=True), b.power_point(operator="elsewhere")]


def january(*signings):
    return given(*signings, b.quotes("2026-01", 400), b.monthly_readings("2026-01", 100)).on("2026-02-01")


@pytest.mark.parametrize("point", BARRED)
def test_an_ineligible_contract_is_refused_and_never_billed(point):
    run = january(b.signed("market-price", points=[point]), b.happened("package.resigned", "2026-01-10"))
    (notice,) = run.said("notice.contract_refused")
    assert b.PPE in notice["reason"]
    assert run.said("notice.request_refused")
    assert (run.documents, run.held, run.said("notice.insurance_enrolled")) == ([], [], [])


def test_a_prepaid_meter_bars_market_price_only():
    assert january(b.signed("fixed", points=BARRED[:1])).documents


@pytest.mark.parametrize("point", BARRED)
@pytest.mark.parametrize(("found_at", "is_billed"), [(LAST_MINUTE, False), (NEW_YEAR, True)])
def test_a_bar_found_after_supply_began_goes_to_staff_and_billing_goes_on(point, found_at, is_billed):
    run = january(b.signed("market-price"), b.signed("market-price", points=[point], at=found_at))
    assert len(run.documents) == len(run.said("notice.contact_customer")) == is_billed
    assert len(run.said("notice.contract_refused")) == (not is_billed)


def overdue(run):
    return [(notice["issue_date"], notice.get("tell_customer_by")) for notice in run.said("notice.documents_overdue")]


@pytest.mark.parametrize(
    ("received_at", "expected"),
    [(LAST_MINUTE, []), (NEW_YEAR, [("2026-01-01", "2026-01-15")]), ("2026-06-01", [("2026-01-01", None)])],
)
def test_documents_are_overdue_after_30_days(received_at, expected):
    run = given(b.signed(at="2025-12-01", documents_pending=True), b.happened("documents.received", received_at))
    assert overdue(run.on("2025-12-31", "2026-01-01", "2026-01-02")) == expected


@pytest.mark.parametrize(("signed_at", "expected"), [(LAST_MINUTE, []), (NEW_YEAR, [("2026-01-05", "2026-01-19")])])
def test_a_previous_invoice_over_six_months_old_at_signing_goes_to_staff(signed_at, expected):
    received = b.happened("documents.received", "2026-01-05", previous_invoice_date="2025-06-30")
    assert overdue(given(b.signed(at=signed_at), received).on("2026-01-05")) == expected


def test_the_insurer_hears_on_the_first_day_and_learns_only_a_name_and_address():
    run = given(b.signed("market-price")).on("2025-12-31", "2026-01-01", "2026-01-02")
    (notice,) = run.said("notice.insurance_enrolled", issue_date="2026-01-01", effective="2026-01-01")
    assert notice.keys() == {"contract", "issue_date", "channel", "recipient", "seller", "name", "address", "effective"}
    assert notice["recipient"]["role"] == "insurer"


@pytest.mark.parametrize(
    ("ending", "last_day", "told_on"),
    [
        (b.happened("package.resigned", "2025-11-30 23:59"), "2025-12-31", "2026-01-01"),
        (b.happened("package.resigned", "2025-12-01 00:00"), "2026-01-31", "2026-02-01"),
        (
            b.happened("contract.terminated", "2025-12-01", reason="moved", last_day="2025-12-31"),
            "2025-12-31",
            "2026-01-01",
        ),
    ],
)
def test_cover_ends_with_the_package_or_the_contract(ending, last_day, told_on):
    run = given(b.signed("market-price", "2025-11-01"), ending).on(
        "2025-12-31", "2026-01-01", "2026-01-31", "2026-02-01"
    )
    assert [(n["last_day"], n["issue_date"]) for n in run.said("notice.insurance_ended")] == [(last_day, told_on)]


def test_cover_is_called_off_when_the_contract_turns_out_to_have_no_package():
    run = given(b.signed("market-price"), b.signed("market-price", package=False, at="2026-01-10"))
    assert run.on("2026-01-01", "2026-01-10").said("notice.insurance_ended", last_day="2025-12-31")


@pytest.mark.parametrize(("by_customer", "expected"), [(True, [("2025-12", "2026-01-01", "2026-01-05")]), (False, [])])
def test_a_gas_customer_is_asked_for_a_reading_when_the_month_ends(by_customer, expected):
    run = given(b.signed("gas-business", "2025-12-01", points=[b.gas_point(customer_readings=by_customer)]))
    notices = run.on("2025-12-31", "2026-01-01", "2026-01-02").said("notice.reading_due")
    assert [(notice["month"], notice["issue_date"], notice["due_date"]) for notice in notices] == expected


def test_staff_hear_of_a_charge_for_a_point_that_is_not_on_the_contract():
    charge = b.happened("charge.passed_through", "2026-01-10", point="PZO-9", date="2026-01-10", kind="other", net="5")
    run = january(b.signed(), charge)
    assert run.nets == ["100.00"]
    assert run.said("notice.event_unmatched", event=f"test#{charge['id']}")
