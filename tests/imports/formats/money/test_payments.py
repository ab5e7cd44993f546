"""A table of payments."""

import pytest

PAYMENTS = "contract;date;amount;reference"


@pytest.mark.parametrize("refund", ["-200,50", "−200,5", "200,50-", "(200.50)", "-200,50 zł"])
def test_a_refund_is_negative_however_it_is_marked(load, refund):
    assert load(PAYMENTS, f"U-1;2026-05-14;{refund};W").data == [{"amount": "-200.50", "reference": "W"}]


def test_equal_payments_on_one_day_both_count(load):
    result = load("contract;date;amount", "U-1;2026-05-14;50", "U-1;2026-05-14;50")
    assert [data["reference"] for data in result.data] == ["2026-05-14/1", "2026-05-14/2"]
    assert "Add a column 'reference'" in result.remarks[0]


def test_a_kind_does_not_make_a_refund_and_a_remark_says_so(load):
    result = load(f"{PAYMENTS};Rodzaj", "U-1;2026-05-14;50;W;zwrot")
    assert result.data == [{"amount": "50.00", "reference": "W"}]
    assert result.remarks == ["in.csv: column 'Rodzaj' was not used for payments."]
