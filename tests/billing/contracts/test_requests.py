"""Switches, resignations and terminations, on both sides of each deadline. Warsaw's winter midnight is 23:00 UTC."""

import pytest

from tests.support import builders as b
from tests.support.runs import given

LAST_MINUTE, NEW_YEAR = "2025-12-31T22:59:00Z", "2025-12-31T23:00:00Z"
PRICED = ["2025-11", "2025-12", "2026-01", "2026-02", "2026-03", "2026-04"]


def household(*events, **terms):
    """On Market Price from November, with no cap, Cx at 424 and 100 kWh a month until April."""
    quotes = [quote for month in PRICED for quote in b.quotes(month, 400)]
    contract = b.signed("market-price", "2025-11-01", cap_eligible=False, **terms)
    return given(contract, quotes, b.monthly_readings("2025-11", *[100] * 6), *events)


def switch(to, at):
    return b.happened("model.switch_requested", at, to=to)


def accepted(run):
    return [answer["effective"] for answer in run.said("notice.request_accepted")]


def refused(run):
    return [answer["reason"] for answer in run.said("notice.request_refused")]


@pytest.mark.parametrize(
    ("at", "effective", "market_months"), [(LAST_MINUTE, "2026-01-01", 2), (NEW_YEAR, "2026-02-01", 3)]
)
def test_the_standard_list_starts_with_the_next_month(at, effective, market_months):
    run = household(switch("standard", at)).on("2026-05-02")
    assert accepted(run) == [effective]
    assert run.lines("energy", "unit_price") == ["0.4640"] * market_months + ["0.6320"] * (6 - market_months)
    assert run.lines("package_fee", "net") == ["8.12"] * 6


def test_a_group_that_the_standard_list_lacks_cannot_switch():
    run = given(b.signed("market-price", points=[b.power_point(group="G13")]), switch("standard", "2026-01-10"))
    assert refused(run.on("2026-01-10")) == ["The Standard list has no prices for group G13."]


def test_an_offer_with_one_model_cannot_switch():
    run = given(b.signed("indexed"), switch("standard", "2026-01-10")).on("2026-01-10")
    assert refused(run) == ["The offer has only one pricing model."]


def test_a_return_needs_six_months_on_the_standard_list():
    contract = b.signed("market-price", "2025-07-01")
    run = given(contract, switch("standard", "2025-07-31"), switch("market", LAST_MINUTE), switch("market", NEW_YEAR))
    assert accepted(run.on("2026-01-01")) == ["2025-08-01", "2026-02-01"]
    assert refused(run) == ["The earliest return to Market Price is 2026-02-01, on a request made from 2026-01-01."]


@pytest.mark.parametrize(
    ("consent", "is_granted"), [([], False), (["withdrawn"], True), (["withdrawn", "given"], False)]
)
def test_a_second_switch_is_only_for_those_without_email(consent, is_granted):
    said = [b.happened(f"email_consent.{word}", f"2026-09-0{n + 1}") for n, word in enumerate(consent)]
    switches = [switch("standard", "2026-01-10"), switch("market", "2026-07-10"), switch("standard", "2026-09-10")]
    run = given(b.signed("market-price"), switches, said).on("2026-09-10")
    assert ("2026-10-01" in accepted(run)) == is_granted
    assert len(refused(run)) == (not is_granted)


@pytest.mark.parametrize(("at", "fees", "discounts"), [(LAST_MINUTE, 3, 4), (NEW_YEAR, 4, 5)])
def test_the_package_ends_with_the_next_month_and_k_rises_in_the_third(at, fees, discounts):
    run = household(b.happened("package.resigned", at)).on("2026-05-02")
    assert len(run.lines("package_fee", "net")) == fees
    assert run.lines("energy", "unit_price") == ["0.4640"] * discounts + ["0.4740"] * (6 - discounts)


def test_midnight_in_summer_is_two_hours_before_utc():
    def ends(at):
        return accepted(given(b.signed("market-price"), b.happened("package.resigned", at)).on("2026-07-01"))

    assert ends("2026-06-30T21:59:59Z") == ["2026-08-01"]
    assert ends("2026-06-30T22:00:00Z") == ["2026-09-01"]


@pytest.mark.parametrize("request_type", ["package.resigned", "e_invoice.resigned"])
def test_a_second_resignation_is_refused_and_moves_nothing(request_type):
    run = household(b.happened(request_type, "2025-11-10"), b.happened(request_type, "2026-02-10")).on("2026-02-10")
    assert accepted(run) == ["2026-01-01"]
    assert len(refused(run)) == 1


def test_there_is_no_resigning_from_a_package_never_had():
    run = household(b.happened("package.resigned", "2025-11-10"), package=False).on("2025-11-10")
    assert refused(run) == ["The contract has no package."]


@pytest.mark.parametrize(("at", "first_fee", "emails"), [(LAST_MINUTE, "2026-01-01", 2), (NEW_YEAR, "2026-02-01", 3)])
def test_without_e_invoices_the_fee_starts_next_month_and_paper_the_month_after(at, first_fee, emails):
    run = household(b.happened("e_invoice.resigned", at)).on("2025-12-01", "2026-01-31", "2026-02-01", "2026-03-01")
    assert run.lines("trade_fee", "first")[0] == first_fee
    assert [document.delivery for document in run.documents] == ["email"] * emails + ["paper"] * (4 - emails)


@pytest.mark.parametrize(("at", "delivery"), [("2026-01-01 23:59", "paper"), ("2026-01-02 00:00", "email")])
def test_withdrawn_consent_means_paper_from_that_day_with_no_fee(at, delivery):
    run = household(b.happened("email_consent.withdrawn", at)).on("2026-01-01", "2026-02-01")
    assert [document.delivery for document in run.documents] == [delivery, delivery, "paper"]
    assert not run.lines("trade_fee", "net")
    assert set(run.lines("energy", "rule")) == {"market"}
    assert [notice["recipient"]["role"] for notice in run.said("notice.contact_customer")] == ["staff"]


def test_consent_can_be_given_again():
    consent = [b.happened("email_consent.withdrawn", "2025-11-10"), b.happened("email_consent.given", NEW_YEAR)]
    run = household(consent).on("2025-12-31", "2026-01-01")
    assert [document.delivery for document in run.documents] == ["paper", "email"]


def terminated(reason, at, **data):
    return b.happened("contract.terminated", at, reason=reason, **data)


@pytest.mark.parametrize(("at", "last_day"), [(LAST_MINUTE, "2026-01-31"), (NEW_YEAR, "2026-02-28")])
@pytest.mark.parametrize("reason", ["notice", "price_change"])
def test_supply_ends_with_the_month_after_notice(reason, at, last_day):
    run = household(terminated(reason, at)).on("2026-05-02")
    assert accepted(run) == [last_day]
    assert run.periods[-1][1] == last_day


def test_the_earliest_end_stands_unless_a_termination_replaces_it():
    first = terminated("moved", "2026-01-05", last_day="2026-01-31")
    later = {"at": "2026-01-06", "last_day": "2026-03-31"}
    assert household(first, terminated("moved", **later)).on("2026-05-02").periods[-1][1] == "2026-01-31"
    assert household(first, terminated("moved", **later, replaces=True)).on("2026-05-02").periods[-1][1] == "2026-03-31"


@pytest.mark.parametrize(("at", "refusals"), [(LAST_MINUTE, 0), (NEW_YEAR, 1)])
def test_a_request_after_the_last_day_is_refused(at, refusals):
    run = household(terminated("moved", "2025-12-01", last_day="2025-12-31"), b.happened("package.resigned", at))
    assert len(refused(run.on("2026-01-01"))) == refusals


def test_a_request_waits_for_its_contract():
    run = given(switch("standard", "2026-01-10")).on("2026-01-10")
    assert (run.waiting, run.output) == ({"C1": 1}, [])
    run.send(b.signed("market-price")).on("2026-01-11")
    assert (run.waiting, accepted(run)) == ({"C1": 0}, ["2026-02-01"])


def test_a_late_fact_that_turns_a_verdict_brings_a_new_answer():
    run = household(switch("standard", "2026-01-10")).on("2026-01-10")
    run.send(terminated("moved", "2026-01-05", last_day="2026-01-20")).on("2026-01-11")
    assert refused(run) == ["The contract's last day of supply is 2026-01-20."]


@pytest.mark.parametrize(
    ("operator", "seller", "start", "subscriptions"),
    [
        (True, True, "2026-01-01", ["17.60", "130.00", "130.00"]),
        (True, True, "2026-01-02", ["17.60", "17.60", "130.00"]),
        (True, False, "2026-01-01", ["17.60"] * 3),
        (False, True, "2026-01-01", ["17.60"] * 3),
    ],
)
def test_a_capacity_change_needs_both_consents_and_moves_the_group(operator, seller, start, subscriptions):
    consents = {"operator_consent": operator, "seller_consent": seller}
    run = given(
        b.signed("gas-business", "2025-12-01"),
        [b.heat(month) for month in ("2025-12", "2026-01", "2026-02")],
        b.monthly_readings("2025-12", 10, 10, 10, point=b.PZO),
        b.happened("capacity.changed", "2025-12-20", point=b.PZO, start=start, capacity="111", **consents),
    ).on("2026-03-01")
    assert run.lines("subscription", "net") == subscriptions
    assert (accepted(run), len(refused(run))) == (([start], 0) if operator and seller else ([], 1))
