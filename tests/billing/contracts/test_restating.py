import pytest

from tests.support import builders as b
from tests.support.runs import given, rules_with

READINGS = b.monthly_readings("2026-01", 100, 100)
NIP = "1111111111"
# Read once a year, so that nothing is estimated meanwhile.
YEARLY = [b.power_point(billing_months=12)]


def restated(contract="C1", at="2026-03-10", **terms):
    return b.signed(contract=contract, at=at, **{"prices": {"total": "2"}} | terms)


def approved(change, at):
    return b.event("change.approved", change, at, {"by": "clerk", "reason": "checked"})


def test_a_restatement_corrects_the_past_and_staff_are_told_how_much():
    run = given(b.signed(), restated(), READINGS).on("2026-03-02", "2026-03-12", "2026-03-13")
    assert run.documents[-1].reason == "The contract was restated; the price changed."
    (notice,) = run.said("notice.contract_restated")
    assert (notice["documents"], notice["gross"], notice["recipient"]["role"]) == (2, "246.00", "staff")
    assert "contract.amended" in notice["reason"]


def test_a_later_reading_is_not_put_down_to_a_restatement_that_changed_nothing():
    harmless = b.signed(at="2026-03-10", points=[b.power_point(annual_kwh="900")])
    mended = b.reading("2026-02-28", 1210, at="2026-03-20")
    run = given(b.signed(), harmless, READINGS, mended).on("2026-03-02", "2026-03-12", "2026-03-21")
    assert run.documents[-1].reason == "The meter data changed."
    assert not run.said("notice.contract_restated")


def test_a_restated_email_changes_no_past_amount():
    without = b.signed("market-price", customer=b.customer(email=None))
    facts = without, b.signed("market-price", at="2026-03-10"), b.quotes("2026-01", 400), b.quotes("2026-02", 500)
    assert given(*facts, READINGS).on("2026-03-02", "2026-03-12").nets == ["54.52", "54.52"]


def test_a_restatement_does_not_undo_an_amended_address():
    moved = b.amended("2026-02-01", "2026-01-20", customer={"address": "ul. Nowa 2"})
    run = given(b.signed(), moved, restated(at="2026-02-20"), READINGS).on("2026-03-02")
    assert run.documents[0].customer.address == "ul. Nowa 2"


@pytest.mark.parametrize("right", [b.customer(nip=b.NIP), b.customer("K2", name="Inny Odbiorca", nip=NIP)])
def test_the_wrong_buyers_invoices_are_cancelled_and_issued_to_the_right_one(right):
    wrong = b.customer(nip=NIP)
    run = given(
        b.signed(customer=wrong, points=YEARLY), b.signed(customer=right, points=YEARLY, at="2026-03-10"), READINGS[:2]
    )
    first, cancelled, anew = run.on("2026-03-02", "2026-03-12", "2026-03-13").documents
    assert (cancelled.cancels, cancelled.gross, cancelled.customer) == (True, -first.gross, first.customer)
    assert (anew.type, anew.replaces, anew.gross) == ("invoice.issued", first.number, first.gross)
    assert anew.customer.model_dump(exclude_none=True) == right

    run.send(b.reading("2026-01-31", 1110, at="2026-03-20")).on("2026-03-21")
    assert (run.documents[-1].corrects, run.nets[-1]) == (anew.number, "10.00")


def test_real_readings_are_never_replaced_by_an_estimate():
    smart = b.signed(at="2026-03-10", points=[b.power_point(metering="interval")])
    run = given(b.signed(), smart, READINGS, b.load("2026-03-01", "2026-03-31", 250)).on("2026-03-02", "2026-04-10")
    assert (run.nets, run.held) == (["100.00", "100.00"], ["meter_changed"])


def test_real_intervals_are_never_replaced_by_an_estimate():
    smart, plain = b.power_point(metering="interval"), b.power_point(annual_kwh="1000")
    data = b.reading("2025-12-31", 0), b.load("2026-01-01", "2026-01-31", 1000)
    run = given(b.signed(points=[smart]), b.signed(points=[plain], at="2026-02-10"), *data)
    assert (run.on("2026-02-02", "2026-02-11").nets, run.held) == (["744.00"], ["meter_changed"])


def test_intervals_for_a_register_point_hold_it_and_name_the_amendment():
    run = given(b.signed(), READINGS, b.load("2026-03-01", "2026-03-31", 250)).on("2026-04-06")
    assert run.held == ["meter_changed"]
    assert "send contract.amended from 2026-03-01" in run.holds[b.PPE].reason
    run.send(b.amended("2026-03-01", "2026-04-07", points=[{"id": b.PPE, "metering": "interval"}])).on("2026-04-07")
    assert (run.held, run.periods[-1]) == ([], ("2026-03-01", "2026-03-31", 186))


def test_an_interval_meter_that_is_also_read_still_has_its_gaps_estimated():
    days = b.load("2026-01-01", "2026-01-10", 1000), b.load("2026-01-15", "2026-02-05", 1000)
    run = given(b.signed(points=[b.power_point(metering="interval")]), *days, READINGS[:2]).on("2026-02-06")
    assert (run.held, run.documents[0].estimated) == ([], True)


def portfolio(count):
    for n in range(count):
        points = [b.power_point(b.ppe(n), billing_months=12)]
        yield b.signed(contract=f"C{n}", points=points)
        yield restated(f"C{n}", f"2026-03-{5 + n:02}", points=points)
        yield from b.monthly_readings("2026-01", 100, point=b.ppe(n))


def test_one_billing_days_restatements_count_as_one_change_and_an_approval_outlasts_the_day():
    run = given(*portfolio(3), rules=rules_with(correction_limit=2)).on("2026-03-02", "2026-03-12")
    assert (len(run.documents), run.held) == (3, ["approval_needed"] * 3)
    assert "restatements=2026-03-12" in run.holds[b.ppe(0)].reason
    run.send(approved("restatements=2026-03-12", "2026-03-12 18:00")).on("2026-03-16")
    assert (len(run.documents), run.held) == (6, [])


def test_restatements_that_trickle_in_on_one_day_are_counted_together():
    events = list(portfolio(3))
    run = given([event for event in events if event is not events[-3]], rules=rules_with(correction_limit=2))
    assert run.on("2026-03-02", "2026-03-12").send(events[-3]).on("2026-03-12").held == ["approval_needed"]


def test_with_the_setting_each_waits_and_an_approval_frees_nothing_that_comes_later():
    run = given(
        b.signed(points=YEARLY),
        restated(points=YEARLY),
        READINGS[:2],
        rules=rules_with(restatement_needs_approval=True),
    )
    assert run.on("2026-03-02", "2026-03-12").held == ["approval_needed"]
    run.send(
        approved("restatements=2026-03-12", "2026-03-12 10:00"),
        restated(at="2026-03-12 11:00", points=YEARLY, prices={"total": "3"}),
    )
    assert "restatements=2026-03-12/2" in run.on("2026-03-12").holds[b.PPE].reason
    assert run.send(approved("restatements=2026-03-12/2", "2026-03-12 12:00")).on("2026-03-12").nets[1:] == ["200.00"]


def test_a_backdated_termination_is_told_to_staff_too():
    leaves = b.happened("contract.terminated", "2026-03-10", reason="moved", last_day="2026-01-31")
    run = given(b.signed(), leaves, READINGS).on("2026-03-02", "2026-03-12")
    assert run.documents[-1].reason == "The contract's end changed; the days of supply changed."
    assert run.said("notice.contract_restated", documents=1, gross="-123.00")


def test_a_restatement_that_makes_an_amendment_fail_waits_like_any_other():
    both, second = [b.power_point(), b.power_point(b.ppe(2))], {"id": b.ppe(2), "phases": 3}
    cheaper = b.amended("2026-01-01", "2025-12-20", prices={"total": "0.5"}, points=[second])
    events = b.signed(points=both), cheaper, b.monthly_readings("2026-01", 100), b.signed(at="2026-02-10")
    run = given(*events, rules=rules_with(restatement_needs_approval=True)).on("2026-02-03", "2026-02-11")
    assert (run.nets, run.held) == (["50.00"], ["approval_needed"])
