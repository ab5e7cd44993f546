"""Distribution on comprehensive contracts, and gas from m³ to złoty."""

import pytest

from grosz.tariffs.loader import load_rulebook
from tests.support import builders as b
from tests.support.runs import given


def comprehensive(start, *events, **point):
    return given(b.signed(start=start, comprehensive=True, points=[b.power_point(**point)]), *events)


@pytest.mark.parametrize(
    ("annual_kwh", "fee"),
    [(499, "4.29"), (500, "10.31"), (1200, "10.31"), (1201, "17.18"), (2800, "17.18"), (2801, "24.05")],
)
def test_the_capacity_fee_follows_the_band_of_yearly_use(annual_kwh, fee):
    run = comprehensive("2026-01-01", b.monthly_readings("2026-01", 1), annual_kwh=annual_kwh).on("2026-02-01")
    assert run.lines("distribution.capacity", "net") == [fee]


def test_twelve_months_of_use_replace_the_contracts_figure():
    run = comprehensive("2025-02-01", b.monthly_readings("2025-02", *[50] * 12), annual_kwh=5000).on("2026-02-01")
    assert run.lines("distribution.capacity", "net")[-2:] == ["16.01", "10.31"]


def test_with_no_yearly_figure_the_band_is_the_use_so_far():
    run = comprehensive("2026-01-01", b.monthly_readings("2026-01", 300, 300)).on("2026-03-01")
    assert run.lines("distribution.capacity", "net") == ["4.29", "10.31"]


def test_the_fixed_part_is_prorated_in_the_first_and_last_month_and_the_subscription_is_not():
    end = b.happened("contract.terminated", "2026-03-01", reason="moved", last_day="2026-03-10")
    run = comprehensive("2026-01-17", b.reading("2026-01-16", 0), b.reading("2026-03-10", 9), end).on("2026-03-11")
    assert run.lines("distribution.fixed", "net") == ["3.57", "7.38", "2.38"]
    assert run.lines("distribution.subscription", "quantity", "net") == [("3", "13.68")]


def test_the_subscription_ends_in_october_2026_and_the_years_rates_in_december():
    run = comprehensive("2026-09-01", b.monthly_readings("2026-09", *[1] * 5)).on("2027-02-01")
    assert run.lines("distribution.subscription", "first") == ["2026-09-01"]
    assert (run.periods[-1][1], run.held) == ("2026-12-31", ["tariff_missing"])


def gas(start, end, *events, rules=None, **point):
    values = {"2025-12": "9", "2026-01": "10", "2026-02": "11.001", "2026-03": "12"}
    heat = [b.heat(month, kwh, at=start) for month, kwh in values.items()]
    readings = [b.reading(b.day(start) - b.DAY, 0, point=b.PZO), b.reading(end, 100, point=b.PZO)]
    contract = b.signed("gas-business", start, points=[b.gas_point(**point)])
    return given(contract, heat, readings, *events, rules=rules).on(b.day(end) + b.DAY)


@pytest.mark.parametrize(
    ("start", "end", "capacity", "wk"),
    [
        ("2026-01-22", "2026-03-10", 110, "10.501"),
        ("2026-01-05", "2026-01-25", 110, "9.000"),
        ("2026-01-22", "2026-03-10", 111, "11.001"),
        ("2026-01-05", "2026-01-25", 111, "10.000"),
    ],
)
def test_the_heat_value_is_a_plain_mean_up_to_110_and_weighted_by_days_above(start, end, capacity, wk):
    assert str(gas(start, end, capacity=capacity).documents[0].use.wk) == wk


def test_a_declaration_cuts_the_line_and_gas_is_split_into_whole_cubic_metres():
    declared = b.happened("excise.declared", "2026-01-10", point=b.PZO, start="2026-01-11", use="exempt")
    run = gas("2026-01-01", "2026-01-31", declared)
    assert run.lines("gas", "quantity", "unit_price") == [("320", "0.15390"), ("680", "0.15000")]


@pytest.mark.parametrize(
    ("group", "fixed"), [("W-3", [("1", "month", "40.00")]), ("W-5", [("148600", "kWh/h*h", "891.60")])]
)
def test_a_users_gas_tariff_charges_by_the_month_or_by_capacity_and_hours(group, fixed, tmp_path):
    (tmp_path / "gas.toml").write_text(
        "[distribution.gas.psg]\n"
        "W-3 = [{ from = 2026-01-01, variable = 0.05, fixed_monthly = 40 }]\n"
        "W-5 = [{ from = 2026-01-01, variable = 0.05, fixed_hourly = 0.006 }]\n"
    )
    point = {"operator": "psg", "distribution_group": group, "capacity": 200}
    run = gas("2026-03-01", "2026-03-31", rules=load_rulebook(tmp_path), **point)
    assert run.lines("distribution.variable", "net") == ["60.00"]
    assert run.lines("distribution.fixed", "quantity", "unit", "net") == fixed
    assert gas("2026-03-01", "2026-03-31", **point).held == ["tariff_missing"]
