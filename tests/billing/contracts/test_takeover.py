import pytest

from tests.support import builders as b
from tests.support.runs import Billing, given, rules_with

ON = {"on": "2026-03-20"}


def taken_over(offer="fixed", *, point=None, **terms):
    points = [b.power_point(billed_to="2026-03-15", **point or {})]
    return b.signed(offer, "2024-11-01" if offer == "fixed" else "2025-11-01", points=points, takeover=ON, **terms)


def test_billing_starts_after_billed_to_without_the_fees_of_a_month_that_had_begun():
    readings = b.reading("2026-02-28", 950), b.reading("2026-03-15", 1000), b.reading("2026-04-30", 1150)
    rules = rules_with(first_numbers={"FV/2026": 120001})
    run = given(taken_over(trade_fee="10.00", comprehensive=True), *readings, rules=rules).on("2026-05-04")
    assert (run.periods, run.documents[0].number) == ([("2026-03-16", "2026-04-30", 150)], "FV/2026/120001")
    assert run.lines("trade_fee", "first") == run.lines("distribution.fixed", "first") == ["2026-04-01"]


def test_what_came_before_counts_and_nobody_is_told_of_it_again():
    resigned = b.happened("e_invoice.resigned", "2026-01-10")
    change = b.offer_changed("market-price", "2026-01-05", "2026-03-01", {"trade_fee": "9.00"})
    quotes = [quote for month in ("2026-03", "2026-04", "2026-05", "2026-06") for quote in b.quotes(month, 400)]
    readings = b.reading("2026-03-15", 0), b.reading("2026-04-30", 10)
    run = given(taken_over("market-price"), resigned, change, quotes, *readings).on("2026-03-20", "2026-05-04")
    assert run.lines("trade_fee", "net") == ["9.00"]
    told = [(notice.type, notice.note) for notice in run.contracts["C1"].notices.values()]
    assert told == [("notice.price", "424.00")] * 2  # For May, whose quotes ended on 20 March, and for June.


def test_past_use_gives_the_estimate_the_band_and_last_years_use():
    past = [{"from": "2025-03-16", "to": "2026-03-15", "kwh": 3650}]
    signed = taken_over(point={"past_use": past}, comprehensive=True)
    (invoice,) = given(signed, b.reading("2026-03-15", 0)).on("2026-05-06").documents
    assert (invoice.estimated, invoice.use.kwh, invoice.use.last_year_kwh) == (True, 460, 460)
    assert [line.facts["yearly_kwh"] for line in invoice.lines if line.code == "distribution.capacity"] == ["3650"]


def test_past_use_shows_an_implausible_first_bill():
    past = [{"from": "2025-03-16", "to": "2026-03-15", "kwh": 365}]
    readings = b.reading("2026-03-15", 0), b.reading("2026-03-31", 5000)
    assert given(taken_over(point={"past_use": past}), *readings).on("2026-04-02").held == ["implausible"]


def test_a_charge_that_the_old_system_billed_is_not_billed_again():
    def charge(at):
        return b.happened("charge.passed_through", at, point=b.PPE, date="2026-03-01", kind="other", net="5.00")

    readings = b.reading("2026-03-15", 0), b.reading("2026-03-31", 10)
    run = given(taken_over(), charge("2026-03-02"), charge("2026-03-25"), *readings).on("2026-04-02")
    assert run.lines("passed_through", "net") == ["5.00"]


def test_staff_hear_of_a_takeover_that_does_not_say_how_far_it_was_billed():
    (notice,) = given(b.signed(takeover=ON)).on("2026-03-20").said("notice.contact_customer")
    assert "no billed_to" in notice["reason"]


@pytest.mark.parametrize(
    ("past", "reason"),
    [([("2026-01-01", "2026-03-31")], "ends after billed_to"), ([("2026-01-01", "2026-01-31")] * 2, "overlap")],
)
def test_past_use_that_cannot_be_is_rejected(past, reason):
    said = [{"from": first, "to": last, "kwh": 1} for first, last in past]
    assert reason in Billing().send(taken_over(point={"past_use": said})).rejected[0]


@pytest.mark.parametrize(("said", "first"), [({}, "2026-04-01"), ({"billed_to": None}, "2026-03-01")])
def test_a_restatement_that_leaves_the_takeover_out_bills_no_old_day_again(said, first):
    moved = b.signed(start="2026-03-01", points=[b.power_point(billed_to="2026-03-31")], takeover={"on": "2026-04-01"})
    again = b.signed(start="2026-03-01", at="2026-04-10", points=[b.power_point(**said)])
    run = given(moved, again, b.monthly_readings("2026-03", 100, 100), b.happened("e_invoice.resigned", "2026-03-05"))
    assert run.on("2026-05-04").periods[0][0] == first
    assert not run.said("notice.request_accepted")
