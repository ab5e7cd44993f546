from decimal import Decimal

from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given, rules_with


def used(run):
    return [str(document.deposit_used) for document in run.documents]


def refunds(run):
    return [(said["month"], said["amount"], said["lapsed"]) for said in run.said("notice.deposit_refund")]


def ended(last_day, at=None):
    return b.happened("contract.terminated", at or last_day, reason="moved", last_day=last_day)


SUNNY_JANUARY = p.month_of("2026-01", taken=10, given=1000)
"""At an RCEm of 100 it is worth 100.00, and its deposit is 123.00. Each kWh taken costs 1.23 with VAT."""
DARK = [p.month_of(month, taken=60) for month in ("2026-02", "2026-03")]


def test_a_deposit_pays_later_months_energy_with_its_vat_and_no_fee():
    run = given(p.roof(trade_fee="10.00"), SUNNY_JANUARY, DARK, p.rcem("2026-01", 100)).on("2026-04-02")
    assert used(run) == ["0.00", "73.80", "49.20"]
    assert [str(document.to_pay) for document in run.documents] == ["24.60", "12.30", "36.90"]


def test_with_the_setting_it_pays_its_own_month_and_the_invoice_waits_for_that_price():
    run = given(p.roof(), SUNNY_JANUARY, p.rcem("2026-01", 100), rules=rules_with(deposit_pays_own_month=True))
    assert run.on("2026-02-02").held == ["price_missing"]
    assert used(run.on("2026-02-11")) == ["12.30"]


def test_a_two_month_period_has_its_lines_cut_so_that_the_first_month_pays_the_second():
    run = given(p.roof(point={"billing_months": 2}), SUNNY_JANUARY, DARK[0], p.rcem("2026-01", 100)).on("2026-03-02")
    assert run.lines("energy", "last", "quantity") == [("2026-01-31", "10"), ("2026-02-28", "60")]
    assert used(run) == ["73.80"]


def test_a_month_with_no_export_needs_no_price():
    assert used(given(p.roof(), p.month_of("2026-01", taken=5), DARK).on("2026-04-02")) == ["0.00"] * 3


def test_a_restated_rcem_corrects_each_later_period_once_with_its_lines_unchanged():
    run = given(p.roof(), SUNNY_JANUARY, DARK, p.rcem("2026-01", 100), p.rcem("2026-01", 50, at="2026-04-10"))
    corrections = run.on("2026-04-02", "2026-04-10", "2026-04-11").documents[3:]
    assert [(str(d.deposit_used), str(d.to_pay), d.causes) for d in corrections] == [
        ("-12.30", "12.30", ("deposit",)),
        ("-49.20", "49.20", ("deposit",)),
    ]
    assert all(d.lines == d.lines_before and not d.gross for d in corrections)


def test_a_wave_of_such_corrections_waits_for_approval():
    prices = p.rcem("2026-01", 100), p.rcem("2026-01", 50, at="2026-04-10")
    run = given(p.roof(), SUNNY_JANUARY, DARK, *prices, rules=rules_with(correction_limit=1))
    assert run.on("2026-04-02", "2026-04-10").held == ["approval_needed"]
    run.send(b.event("change.approved", "rcem/2026-01=50.00", "2026-04-11", {"by": "clerk", "reason": "PSE"}))
    assert used(run.on("2026-04-11"))[3:] == ["-12.30", "-49.20"]


def test_voiding_export_or_a_price_takes_back_what_it_did():
    more, dearer = p.month_of("2026-01", taken=10, given=2000, at="2026-02-03"), p.rcem("2026-01", 900, at="2026-02-20")
    run = given(p.roof(), SUNNY_JANUARY, more, DARK, p.rcem("2026-01", 100), dearer)
    run.send(b.voided(more, "2026-04-10"), b.voided(dearer, "2026-04-10")).on("2026-04-02", "2026-04-10")
    assert used(run) == ["0.00", "73.80", "73.80", "-24.60"]


def test_the_final_invoice_does_not_wait_for_the_price_that_only_the_refund_needs():
    run = given(p.roof(), SUNNY_JANUARY, ended("2026-01-31"), p.rcem("2026-01", 100)).on("2026-02-02")
    assert (len(run.documents), run.held, refunds(run)) == (1, [], [])
    assert refunds(run.on("2026-02-11", "2026-02-12")) == [("2026-01", "20.00", "103.00")]
    assert len(run.documents) == 1


def test_a_refund_whose_price_never_comes_holds_the_point():
    run = given(p.roof(), SUNNY_JANUARY, ended("2026-01-31"))
    assert (run.on("2026-03-05").held, run.on("2026-03-06").held) == ([], ["price_missing"])


def test_a_refund_that_changes_is_told_again_by_its_difference():
    prices = p.rcem("2026-01", 100), p.rcem("2026-01", 110, at="2026-03-11")
    run = given(p.roof(), SUNNY_JANUARY, ended("2026-01-31"), *prices).on("2026-02-11", "2026-03-11")
    assert refunds(run)[1:] == [("2026-01", "2.00", "10.30")]
    assert [said["revised"] for said in run.said("notice.deposit_refund")] == [False, True]


def test_a_refund_is_taken_back_when_supply_turns_out_to_go_on():
    end = ended("2026-01-31")
    run = given(p.roof(), SUNNY_JANUARY, DARK[0], end, b.voided(end, "2026-03-02"), p.rcem("2026-01", 100))
    assert refunds(run.on("2026-02-11", "2026-03-02")) == [
        ("2026-01", "20.00", "103.00"),
        ("2026-01", "-20.00", "-103.00"),
    ]
    assert used(run) == ["0.00", "73.80"]


def test_an_overdue_rce_takes_the_same_quarter_of_the_nearest_earlier_day():
    price = lambda at: {28: 999, 29: 100 * at.hour, 30: None, 31: None}.get(at.day, 1)  # noqa: E731
    prices = p.spot("rce", "2025-12-01", "2025-12-31", price), p.spot("rce", "2026-01-02", "2026-01-31", 7)
    run = given(p.roof(p.HOURLY), SUNNY_JANUARY, *prices, rules=rules_with(deposit_pays_own_month=True))
    assert "2026-01-01" in run.on("2026-02-05").holds[b.PPE].reason
    deposit = run.on("2026-02-06").documents[0].deposit
    assert (deposit.months[0].value, deposit.days[0].borrowed) == (1200, [b.day("2026-01-01")])


def test_a_change_of_valuation_splits_the_month_in_two_deposits():
    hourly = b.happened(
        "contract.amended", "2026-01-02", start="2026-01-11", points=[{"id": b.PPE, "prosumer": p.HOURLY}]
    )
    data = p.flows("2026-01-01", "2026-01-31", 0, {12: 10_000})
    run = given(
        p.roof(),
        hourly,
        data,
        ended("2026-01-31"),
        p.rcem("2026-01", 100),
        p.spot("rce", "2026-01-01", "2026-01-31", 200),
    )
    months = run.on("2026-02-11").documents[0].deposit.months
    assert {month.valuation: month.value for month in months} == {"monthly": 10, "hourly": 42}
    assert refunds(run) == [("2026-01", "14.60", "49.36")]


def test_a_deposit_outlives_its_scheme():
    gone = b.happened("contract.amended", "2026-01-20", start="2026-02-01", points=[{"id": b.PPE, "prosumer": None}])
    run = given(p.roof(), gone, SUNNY_JANUARY, DARK, p.month_of("2026-04", taken=1), p.rcem("2026-01", 100))
    assert used(run.on("2026-05-02")) == ["0.00", "73.80", "49.20", "None"]


def test_deposits_that_are_taken_over_pay_and_are_refunded_in_their_own_time():
    left = [
        {"month": "2025-02", "value": "100.00", "left": "99.00", "valuation": "hourly"},
        {"month": "2025-12", "value": "50.00", "left": "10.00", "valuation": "monthly"},
    ]
    signed = p.roof(start="2024-06-01", point={"billed_to": "2026-01-31", "deposits": left})
    run = given(signed, p.month_of("2026-02", taken=10), DARK[1]).on("2026-04-02")
    assert (run.documents[0].deposit.before, used(run)) == (109, ["12.30", "10.00"])
    assert refunds(run) == [("2025-02", "30.00", "56.70")]


def test_an_invoice_to_the_wrong_buyer_gives_its_deposit_to_the_one_that_replaces_it():
    right = p.roof(customer=b.customer("K2"), at="2026-03-10")
    run = given(p.roof(), right, SUNNY_JANUARY, DARK[0], p.rcem("2026-01", 100)).on("2026-03-02", "2026-03-10")
    assert used(run)[-2:] == ["-73.80", "73.80"]


def test_the_largest_energy_at_the_highest_price_does_not_overflow():
    data = p.flows("2026-01-01", "2026-01-31", 0, 2_000_000_000, minutes=15)
    run = given(p.roof(p.HOURLY), data, p.spot("rce", "2026-01-01", "2026-01-31", "99999.99")).on("2026-02-02")
    assert run.documents[0].deposit.months[0].value == 2000 * 96 * 31 * Decimal("99999.99")
