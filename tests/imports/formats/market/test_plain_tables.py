"""Plain tables of quotes and heat values."""

import pytest

from tests.imports.reading import TEMPLATES, read


def test_a_dash_is_a_session_without_a_price():
    quotes = read(TEMPLATES / "en/quotes.csv").data
    assert quotes[0] == {"date": "2026-02-16", "price": "400.5", "volume": "1440", "turnover": "576720"}
    assert quotes[2] == {"date": "2026-02-18", "price": None, "volume": "0", "turnover": "0"}


@pytest.mark.parametrize("price", ["", "0"])
def test_an_empty_or_zero_price_is_not_taken_for_no_price(load, price):
    assert "Give the DKR, or -" in load("date;contract;price", f"2026-02-16;BASE_M-04-26;{price}").problem


def test_a_heat_values_unit_comes_from_its_heading(load):
    assert read(TEMPLATES / "en/heat-values.csv").data[1] == {"month": "2026-04", "mj_per_m3": "41.184"}
    assert load("ORCS;Miesiąc;Wk [kWh/m³]", "A;2026-04;11,440").data == [{"month": "2026-04", "kwh_per_m3": "11.44"}]
    assert "no column 'mj_per_m3' or 'kwh_per_m3'" in load("area;month;heat value", "A;2026-04;11,44").problem
