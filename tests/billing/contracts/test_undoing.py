import pytest

from tests.support import builders as b
from tests.support.runs import Billing, given

READINGS = b.monthly_readings("2026-01", 100, 100)
SIGNED = b.signed(trade_fee="10.00")


def total(run):
    return sum(document.gross for document in run.documents)


def charge(kind, net, **fields):
    said = {"point": b.PPE, "date": "2026-02-10", "kind": kind, "net": net, "description": "Odpowiedź po terminie"}
    return b.happened("charge.added", "2026-02-10", **said | fields)


@pytest.mark.parametrize(
    "wrong",
    [
        charge("fee", "500.00"),
        b.happened("charge.passed_through", "2026-02-10", point=b.PPE, date="2026-02-10", kind="other", net="5.00"),
        b.happened("contract.terminated", "2026-01-20", reason="moved", last_day="2026-01-31"),
        b.amended("2026-01-10", "2026-01-05", prices={"total": "2"}),
        b.signed(at="2026-01-20", prices={"total": "2"}),
        b.reading("2026-02-28", 1900, at="2026-03-01 13:00"),
        b.withdrawn("2026-02-28", "2026-03-01 13:00"),
    ],
    ids=lambda event: event["type"],
)
def test_voiding_an_event_gives_the_totals_of_never_having_sent_it(wrong):
    run = given(SIGNED, READINGS, b.voided(wrong, "2026-03-04"), wrong)
    assert total(run.on("2026-03-02")) != total(given(SIGNED, READINGS).on("2026-03-02"))
    assert total(run.on("2026-03-05")) == total(given(SIGNED, READINGS).on("2026-03-05"))


def test_voided_intervals_give_back_those_that_they_replaced():
    right, wrong = b.load("2026-01-01", "2026-01-31", 1000), b.load("2026-01-05", "2026-01-05", 9000, at="2026-02-02")
    run = given(b.signed(points=[b.power_point(metering="interval")]), right, wrong, b.voided(wrong, "2026-02-10"))
    assert run.on("2026-02-03", "2026-02-11").nets == ["936.00", "-192.00"]


def test_a_voided_price_change_is_taken_back_from_bills_customers_and_the_published_list():
    change = b.offer_changed("market-price", "2025-11-20", "2026-01-01", {"k_with_package": "0.10"})
    run = given(
        b.signed("market-price"), b.quotes("2026-01", 400), READINGS[:2], change, b.voided(change, "2026-02-10")
    )
    assert run.on("2025-11-20", "2026-02-02", "2026-02-11").nets == ["60.52", "-6.00"]
    assert run.said("notice.request_withdrawn", request="offer.changed")
    assert [each["prices"]["k_with_package"] for each in run.said("price_list.changed")] == ["0.10", "0.0400"]


def test_voiding_the_only_signing_takes_back_all_that_was_billed():
    run = given(SIGNED, READINGS, b.voided(SIGNED, "2026-03-10")).on("2026-03-02", "2026-03-12")
    assert (len(run.documents), total(run), run.held) == (4, 0, ["no_contract"])


def test_only_a_customer_who_was_answered_is_told_of_a_void():
    leaves = b.happened("contract.terminated", "2026-01-20", reason="notice")
    facts = SIGNED, leaves, b.voided(leaves, "2026-01-25")
    (told,) = given(*facts).on("2026-01-21", "2026-01-26", "2026-01-27").said("notice.request_withdrawn")
    assert (told["request"], told["request_event"]) == ("contract.terminated", f"test#{leaves['id']}")
    assert not given(*facts).on("2026-01-26").output


def test_the_insurer_hears_that_cover_goes_on_after_a_voided_termination():
    leaves = b.happened("contract.terminated", "2026-01-20", reason="moved", last_day="2026-01-31")
    run = given(b.signed("market-price"), leaves, b.voided(leaves, "2026-02-10"))
    assert len(run.on("2026-02-02", "2026-02-11", "2026-02-12").said("notice.insurance_enrolled")) == 2


def test_voiding_a_void_does_nothing_and_staff_hear_of_a_void_that_finds_no_event():
    wrong = charge("fee", "500.00")
    void = b.voided(wrong, "2026-02-11")
    run = given(SIGNED, READINGS, wrong, void, b.voided(void, "2026-02-12")).on("2026-03-02")
    assert run.nets == ["110.00", "110.00"]
    (notice,) = run.said("notice.event_unmatched")
    assert void["id"] in notice["reason"]


def test_a_credit_of_the_sellers_own_is_a_line_and_must_be_negative():
    run = given(SIGNED, READINGS, charge("bonifikata", "-30.00")).on("2026-03-02")
    assert run.lines("adjustment", "net", "description") == [("-30.00", "Odpowiedź po terminie")]
    assert "must be negative" in Billing().send(charge("bonifikata", "30.00")).rejected[0]


@pytest.mark.parametrize(
    ("day", "customer", "net"),
    [
        ("2026-01-08", b.customer(), "20.00"),
        ("2026-01-09", b.customer(), None),
        ("2026-01-05", b.customer(nip=b.NIP), None),
    ],
)
def test_a_household_may_withdraw_within_fourteen_days_and_then_pays_no_fee(day, customer, net):
    signed = b.signed(at="2025-12-25", trade_fee="10.00", customer=customer)
    leaves = b.happened("contract.terminated", day, reason="withdrawal")
    run = given(signed, leaves, b.reading("2025-12-31", 0), b.reading(day, 20)).on("2026-01-20")
    assert run.nets == [net or "30.00"]
    assert bool(run.said("notice.request_refused")) == (net is None)


@pytest.mark.parametrize(("last_day", "is_refused"), [("2025-12-30", True), ("2025-12-31", False)])
def test_a_last_day_over_a_day_before_both_start_and_signing_is_refused(last_day, is_refused):
    leaves = b.happened("contract.terminated", "2026-03-10", reason="moved", last_day=last_day)
    run = given(b.signed(at="2026-01-03"), leaves, READINGS).on("2026-03-12")
    assert (len(run.said("notice.request_refused")), len(run.documents)) == ((1, 2) if is_refused else (0, 0))


def test_a_customer_is_told_when_a_reading_that_asked_for_a_bill_is_voided():
    asked = b.reading("2026-01-10", 5, by="customer", bill_now=True)
    signed = b.signed("market-price", points=[b.power_point(metering="interval")])
    run = given(signed, asked, b.voided(asked, "2026-01-13")).on("2026-01-12", "2026-01-13", "2026-01-14")
    assert [notice["request"] for notice in run.said("notice.request_withdrawn")] == ["meter.read"]
