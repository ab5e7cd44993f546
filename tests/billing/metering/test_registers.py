"""Register meters: what closes a period, whom to trust, and estimates."""

import pytest

from tests.support import builders as b
from tests.support.runs import given

OPENING = b.reading("2025-12-31", 1000)


def moved_out(last_day):
    return b.happened("contract.terminated", last_day, reason="moved", last_day=last_day)


@pytest.mark.parametrize(
    ("offer", "fields", "closes"),
    [
        ("fixed", {"by": "operator"}, True),
        ("fixed", {"by": "seller"}, False),
        ("fixed", {"by": "customer", "bill_now": True}, False),
        ("market-price", {"by": "customer"}, False),
        ("market-price", {"by": "customer", "bill_now": True}, True),
    ],
)
def test_only_some_readings_close_a_period(offer, fields, closes):
    run = given(b.signed(offer), b.quotes("2026-01", 400), OPENING, b.reading("2026-01-20", 1020, **fields))
    assert run.on("2026-01-21").periods == [("2026-01-01", "2026-01-20", 20)] * closes


def test_billing_on_demand_stays_with_a_customer_on_the_standard_list():
    switch = b.happened("model.switch_requested", "2025-12-01", to="standard")
    run = given(b.signed("market-price"), switch, OPENING, b.reading("2026-01-20", 1020, by="customer", bill_now=True))
    assert run.on("2026-01-21").periods == [("2026-01-01", "2026-01-20", 20)]


def test_any_reading_on_the_last_day_closes_the_contract():
    run = given(b.signed(), OPENING, moved_out("2026-01-20"), b.reading("2026-01-20", 1020, by="customer"))
    assert run.on("2026-01-21").periods == [("2026-01-01", "2026-01-20", 20)]


def test_a_missing_reading_between_tenants_is_interpolated_for_both():
    second = b.signed(start="2026-01-11", contract="C2", customer=b.customer("K2"))
    run = given(b.signed(), moved_out("2026-01-10"), second, OPENING, b.reading("2026-01-31", 1100))
    assert run.on("2026-02-01").periods == [("2026-01-01", "2026-01-10", 32), ("2026-01-11", "2026-01-31", 68)]


def test_a_reading_inside_a_period_sharpens_the_split():
    quotes, readings = [*b.quotes("2026-01", 400), *b.quotes("2026-02", 500)], [OPENING, b.reading("2026-02-28", 1590)]
    run = given(
        b.signed("market-price"), quotes, readings, b.reading("2026-01-31", 1500, by="customer", at="2026-03-02")
    )
    assert run.on("2026-03-01", "2026-03-02").lines("energy", "quantity") == ["310", "280", "500", "90"]


def gas_months(*readings):
    contract = b.signed("gas-business", points=[b.gas_point(customer_readings=True)])
    read = [b.reading(day, value, by=by, point=b.PZO) for day, value, by in [("2025-12-31", 0, "operator"), *readings]]
    run = given(contract, b.heat("2026-01"), b.heat("2026-02"), read).on("2026-03-01")
    return [document.use.m3 for document in run.documents]


@pytest.mark.parametrize(
    ("others", "m3"),
    [
        ([], [100]),
        ([("2026-01-31", 90, "seller")], [90]),
        ([("2026-01-31", 90, "seller"), ("2026-01-31", 80, "operator")], [80]),
        ([("2026-02-09", 80, "seller")], [62]),
        ([("2026-02-09", 120, "seller")], [100]),
        ([("2026-02-28", 59, "operator")], [31, 28]),
    ],
)
def test_a_reading_that_contradicts_a_more_trusted_one_is_set_aside(others, m3):
    assert gas_months(("2026-01-31", 100, "customer"), *others) == m3


@pytest.mark.parametrize(
    ("was", "now", "digits", "kwh"),
    [(9000, 999, 4, 1999), (8999, 999, 4, None), (9000, 1000, 4, None), (9990, 5, None, None)],
)
def test_only_a_drop_from_the_top_tenth_to_the_bottom_tenth_is_a_rollover(was, now, digits, kwh):
    run = given(b.signed(), b.reading("2025-12-31", was, digits=digits), b.reading("2026-01-31", now)).on("2026-02-01")
    assert ([use for *_, use in run.periods], run.held) == (([kwh], []) if kwh else ([], ["reading_backwards"]))


def test_a_multiplier_left_out_is_the_last_one_stated():
    run = given(b.signed(), b.reading("2025-12-31", "1.5", multiplier="40"), b.reading("2026-01-31", "2.75"))
    assert run.on("2026-02-01").periods[0][2] == 50


@pytest.mark.parametrize(
    ("point", "overdue_on", "last_day"),
    [
        (b.power_point(), "2026-02-06", "2026-01-31"),
        (b.power_point(billing_months=6), "2026-07-06", "2026-06-30"),
        (b.gas_point(readings_per_year=9), "2026-03-06", "2026-02-28"),
        (b.gas_point(readings_per_year=1, customer_readings=True), "2026-02-06", "2026-01-31"),
    ],
)
def test_an_estimate_is_issued_after_the_fifth_of_the_month_after_the_data_were_due(point, overdue_on, last_day):
    contract = b.signed("gas-business" if "area" in point else "fixed", points=[point | {"annual_kwh": "3650"}])
    run = given(contract, b.heat("2026-01"), b.heat("2026-02"), b.reading("2025-12-31", 0, point=point["id"]))
    assert not run.on(b.day(overdue_on) - b.DAY).documents
    (invoice,) = run.on(overdue_on).documents
    assert (str(invoice.last), invoice.estimated, invoice.use.kwh) == (last_day, True, 10 * invoice.period.days)


@pytest.mark.parametrize(
    ("start", "basis", "kwh"), [("2025-01", "year_before", 620), ("2025-02", "previous_period", 93)]
)
def test_an_estimate_prefers_the_same_period_a_year_before(start, basis, kwh):
    used = [620, *[93] * 11][start == "2025-02" :]
    run = given(b.signed(start=f"{start}-01"), b.monthly_readings(start, *used)).on("2026-02-06")
    assert (run.documents[-1].readings[-1].basis, run.periods[-1]) == (basis, ("2026-01-01", "2026-01-31", kwh))


def test_a_yearly_figure_is_split_between_zones_by_their_hours():
    contract = b.signed(points=[b.power_point(group="G12", annual_kwh="8760")])
    run = given(contract, b.reading("2025-12-31", {"day": 0, "night": 0})).on("2026-02-06")
    assert run.documents[0].use.zones == {"day": 14 * 31, "night": 10 * 31}


def test_three_estimates_stand_until_a_real_reading_corrects_them_all():
    run = given(b.signed(), b.monthly_readings("2026-01", 310)).on(
        "2026-03-06", "2026-04-06", "2026-05-06", "2026-06-06"
    )
    assert (run.nets, run.held) == (["310.00", "280.00", "310.00", "300.00"], ["readings_overdue"])
    run.send(b.reading("2026-05-31", 1430, at="2026-06-07")).on("2026-06-07")
    assert (run.nets[4:], run.held) == (["-252.00", "-279.00", "-270.00", "31.00"], [])


def test_a_withdrawn_closing_reading_is_estimated_once_overdue():
    run = given(b.signed(), b.monthly_readings("2026-01", 310, 500), b.withdrawn("2026-02-28", "2026-03-02"))
    assert run.on("2026-03-01", "2026-03-05").nets == ["310.00", "500.00"]
    assert run.on("2026-03-06").nets[2:] == ["-220.00"]


def test_a_reading_with_many_decimals_can_be_estimated_from():
    contract = b.signed(points=[b.power_point(annual_kwh="0")])
    run = given(contract, b.reading("2025-12-31", f"1000.{1:030}")).on("2026-02-06")
    assert run.periods == [("2026-01-01", "2026-01-31", 0)]
