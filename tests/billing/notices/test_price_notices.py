"""Monthly and yearly price notices, and what a missed one costs. February's price is due by 31 December."""

import pytest

from tests.support import builders as b
from tests.support.runs import given

LAST_MINUTE, NEW_YEAR = "2025-12-31T22:59:00Z", "2025-12-31T23:00:00Z"
JANUARY, FEBRUARY = "0.4240", "0.5300"


def told(run):
    return [(notice["month"], notice["net"], notice["issue_date"]) for notice in run.said("notice.price")]


def test_a_price_is_told_once_on_the_day_of_its_last_quote():
    run = given(b.signed("market-price"), b.quotes("2026-02", 500)).on("2025-12-21", "2025-12-22", "2025-12-23")
    assert told(run) == [("2026-02", "0.5700", "2025-12-22")]
    assert run.said("notice.price", gross="0.7011", deadline="2025-12-31", channel="email")


def test_the_notice_gives_the_customers_own_price_after_the_cap():
    run = given(b.signed("market-price", "2025-12-01", package=False), b.quotes("2025-12", 500)).on("2025-10-31")
    assert run.said("notice.price", net="0.5050", gross="0.6212", list_price="0.5800")


@pytest.mark.parametrize(("day", "count"), [("2025-12-31", 1), ("2026-01-01", 0)])
def test_no_price_is_told_for_a_month_that_is_over(day, count):
    assert len(told(given(b.signed("market-price", "2025-12-01"), b.quotes("2025-12", 400)).on(day))) == count


@pytest.mark.parametrize(
    "leaving",
    [
        b.happened("model.switch_requested", "2025-12-01", to="standard"),
        b.happened("contract.terminated", "2025-12-01", reason="notice"),
        b.happened("email_consent.withdrawn", "2025-12-01"),
    ],
)
def test_only_those_on_market_price_with_email_are_told(leaving):
    assert not told(given(b.signed("market-price"), b.quotes("2026-02", 500), leaving).on("2025-12-31"))


@pytest.mark.parametrize(("at", "prices"), [(LAST_MINUTE, ["0.5300", "0.5512"]), (NEW_YEAR, ["0.5300"])])
def test_a_price_restated_by_the_deadline_is_told_again(at, prices):
    restated = b.quote("2026-02", "2025-12-16", 600, at=at)
    run = given(b.signed("market-price-employee"), b.quotes("2026-02", 500), restated)
    assert [net for _, net, _ in told(run.on("2025-12-22", "2025-12-31", "2026-01-01"))] == prices


def februarys_price(*events, quoted_at=None, price=500, **terms):
    quotes = [*b.quotes("2026-01", 400), *b.quotes("2026-02", price, at=quoted_at)]
    run = given(b.signed("market-price-employee", **terms), quotes, b.monthly_readings("2026-01", 100, 100), *events)
    return run.on("2026-03-01").lines("energy", "unit_price")[-1]


def report(word, at, month="2026-02"):
    return b.happened(f"notice.{word}", at, month=month)


@pytest.mark.parametrize(
    ("events", "price"),
    [
        ([], FEBRUARY),
        ([report("delivered", LAST_MINUTE)], FEBRUARY),
        ([report("delivered", NEW_YEAR)], JANUARY),
        ([report("failed", "2025-12-23")], JANUARY),
        ([report("failed", "2026-02-20")], JANUARY),
        ([report("failed", "2025-12-23"), report("delivered", LAST_MINUTE)], FEBRUARY),
        ([report("delivered", LAST_MINUTE), report("failed", "2026-01-05")], FEBRUARY),
        ([report("failed", "2025-11-23", month="2026-01")], FEBRUARY),
        ([b.happened("email_consent.withdrawn", LAST_MINUTE)], JANUARY),
        ([b.happened("email_consent.withdrawn", NEW_YEAR)], FEBRUARY),
        ([b.happened("email_consent.withdrawn", LAST_MINUTE), report("delivered", "2025-12-23")], FEBRUARY),
    ],
)
def test_a_missed_notice_keeps_the_month_befores_price(events, price):
    assert februarys_price(events) == price


@pytest.mark.parametrize(("at", "price"), [(LAST_MINUTE, FEBRUARY), (NEW_YEAR, JANUARY)])
def test_a_price_known_after_the_deadline_cannot_have_been_told(at, price):
    assert februarys_price(quoted_at=at) == price


@pytest.mark.parametrize(("at", "price"), [(LAST_MINUTE, JANUARY), (NEW_YEAR, FEBRUARY)])
def test_a_contract_signed_after_the_deadline_misses_nothing(at, price):
    assert februarys_price(report("failed", "2026-01-02"), at=at) == price


def test_a_customer_with_no_email_address_cannot_be_told():
    assert februarys_price(customer=b.customer(email=None)) == JANUARY


def test_a_missed_notice_never_raises_the_price():
    assert februarys_price(report("failed", "2025-12-23"), price=300) == "0.3180"


def test_a_contracts_first_month_has_its_own_price():
    assert februarys_price(report("failed", "2025-12-23"), start="2026-02-01") == FEBRUARY


def test_a_run_of_missed_notices_carries_the_lowest_price():
    quotes = [*b.quotes("2026-01", 400), *b.quotes("2026-02", 500), *b.quotes("2026-03", 450)]
    failures = [report("failed", "2026-02-01", month) for month in ("2026-02", "2026-03")]
    run = given(b.signed("market-price-employee"), quotes, failures, b.monthly_readings("2026-01", 1, 1, 1))
    assert run.on("2026-04-01").lines("energy", "unit_price") == [JANUARY] * 3


@pytest.mark.parametrize(("at", "told_on"), [("2026-01-01 23:59", "2026-01-01"), ("2026-01-02 00:00", "2026-02-01")])
def test_a_new_years_index_is_told_with_the_next_invoice(at, told_on):
    run = given(
        b.signed("indexed", "2025-12-01"), b.yearly_average(2026, "430.50", at), b.monthly_readings("2025-12", 1, 1, 1)
    )
    notices = run.on("2026-01-01", "2026-01-02", "2026-02-01", "2026-03-01").said("notice.index")
    assert [(n["year"], n["net"], n["gross"], n["issue_date"]) for n in notices] == [
        (2026, "0.7655", "0.9416", told_on)
    ]


def test_an_index_known_at_signing_is_not_news():
    contract = b.signed("indexed", "2026-02-01", at="2026-01-10")
    run = given(contract, b.yearly_average(2026, 430, "2026-01-02"), b.monthly_readings("2026-02", 1)).on("2026-03-01")
    assert run.documents
    assert not run.said("notice.index")
