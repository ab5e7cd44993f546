from decimal import Decimal

from grosz.billing.pricing.monthly import MonthlyRate, monthly_lines
from grosz.dates import Month

APRIL = Month.parse("2026-04").period


def _line(price, facts=None):
    rate = MonthlyRate(Decimal(price), facts)
    (line,) = monthly_lines("trade_fee", "monthly_fee", [APRIL], lambda _: rate, lambda _: Decimal(23))
    return line


def test_a_rate_keeps_its_places_after_an_equal_one_was_billed():
    assert [str(_line(price).unit_price) for price in ("9.9", "9.90", "9.9")] == ["9.9", "9.90", "9.9"]


def test_a_line_shows_its_own_facts_after_another_at_the_same_rate():
    facts = [{"yearly_kwh": "262"}, {"yearly_kwh": "263"}, None]
    assert [_line("4.29", each).facts for each in facts] == facts
