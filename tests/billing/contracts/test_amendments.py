import pytest

from grosz.events.envelope import FILE_SOURCE
from tests.support import builders as b
from tests.support.runs import Billing, given

OTHER = b.ppe(2)
G12 = {"day": "0.70", "night": "0.40"}


def fixed(**terms):
    return b.signed(prices={"total": "0.60"}, trade_fee="10.00", **terms)


def test_a_price_changes_on_its_day_and_the_fee_with_the_next_month():
    change = b.amended("2026-01-16", "2026-01-05", prices={"total": "0.80"}, trade_fee="20.00")
    run = given(fixed(), change, b.monthly_readings("2026-01", 310, 100)).on("2026-03-02")
    assert run.lines("energy", "first", "quantity", "unit_price") == [
        ("2026-01-01", "150", "0.6000"),
        ("2026-01-16", "160", "0.8000"),
        ("2026-02-01", "100", "0.8000"),
    ]
    assert run.lines("trade_fee", "net") == ["10.00", "20.00"]
    assert run.said("notice.request_accepted", request="contract.amended", effective="2026-01-16")


def test_a_backdated_amendment_corrects_only_the_periods_that_it_touches_and_says_so():
    change = b.amended("2026-02-15", "2026-03-10", prices={"total": "0.50"})
    run = given(fixed(), change, b.monthly_readings("2026-01", 100, 100)).on("2026-03-02", "2026-03-12")
    assert run.nets == ["70.00", "70.00", "-5.00"]
    assert run.documents[-1].reason == "The contract was amended; the price changed."
    assert not run.said("notice.contract_restated")


def test_amendments_apply_in_the_order_of_their_days_whenever_they_were_made():
    later = b.amended("2026-03-01", "2026-01-05", prices={"total": "0.90"})
    earlier = b.amended("2026-02-01", "2026-01-20", prices={"total": "0.70"})
    run = given(fixed(), later, earlier, b.monthly_readings("2026-01", 100, 100, 100)).on("2026-04-02")
    assert run.lines("energy", "unit_price") == ["0.6000", "0.7000", "0.9000"]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"points": [{"id": b.PPE, "group": "G12"}]}, "prices.day: missing, and group G12 needs it"),
        ({"points": [{"id": b.PPE, "group": "g12"}]}, "'g12' is not one of"),
        ({"points": [{"id": OTHER, "phases": 3}]}, f"Point {OTHER} is not on the contract"),
        ({"points": [{"id": b.PPE, "capacity": "90"}]}, "capacity: not a known field"),
        ({"points": [{"id": b.PPE, "operator": "acme"}]}, "no agreement with acme"),
        ({"points_added": [b.power_point()]}, "is already on the contract"),
        ({"points_added": [b.gas_point()]}, "this is not such a point"),
        ({"points_removed": [b.PPE]}, "Terminate the contract instead"),
        ({"offer": "gas-business"}, "Another commodity needs another contract"),
        ({"offer": "indexed", "prices": {"total": "0.5"}}, "only a fixed offer"),
        ({"prices": None}, "prices.total: missing"),
        ({"package": True}, "fixed has no package"),
        ({"customer": {"id": "K2"}}, "Another person needs another contract"),
        ({"last_day": "2026-01-20"}, "To end supply, terminate it"),
        ({"start": "2025-02-01", "trade_fee": "1.00"}, "Is the year right?"),
    ],
)
def test_a_bad_amendment_is_refused_with_its_reason_and_changes_nothing(changes, reason):
    change = b.amended(**{"start": "2026-02-01", "at": "2026-01-10"} | changes)
    run = given(fixed(), change, b.monthly_readings("2026-01", 100, 100)).on("2026-03-02")
    (refusal,) = run.said("notice.request_refused", request="contract.amended")
    assert reason in refusal["reason"]
    assert run.nets == ["70.00", "70.00"]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "it changes nothing"),
        ({"offer": "fixd"}, "'fixd' is not an offer"),
        ({"price": {"total": "1"}}, "data.price: not a known field"),
        ({"customer": {"name": None}}, "name: cannot be removed"),
    ],
)
def test_a_malformed_amendment_is_rejected(changes, reason):
    (rejected,) = Billing().send(b.amended("2026-02-01", "2026-01-10", **changes)).rejected
    assert reason in rejected


def test_an_amendment_for_days_after_a_termination_is_refused_and_a_new_address_is_not():
    leaves = b.happened("contract.terminated", "2026-01-10", reason="moved", last_day="2026-01-31")
    price = b.amended("2026-02-01", "2026-01-20", prices={"total": "0.9"}, payment_days=60)
    address = b.amended("2026-02-01", "2026-01-21", customer={"address": "ul. Nowa 2"})
    run = given(fixed(), leaves, price, address, b.monthly_readings("2026-01", 100)).on("2026-02-02")
    assert [notice["reason"] for notice in run.said("notice.request_refused")] == [
        "The contract's last day of supply is 2026-01-31."
    ]
    assert (run.documents[0].customer.address, str(run.documents[0].due_date)) == ("ul. Nowa 2", "2026-02-16")


def test_a_new_offer_drops_the_old_ones_package_and_keeps_billing_the_network():
    signed = b.signed("market-price", comprehensive=None)
    market = b.quotes("2026-01", 400), b.yearly_average(2026, 430, "2026-01-02")
    change = b.amended("2026-02-01", "2026-01-10", offer="indexed")
    run = given(signed, *market, change, b.monthly_readings("2026-01", 100, 100)).on("2026-03-02")
    assert run.lines("package_fee", "first") == ["2026-01-01"]
    assert run.lines("origin_fee", "first") == ["2026-02-01"]
    assert run.lines("distribution.fixed", "first") == ["2026-01-01", "2026-02-01"]
    assert run.said("notice.insurance_ended", last_day="2026-01-31")


def test_a_package_that_is_taken_again_outlives_the_resignation():
    resigned = b.happened("package.resigned", "2026-01-10")
    again = b.amended("2026-02-01", "2026-01-25", package=True)
    quotes = [quote for month in ("2026-01", "2026-02", "2026-03", "2026-04") for quote in b.quotes(month, 400)]
    run = given(b.signed("market-price"), quotes, resigned, again, b.monthly_readings("2026-01", 1, 1, 1, 1))
    assert run.on("2026-05-02").lines("energy", "unit_price") == ["0.4640"] * 4


def test_a_smart_meter_ends_the_running_period_and_the_months_fee_is_charged_once():
    change = b.amended("2026-01-16", "2026-01-16", points=[{"id": b.PPE, "metering": "interval"}])
    readings = b.reading("2025-12-31", 0), b.reading("2026-01-15", 50, by="seller")
    run = given(fixed(), change, *readings, b.load("2026-01-16", "2026-02-28", 1000)).on("2026-03-02")
    assert run.periods == [
        ("2026-01-01", "2026-01-15", 50),
        ("2026-01-16", "2026-01-31", 384),
        ("2026-02-01", "2026-02-28", 672),
    ]
    assert run.lines("trade_fee", "first") == ["2026-01-01", "2026-02-01"]


def test_a_smart_meter_told_of_late_corrects_an_estimate_from_both_meters():
    point = b.power_point(annual_kwh="3650")
    run = given(fixed(points=[point]), b.reading("2025-12-31", 0)).on("2026-02-06")
    change = b.amended("2026-01-16", "2026-02-10", points=[{"id": b.PPE, "metering": "interval"}])
    late = b.reading("2026-01-15", 50, at="2026-02-10"), b.load("2026-01-16", "2026-01-31", 1000, at="2026-02-10")
    run.send(change, *late).on("2026-02-11")
    assert run.periods == [("2026-01-01", "2026-01-31", 310), ("2026-01-01", "2026-01-31", 434)]


def test_a_new_cycle_is_counted_from_its_month_once_the_running_period_is_over():
    change = b.amended("2026-02-10", "2026-02-01", points=[{"id": b.PPE, "billing_months": 2}])
    run = given(fixed(points=[b.power_point(metering="interval")]), change, b.load("2026-01-01", "2026-05-31", 1000))
    assert [last for _, last, _ in run.on("2026-06-02").periods] == [
        "2026-01-31",
        "2026-02-28",
        "2026-03-31",
        "2026-05-31",
    ]


def test_the_networks_rates_follow_a_new_group_from_its_day():
    change = b.amended("2026-01-16", "2026-01-05", prices=G12, points=[{"id": b.PPE, "group": "G12"}])
    signed = fixed(points=[b.power_point(metering="interval")], comprehensive=True)
    run = given(signed, change, b.load("2026-01-01", "2026-01-31", 1000)).on("2026-02-02")
    assert run.lines("distribution.variable", "zone", "quantity", "unit_price") == [
        ("total", "360", "0.2464"),
        ("day", "224", "0.2841"),
        ("night", "160", "0.0558"),
    ]
    assert run.lines("distribution.quality", "quantity") == ["744"]
    assert run.documents[0].supply.earlier_groups == ("G11",)


@pytest.mark.parametrize("old", [{"total": 1100}, {"day": 1100, "night": 1100}])
def test_new_registers_on_the_same_meter_start_on_the_day_before_the_new_group(old):
    group = "G11" if "total" in old else "G12w"
    signed = b.signed(points=[b.power_point(group=group)])
    change = b.amended("2026-02-01", "2026-01-20", points=[{"id": b.PPE, "group": "G12"}])
    readings = [b.reading("2025-12-31", dict.fromkeys(old, 1000)), b.reading("2026-01-31", old)]
    readings += [b.reading("2026-01-31", {"day": 0, "night": 0}), b.reading("2026-02-28", {"day": 200, "night": 100})]
    assert [kwh for *_, kwh in given(signed, change, readings).on("2026-03-02").periods] == [100 * len(old), 300]


def test_a_mended_reading_on_the_day_before_a_new_group_still_replaces_the_wrong_one():
    change = b.amended("2026-02-01", "2026-01-20", points=[{"id": b.PPE, "group": "G12w"}])
    days = [
        ("2025-12-31", 0, None),
        ("2026-01-31", 100, None),
        ("2026-01-31", 110, "2026-02-03"),
        ("2026-02-28", 200, None),
    ]
    readings = [b.reading(day, {"day": value, "night": 0}, at=at) for day, value, at in days]
    run = given(b.signed(points=[b.power_point(group="G12")]), change, readings).on("2026-03-02")
    assert [kwh for *_, kwh in run.periods] == [110, 90]


def test_the_contracts_fee_moves_to_the_point_that_is_first_on_the_months_first_day():
    swap = b.amended("2026-01-16", "2026-01-10", points_removed=[b.PPE], points_added=[b.power_point(OTHER)])
    readings = [b.reading("2025-12-31", 0), b.reading("2026-01-15", 10)]
    readings += [b.reading(day, n, point=OTHER) for n, day in enumerate(("2026-01-15", "2026-01-31", "2026-02-28"))]
    run = given(fixed(), swap, readings).on("2026-03-02")
    fees = [(d.point, str(line.first)) for d in run.documents for line in d.lines if line.code == "trade_fee"]
    assert fees == [(b.PPE, "2026-01-01"), (OTHER, "2026-02-01")]


def test_a_point_that_leaves_and_comes_back_is_not_billed_in_between():
    signed = b.signed(points=[b.power_point(OTHER, metering="interval"), b.power_point(metering="interval")])
    leaves = b.amended("2026-01-11", "2026-02-10", points_removed=[b.PPE])
    returns = b.amended("2026-01-21", "2026-02-10", points_added=[b.power_point(metering="interval")])
    run = given(signed, leaves, returns, *(b.load("2026-01-01", "2026-01-31", 1000, point=id) for id in (b.PPE, OTHER)))
    assert run.on("2026-02-02", "2026-02-11").nets == ["744.00", "744.00", "-240.00"]


def test_the_cap_follows_the_nip_of_each_day_and_a_correction_keeps_its_invoices():
    change = b.amended("2025-11-16", "2025-12-10", customer={"nip": b.NIP, "name": "Firma"})
    run = given(b.signed(start="2025-11-01"), change, b.monthly_readings("2025-11", 300, 100))
    first, correction, second = run.on("2025-12-02", "2026-01-02").documents
    assert [str(line.unit_price) for line in correction.lines] == ["0.5050", "1.0000"]
    assert [each.customer.nip for each in (first, correction, second)] == [None, None, b.NIP]
    assert (correction.customer_before.name, correction.customer.name) == ("Odbiorca Testowy", "Firma")


def test_a_backdated_email_makes_no_past_notice_count_as_received():
    signed = b.signed("market-price", customer=b.customer(email=None))
    change = b.amended("2025-10-01", "2026-03-05", customer={"email": "nowy@example.com"})
    run = given(signed, change, b.quotes("2026-01", 400), b.quotes("2026-02", 500), b.monthly_readings("2026-01", 1, 1))
    assert run.on("2026-03-02", "2026-03-06").lines("energy", "unit_price") == ["0.4640", "0.4640"]


def test_a_fixed_term_ends_supply_and_staff_hear_of_it_sixty_days_before():
    run = given(fixed(last_day="2026-03-31"), b.monthly_readings("2026-01", 1, 1, 1, 1))
    assert not run.on("2026-01-29").said("notice.term_ending")
    assert run.on("2026-01-30").said("notice.term_ending", last_day="2026-03-31")
    assert run.on("2026-05-02").periods[-1][1] == "2026-03-31"


@pytest.mark.parametrize(("term", "periods"), [({"last_day": None}, 3), ({"last_day": "2026-02-28"}, 2), ({}, 1)])
def test_a_renewal_must_give_its_new_end(term, periods):
    renewal = b.amended("2026-02-01", "2026-01-20", prices={"total": "0.8"}, **term)
    run = given(fixed(last_day="2026-01-31"), renewal, b.monthly_readings("2026-01", 1, 1, 1)).on("2026-04-02")
    assert len(run.periods) == periods
    assert bool(run.said("notice.request_refused")) == (not term)


def test_a_gas_points_subscription_follows_its_amended_capacity():
    change = b.amended("2026-02-01", "2026-01-20", points=[{"id": b.PZO, "capacity": "300"}])
    readings = b.monthly_readings("2026-01", 10, 10, point=b.PZO)
    run = given(b.signed("gas-business"), change, b.heat("2026-01"), b.heat("2026-02"), readings).on("2026-03-02")
    assert run.lines("subscription", "net") == ["17.60", "130.00"]


def test_a_group_that_the_standard_list_lacks_is_refused_while_on_that_list():
    switch = b.happened("model.switch_requested", "2026-01-05", to="standard")
    change = b.amended("2026-02-15", "2026-02-10", points=[{"id": b.PPE, "group": "G13"}])
    signed = b.signed("market-price", package=False)
    run = given(signed, switch, change, b.quotes("2026-01", 400), b.monthly_readings("2026-01", 100, 100))
    assert run.on("2026-03-03").nets == ["47.40", "63.20"]
    assert "no prices for group G13" in run.said("notice.request_refused")[0]["reason"]


def from_tables(*events):
    return [event | {"source": FILE_SOURCE, "groszsent": order} for order, event in enumerate(events, 1)]


def test_one_mended_row_of_a_table_takes_back_none_of_the_rows_that_came_with_it():
    second, third = b.ppe(2), b.ppe(3)
    added = [b.power_point(second), b.power_point(third, group="G12")]
    whole = b.amended("2026-01-01", "2026-01-01", prices={"total": "2"}, points_added=added, points_removed=[b.PPE])
    mended = b.amended("2026-01-01", "2026-01-01", points_added=[b.power_point(third)])
    readings = [b.monthly_readings("2026-01", used, point=point) for used, point in ((10, second), (20, third))]
    assert given(b.signed(), from_tables(whole, mended), *readings).on("2026-02-03").nets == ["20.00", "40.00"]


def test_the_later_tables_cell_stands_though_it_was_agreed_earlier():
    first = b.amended("2026-01-01", "2026-01-01", prices={"total": "2"}, trade_fee="5.00")
    mended = b.amended("2026-01-01", "2025-12-10", prices={"total": "0.20"})
    run = given(b.signed(), from_tables(first, mended), b.monthly_readings("2026-01", 100))
    assert run.on("2026-02-03").nets == ["25.00"]


def test_an_offer_that_is_taken_again_has_its_package_despite_an_old_resignation():
    away = b.amended("2026-02-01", "2026-01-20", offer="fixed", prices={"total": "1"})
    back = b.amended("2026-02-15", "2026-02-10", offer="market-price")
    quotes = [quote for month in ("2026-01", "2026-02", "2026-03") for quote in b.quotes(month, 400)]
    events = b.signed("market-price"), b.happened("package.resigned", "2026-01-10"), away, back, quotes
    run = given(*events, b.monthly_readings("2026-01", 100, 100, 100)).on("2026-04-03")
    assert run.lines("package_fee", "first") == ["2026-01-01", "2026-03-01"]


def test_an_amendment_outweighs_an_earlier_capacity_change_for_the_same_day():
    consents = {"operator_consent": True, "seller_consent": True}
    larger = b.happened("capacity.changed", "2025-12-10", point=b.PZO, start="2026-01-01", capacity="200", **consents)
    mended = b.amended("2026-01-01", "2026-01-20", points=[{"id": b.PZO, "capacity": "100"}])
    events = b.signed("gas-business"), larger, mended, b.heat("2026-01"), b.monthly_readings("2026-01", 10, point=b.PZO)
    assert given(*events).on("2026-02-03").lines("subscription", "net") == ["17.60"]


@pytest.mark.parametrize("read_on", ["2026-01-14", "2026-01-15"])
def test_a_register_that_replaces_a_smart_meter_opens_like_a_new_supply(read_on):
    change = b.amended("2026-01-15", "2026-01-15", points=[{"id": b.PPE, "metering": "register"}])
    smart = b.signed(points=[b.power_point(metering="interval")]), b.load("2026-01-01", "2026-01-14", 125)
    run = given(*smart, change, b.reading(read_on, 0), b.reading("2026-01-31", 50)).on("2026-02-03")
    assert run.nets == ["42.00", "50.00"]
