"""A benchmark is worth only as much as its check of the invoices."""

import pytest

from benchmarks.portfolio import Portfolio
from tests.support.runs import given


@pytest.mark.parametrize("minutes", [60, 15])
def test_the_check_passes_right_invoices_and_no_others(minutes):
    portfolio = Portfolio(4, minutes)
    run = given([*portfolio.quotes(), *portfolio.contracts(), *portfolio.month()]).on("2026-05-01")
    invoices = run.said("invoice.issued")

    portfolio.check(invoices)
    with pytest.raises(AssertionError):
        portfolio.check(invoices[1:])
    invoices[0]["lines"][0]["net"] = "1.00"
    with pytest.raises(AssertionError):
        portfolio.check(invoices)
