from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given


def kwh(run, code):
    return sum(map(int, run.lines(code, "quantity")))


def test_covered_kwh_pay_the_national_charges_and_nothing_else():
    run = given(p.roof(p.METERING, comprehensive=True), p.month_of("2026-01", taken=100, given=100)).on("2026-02-02")
    codes = "energy", "distribution.variable", "distribution.quality", "distribution.oze", "distribution.cogeneration"
    assert [kwh(run, code) for code in codes] == [20, 20, 20, 100, 100]


def test_what_is_left_covers_the_dearest_network_zone_first():
    taken, given_ = {8: 1000, 17: 1000}, {14: 2000}
    data = p.flows("2026-01-01", "2026-01-31", lambda at: taken.get(at.hour, 0) * (at.day == 5) * 50, given_)
    (invoice,) = given(p.roof(p.METERING, point={"group": "G13"}), data).on("2026-02-02").documents
    assert invoice.store.covered == {"morning_peak": 0, "afternoon_peak": 50, "off_peak": 0}


def test_covered_kwh_are_the_periods_earliest():
    dearer = b.happened("contract.amended", "2026-01-02", start="2026-01-16", prices={"total": "2"})
    run = given(p.roof(p.METERING), dearer, p.flows("2026-01-01", "2026-01-31", {20: 10_000}, {12: 8000}))
    assert run.on("2026-02-02").lines("energy", "quantity", "unit_price") == [("112", "2.0000")]


def test_a_store_covers_no_day_before_the_point_became_a_prosumer():
    since = b.happened(
        "contract.amended", "2026-01-02", start="2026-01-22", points=[{"id": b.PPE, "prosumer": p.METERING}]
    )
    run = given(p.roof(None), since, p.flows("2026-01-01", "2026-01-31", {20: 1000}, {12: 10_000})).on("2026-02-02")
    assert (kwh(run, "energy"), run.documents[0].store.after) == (21, 70)


def test_after_a_move_to_net_billing_the_store_is_used_up_before_the_deposit():
    moved = b.happened(
        "contract.amended", "2026-01-02", start="2026-02-01", points=[{"id": b.PPE, "prosumer": p.MONTHLY}]
    )
    months = [p.month_of("2026-01", given=100), p.month_of("2026-02", given=1000), p.month_of("2026-03", taken=100)]
    march = given(p.roof(p.METERING), moved, months, p.rcem("2026-02", 100)).on("2026-04-02").documents[-1]
    assert (march.store.used, str(march.deposit_used), march.to_pay) == (80, "24.60", 0)


def test_a_store_that_is_taken_over_covers_no_period_that_ends_after_its_time():
    store = [{"month": "2025-01", "kwh": 500}, {"month": "2025-02", "kwh": 30}]
    signed = p.roof(p.METERING, "2025-01-01", point={"billed_to": "2025-12-31", "store": store, "billing_months": 2})
    (invoice,) = given(signed, p.month_of("2026-01", taken=100), p.month_of("2026-02")).on("2026-03-02").documents
    assert (invoice.store.before, invoice.store.used, invoice.store.lapsed, invoice.net) == (530, 30, 500, 70)


def test_restated_export_corrects_the_later_period_that_its_store_covered():
    months = [p.month_of("2026-01", given=100), p.month_of("2026-02", taken=100)]
    run = given(p.roof(p.METERING), months, p.month_of("2026-01", given=50, at="2026-03-10"))
    (correction,) = run.on("2026-03-02", "2026-03-10").documents[2:]
    assert (correction.first.month, correction.net, correction.causes) == (2, 40, ("store",))
