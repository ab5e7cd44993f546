"""From the exchange's quotes to a price, and from a price to a line."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from grosz.dates import Period, due_date, is_working_day
from grosz.money import rounded, to_grosz
from tests.support import builders as b
from tests.support.runs import given

EXAMPLE = ["388.68", "385.63", "387.44", "398.06", "401.78"]


@pytest.mark.parametrize(
    ("amount", "expected"), [("0.005", "0.01"), ("-0.005", "-0.01"), ("0.025", "0.03"), ("-0.004", "0.00")]
)
def test_halves_round_away_from_zero(amount, expected):
    assert str(to_grosz(Decimal(amount))) == str(rounded(Fraction(amount), 2)) == expected


@pytest.mark.parametrize(
    ("issued", "due"),
    [
        ("2025-12-09", "2025-12-23"),
        ("2025-12-10", "2025-12-29"),
        ("2024-12-10", "2024-12-24"),
        ("2026-03-21", "2026-04-07"),
    ],
)
def test_a_due_date_moves_past_free_days(issued, due):
    assert due_date(b.day(issued), 14) == b.day(due)


def indexes(*events, on=("2026-06-01",), offer="market-price-employee"):
    return [price["index"] for price in given(*events).on(*on).said("price.set", offer=offer)]


def test_the_worked_example_is_rounded_at_each_step():
    run = given(b.quotes("2026-04", EXAMPLE)).on("2026-02-20")
    assert run.said("price.set", offer="market-price-employee", index="415.86", net="0.4159", gross="0.5116")
    assert run.said("price.set", offer="market-price", net="0.4559")


def test_a_session_without_a_price_is_skipped():
    assert indexes(b.quotes("2026-04", [400, None, 400, 400, 400, 450, 999])) == ["434.60"]


def april(*events):
    return given(b.signed("market-price-employee", "2026-04-01"), b.monthly_readings("2026-04", 100), *events)


def test_a_session_never_heard_of_stops_the_price_and_is_named():
    quotes = b.quotes("2026-04", [400] * 7)
    run = april(quotes[:2], quotes[3:]).on("2026-05-01")
    assert run.held == ["price_missing"]
    assert "2026-02-18" in run.holds[b.PPE].reason
    assert run.send(quotes[2]).on("2026-05-02").nets == ["42.40"]


def override(index, at):
    return b.event("price.overridden", "BASE_M-04-26", at, {"index": index, "by": "clerk", "reason": "thin market"})


def test_too_few_priced_sessions_wait_for_an_operator():
    run = april(b.quotes("2026-04", [400] * 4 + [None] * 6)).on("2026-05-01")
    assert "an operator must set the price" in run.holds[b.PPE].reason
    assert run.send(override("450", "2026-05-02")).on("2026-05-02").nets == ["45.00"]


@pytest.mark.parametrize(
    ("later", "published"),
    [
        (b.quote("2026-04", "2026-02-16", 500, at="2026-02-28 23:59"), ["424.00", "445.20"]),
        (b.quote("2026-04", "2026-02-16", 500, at="2026-03-01 00:00"), ["424.00"]),
        (b.quote("2026-04", "2026-02-16", 300, at="2026-03-01 00:00"), ["424.00", "402.80"]),
        (b.quote("2026-04", "2026-02-16", None, at="2026-03-01 00:00"), ["424.00"]),
        (override("450", "2026-02-28 23:59"), ["424.00", "450.00"]),
        (override("450", "2026-03-01 00:00"), ["424.00"]),
        (override("410", "2026-03-01 00:00"), ["424.00", "410.00"]),
    ],
)
def test_after_its_deadline_a_price_may_fall_but_never_rises(later, published):
    assert indexes(b.quotes("2026-04", 400), later, on=("2026-02-20", "2026-03-01")) == published


def year_of_trades(**each):
    """One session of 3 MWh at 500, and the other 250 of 1 MWh at 400."""
    days = list(filter(is_working_day, Period(date(2025, 1, 1), date(2025, 12, 31)).each_day()))
    trades = [{"price": "500", "volume": "3"}] + [{"price": "400", "volume": "1"}] * 250
    return [b.event("tge.quote", "BASE_Y_26", d, {"date": d, **t, **each}) for d, t in zip(days, trades, strict=True)]


def test_a_years_index_is_the_published_average_or_else_comes_from_all_its_sessions():
    assert indexes(year_of_trades(), offer="indexed") == ["401.19"]
    assert indexes(year_of_trades(turnover="420"), offer="indexed") == ["416.68"]
    assert indexes(year_of_trades(), b.yearly_average(2026, "430.50", "2026-01-02"), offer="indexed") == ["430.50"]
    assert indexes(year_of_trades()[1:], offer="indexed") == []
    assert indexes(year_of_trades(volume=None), offer="indexed") == []


@pytest.mark.parametrize(
    ("terms", "december"),
    [
        ({}, ("0.5050", "0.7848")),
        ({"cap_eligible": False}, ("0.7848", "None")),
        ({"customer": b.customer(nip=b.NIP)}, ("0.7848", "None")),
        ({"customer": b.customer(nip=b.NIP), "cap_eligible": True}, ("0.5050", "0.7848")),
    ],
)
def test_the_cap_binds_the_eligible_until_the_end_of_2025(terms, december):
    readings = [b.reading("2025-11-30", 0), b.reading("2026-01-31", 62)]
    run = given(b.signed("indexed", "2025-12-01", **terms), b.yearly_average(2026, 430, "2026-01-02"), readings)
    assert run.on("2026-02-01").lines("energy", "unit_price", "list_price") == [december, ("0.7650", "None")]


@pytest.mark.parametrize(("start", "held"), [("2024-06-30", ["tariff_missing"]), ("2024-07-01", [])])
def test_an_eligible_contract_is_held_during_the_freeze(start, held):
    run = given(b.signed(start=start), b.reading(b.day(start) - b.DAY, 0), b.reading("2024-07-31", 10))
    assert run.on("2024-08-01").held == held


def test_lines_are_rounded_as_a_running_total_and_add_up():
    quotes = [*b.quotes("2026-03", 400), *b.quotes("2026-04", 410), *b.quotes("2026-05", 420)]
    run = given(
        b.signed("market-price", "2026-03-02"), quotes, b.reading("2026-03-01", 0), b.reading("2026-05-30", 100)
    )
    assert run.on("2026-06-01").lines("energy", "quantity") == ["33", "34", "33"]
    assert run.lines("package_fee", "quantity", "net") == [("3", "24.36")]


def test_vat_is_taken_on_the_sum_of_lines():
    contract = b.signed(prices={"total": "0.02"}, trade_fee="0.02")
    (invoice,) = given(contract, b.monthly_readings("2026-01", 1)).on("2026-02-01").documents
    assert (str(invoice.net), str(invoice.vat)) == ("0.04", "0.01")


def test_a_period_that_costs_nothing_still_gets_its_invoice():
    (invoice,) = given(b.signed(), b.monthly_readings("2026-01", 0)).on("2026-02-01").documents
    assert (invoice.number, invoice.lines, str(invoice.gross)) == ("FV/2026/000001", (), "0.00")
