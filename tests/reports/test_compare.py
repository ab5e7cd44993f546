from decimal import Decimal

import pytest

from grosz.billing.day import BillingDay
from grosz.dates import Month
from grosz.errors import GroszError
from grosz.reports.compare import comparison
from tests.support import builders as b
from tests.support.runs import given

PRICES = [*b.quotes("2026-01", 400), *b.quotes("2026-02", 500), b.yearly_average(2026, 430, "2026-01-01")]
NIGHT_OWL = b.load("2026-01-01", "2026-02-28", lambda start: 2000 if start.hour < 6 else 150)


def compared(*events, on="2026-03-02", month=None):
    run = given(*events)
    today = BillingDay(run.rules, run.market_facts, b.day(on))
    return comparison(run.points[b.PPE], today, month and Month.parse(month).period)


def costs(report):
    return {(row["offer"], row["group"]): row for row in report.table("costs").records()}


def reasons(report):
    return " ".join(" | ".join(row) for row in report.table("left_out").rows)


def on_intervals(offer, group, **point):
    return b.signed(offer, points=[b.power_point(group=group, metering="interval", **point)], comprehensive=True)


@pytest.mark.parametrize(("offer", "group"), [("market-price", "G11"), ("indexed", "G12w"), ("market-price", "G13")])
def test_a_row_is_what_a_contract_on_those_terms_would_be_billed(offer, group):
    rows = costs(compared(on_intervals("market-price", "G12"), PRICES, NIGHT_OWL))
    billed = given(on_intervals(offer, group), PRICES, NIGHT_OWL).on("2026-03-02").documents
    assert rows[offer, group]["gross"] == sum(invoice.gross for invoice in billed) > 0
    assert rows[offer, group]["against_current"] == rows[offer, group]["gross"] - rows["market-price", "G12"]["gross"]


def test_registers_are_never_split_into_other_hours():
    readings = [b.reading("2025-12-31", {"day": 0, "night": 0}), b.reading("2026-01-31", {"day": 60, "night": 40})]
    report = compared(b.signed(points=[b.power_point(group="G12")]), PRICES, readings, on="2026-02-02")
    assert {group for _, group in costs(report)} == {"G11", "G12"}
    assert costs(report)["market-price, Standard", "G11"]["energy"] == Decimal("63.20")
    assert "G12w, G12n, G12r, G13 | The meter's G12 registers do not show" in reasons(report)


def test_an_offer_with_a_month_unpriced_is_left_out_until_the_months_are_narrowed():
    events = b.signed(), b.quotes("2026-01", 400), b.monthly_readings("2026-01", 100, 100)
    assert ("market-price", "G11") not in costs(compared(*events))
    assert "There is no price for 2026-02" in reasons(compared(*events))
    assert costs(compared(*events, month="2026-01"))["market-price", "G11"]["energy"] == Decimal("46.40")


def test_unknown_network_rates_are_left_out_of_every_row():
    report = compared(b.signed(points=[b.power_point(operator="stoen")]), PRICES, b.monthly_readings("2026-01", 100))
    assert {row["network"] for row in costs(report).values()} == {0}
    assert any(note.startswith("Network charges are left out") for note in report.notes)


def test_estimated_periods_are_not_real_use():
    report = compared(b.signed(), PRICES, b.monthly_readings("2026-01", 100), on="2026-03-20")
    assert costs(report)["fixed", "G11"]["energy"] == 100


def test_a_point_with_nothing_measured_says_why():
    with pytest.raises(GroszError, match=r"no whole billing period.*no reading on 2025-12-31"):
        compared(b.signed(), b.reading("2026-01-31", 100))


def test_a_point_that_was_taken_over_is_compared_from_where_the_old_system_stopped():
    signed = b.signed(start="2025-03-01", points=[b.power_point(billed_to="2025-12-31")], takeover={"on": "2026-01-01"})
    assert costs(compared(signed, PRICES, b.monthly_readings("2026-01", 100, 50)))["fixed", "G11"]["energy"] == 150
