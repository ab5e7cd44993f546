"""The seller changes its prices, and a customer may leave at the old ones."""

import pytest

from tests.support import builders as b
from tests.support.runs import Billing, given

LAST_MINUTE, NEW_YEAR = "2025-12-31T22:59:00Z", "2025-12-31T23:00:00Z"


@pytest.mark.parametrize(
    ("offer", "at", "earliest"),
    [
        ("market-price", LAST_MINUTE, "2026-01-30"),
        ("market-price", NEW_YEAR, "2026-01-31"),
        ("indexed", LAST_MINUTE, "2026-02-01"),
        ("indexed", NEW_YEAR, "2026-03-01"),
    ],
)
def test_a_change_with_too_little_notice_is_rejected_with_the_earliest_date(offer, at, earliest):
    in_time, too_soon = (b.offer_changed(offer, at, b.day(earliest) - b.DAY * n, {"trade_fee": "9"}) for n in (0, 1))
    assert not Billing().send(in_time).rejected
    (reason,) = Billing().send(too_soon).rejected
    assert reason.endswith(earliest)


def k_rises(*events):
    """Announced on 10 December for 15 January, so a customer told that day may object until 31 December."""
    change = b.offer_changed("market-price", "2025-12-10", "2026-01-15", {"k_with_package": "0.10"})
    quotes = [*b.quotes("2026-01", 400), *b.quotes("2026-02", 400)]
    return given(b.signed("market-price"), change, quotes, b.monthly_readings("2026-01", 310, 280), *events)


def test_a_change_is_told_once_published_and_billed_from_its_date():
    run = k_rises().on("2025-12-10", "2025-12-11", "2026-02-01")
    (notice,) = run.said("notice.offer_change")
    assert (notice["reason"], notice["terminate_by"]) == ("Wzrost kosztów", "2025-12-31")
    assert notice["changes"] == [
        {"component": "k_with_package", "unit": "kWh", "before": "0.0400", "net": "0.10", "gross": "0.1230"}
    ]
    (published,) = run.said("price_list.changed")
    assert published["prices"].items() >= {"k_with_package": "0.10", "package_fee": "8.12"}.items()
    assert run.lines("energy", "quantity", "unit_price") == [("140", "0.4640"), ("170", "0.5240")]


@pytest.mark.parametrize(
    ("reason", "told_on", "at", "last_day", "last_price"),
    [
        ("price_change", "2025-12-10", LAST_MINUTE, "2026-01-31", "0.4640"),
        ("price_change", "2025-12-10", NEW_YEAR, "2026-02-28", "0.5240"),
        ("price_change", "2025-12-11", NEW_YEAR, "2026-02-28", "0.4640"),
        ("price_change", "2025-12-10", "2025-12-09", "2026-01-31", "0.5240"),
        ("notice", "2025-12-10", LAST_MINUTE, "2026-01-31", "0.5240"),
    ],
)
def test_leaving_within_21_days_of_the_notice_keeps_the_old_prices(reason, told_on, at, last_day, last_price):
    run = k_rises(b.happened("contract.terminated", at, reason=reason)).on(told_on, "2026-03-01")
    assert run.lines("energy", "last", "unit_price")[-1] == (last_day, last_price)


def test_one_who_left_over_a_change_is_neither_bound_by_the_next_nor_told_of_it():
    second = b.offer_changed("market-price", "2025-12-21", "2026-01-20", {"k_with_package": "0.20"})
    run = k_rises(b.happened("contract.terminated", "2025-12-20", reason="price_change"), second)
    assert run.on("2025-12-10", "2026-03-01").lines("energy", "unit_price") == ["0.4640"]
    assert [notice["effective"] for notice in run.said("notice.offer_change")] == ["2026-01-15"]


@pytest.mark.parametrize(("at", "fees"), [(LAST_MINUTE, ["8.05"] * 2), (NEW_YEAR, ["8.05", "9.00", "9.00"])])
def test_an_indexed_customer_may_object_until_the_change_takes_effect(at, fees):
    run = given(
        b.signed("indexed", "2025-12-01"),
        b.yearly_average(2026, 430, "2026-01-02"),
        b.offer_changed("indexed", "2025-11-03", "2026-01-01", {"trade_fee": "9"}),
        b.happened("contract.terminated", at, reason="price_change"),
        b.monthly_readings("2025-12", 1, 1, 1),
    )
    assert run.on("2025-11-03", "2026-03-01").lines("trade_fee", "net") == fees


def test_contracts_on_other_offers_or_outside_the_change_are_not_told():
    run = k_rises(
        b.signed("indexed", contract="other", points=[b.power_point(b.ppe(2))]),
        b.signed("market-price", "2026-02-01", at="2026-01-15", contract="later", points=[b.power_point(b.ppe(3))]),
        b.happened("contract.terminated", "2025-12-01", reason="moved", last_day="2026-01-14"),
    )
    assert not run.on("2025-12-10", "2026-01-15").said("notice.offer_change")


def test_the_standard_list_can_be_changed():
    change = b.offer_changed("market-price", "2025-12-01", "2026-02-01", {"standard.G11.total": "0.7"})
    run = k_rises(change, b.happened("model.switch_requested", "2025-12-01", to="standard")).on("2026-03-01")
    assert run.lines("energy", "unit_price") == ["0.6320", "0.7000"]


@pytest.mark.parametrize(("signed_at", "price"), [("2025-12-31 23:58", "0.15390"), (NEW_YEAR, "0.20390")])
def test_a_new_gas_list_binds_only_those_who_sign_after_it(signed_at, price):
    run = given(
        b.offer_changed("gas-business", LAST_MINUTE, "2026-01-01", {"price": "0.2"}),
        b.signed("gas-business", at=signed_at),
        b.heat("2026-01"),
        b.monthly_readings("2026-01", 10, point=b.PZO),
    ).on("2026-02-01")
    assert run.lines("gas", "unit_price") == [price]
    assert not run.said("notice.offer_change")
