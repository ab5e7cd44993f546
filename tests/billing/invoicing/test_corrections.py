"""Late facts change what a period should cost. The issued document stays, and a correction carries the difference."""

import pytest

from tests.support import builders as b
from tests.support.runs import given


def two_months_then(*events):
    """January and February are billed on 1 March, at 310 and 280 zł with a fee of 10 zł. Returns what follows."""
    run = given(b.signed(trade_fee="10"), b.monthly_readings("2026-01", 310, 280)).on("2026-03-01")
    later = run.send(*events).on("2026-03-02").documents[2:]
    return [(document.number[:2], str(document.first), str(document.last), str(document.net)) for document in later]


JANUARY, FEBRUARY = ("FK", "2026-01-01", "2026-01-31"), ("FK", "2026-02-01", "2026-02-28")


def restated(**terms):
    return b.signed(**{"trade_fee": "10", **terms}, at="2026-03-02")


def moved_out(last_day):
    return b.happened("contract.terminated", "2026-03-02", reason="moved", last_day=last_day)


def charge(date):
    return b.happened("charge.passed_through", "2026-03-02", point=b.PPE, date=date, kind="other", net="7")


@pytest.mark.parametrize(
    ("events", "documents"),
    [
        pytest.param(
            [b.reading("2026-01-31", 1300, at="2026-03-02")], [(*JANUARY, "-10.00"), (*FEBRUARY, "10.00")], id="reading"
        ),
        pytest.param([b.reading("2026-01-31", 1310, at="2026-03-02")], [], id="the same reading"),
        pytest.param([b.reading("2026-01-15", 1200, at="2026-03-02")], [], id="a reading inside"),
        pytest.param([b.withdrawn("2026-01-31", "2026-03-02")], [], id="withdrawn, and interpolated the same"),
        pytest.param([restated(trade_fee="0")], [(*JANUARY, "-10.00"), (*FEBRUARY, "-10.00")], id="fee"),
        pytest.param([restated(start="2026-01-11")], [(*JANUARY, "-100.00")], id="later start"),
        pytest.param([moved_out("2026-01-21")], [(*JANUARY, "-100.00"), (*FEBRUARY, "-290.00")], id="earlier end"),
        pytest.param([charge("2026-01-10")], [], id="a charge, with an invoice to come"),
        pytest.param([charge("2026-01-10"), moved_out("2026-02-28")], [(*FEBRUARY, "7.00")], id="a charge, with none"),
    ],
)
def test_a_late_fact_corrects_just_the_periods_whose_amounts_it_changes(events, documents):
    assert two_months_then(events) == documents


def test_an_earlier_start_bills_the_added_days_and_moves_the_months_fee_to_them():
    run = given(b.signed(start="2026-01-11", trade_fee="10"), b.monthly_readings("2026-01", 310)).on("2026-02-01")
    assert run.send(restated()).on("2026-03-02").nets == ["220.00", "110.00", "-10.00"]


def test_a_point_dropped_from_its_contract_is_credited_in_full():
    assert two_months_then(restated(points=[b.power_point(b.ppe(2))])) == [
        (*JANUARY, "-320.00"),
        (*FEBRUARY, "-290.00"),
    ]


def test_a_period_gets_one_correction_a_day_and_each_counts_from_all_before_it():
    run = given(b.signed(), b.monthly_readings("2026-01", 100)).on("2026-02-01")
    for hour, value in ((10, 1110), (11, 1125)):
        run.send(b.reading("2026-01-31", value, at=f"2026-02-02 {hour}:00")).on("2026-02-02")
    assert run.nets == ["100.00", "10.00"]
    last = run.on("2026-02-03").documents[-1]
    assert (last.number, last.corrects, str(last.net)) == ("FK/2026/000002", "FV/2026/000001", "15.00")
    assert ([line.quantity for line in last.lines_before], [line.quantity for line in last.lines]) == ([110], [125])


@pytest.mark.parametrize(("date", "nets"), [("2026-01-31", ["8.00", "1.00"]), ("2026-02-01", ["1.00", "8.00"])])
def test_a_charge_goes_on_the_first_invoice_that_ends_on_or_after_its_date(date, nets):
    assert given(b.signed(), b.monthly_readings("2026-01", 1, 1), charge(date)).on("2026-03-02").nets == nets
