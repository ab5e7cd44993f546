import pytest

from grosz.errors import GroszError
from grosz.tariffs.loader import load_rulebook
from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given

JANUARY = "2026-01-01", "2026-01-31"
SIGNED = p.roof(None, offer="dynamic")


def prices(run):
    return run.lines("energy", "unit_price")


def own_terms(folder, terms):
    (folder / "offers.toml").write_text(f"[offers.dynamic]\nspot = [{{ {terms} }}]\n")
    return load_rulebook(folder)


def test_the_index_is_weighted_by_the_points_own_use_and_is_the_same_in_all_zones():
    signed, use = p.roof(None, offer="dynamic", point={"group": "G12"}), p.flows(*JANUARY, {3: 3000, 19: 1000}, 0)
    run = given(signed, use, p.spot("fixing_1", *JANUARY, {3: 100, 19: 900})).on("2026-02-02")
    assert prices(run) == ["0.3862"] * 2


def test_a_prosumer_is_priced_by_what_it_took():
    use = p.flows(*JANUARY, {12: 5000, 19: 1000}, {12: 5000})
    run = given(p.roof(p.MONTHLY, offer="dynamic"), use, p.spot("fixing_1", *JANUARY, {12: 0, 19: 900}))
    assert prices(run.on("2026-02-02")) == ["0.9862"]


def test_an_hourly_reading_counts_a_fourth_in_each_quarter_and_each_quarter_has_the_floor():
    quarterly = p.spot("fixing_1", *JANUARY, lambda at: [-400, 0, 100, 300][at.minute // 15], minutes=15)
    assert prices(given(SIGNED, b.load(*JANUARY, 100), quarterly).on("2026-02-02")) == ["0.1862"]


@pytest.mark.parametrize(("hour", "held"), [(3, []), (19, ["price_missing"])])
def test_only_a_missing_price_of_an_hour_with_use_holds_the_point(hour, held):
    gappy = p.spot("fixing_1", *JANUARY, lambda at: None if (at.day, at.hour) == (9, hour) else 400)
    assert given(SIGNED, p.flows(*JANUARY, {19: 1000}, 0), gappy).on("2026-02-20").held == held


def test_a_later_price_replaces_what_it_overlaps_and_a_gap_replaces_nothing():
    again = p.spot("fixing_1", "2026-01-09", "2026-01-10", lambda at: 710 if at.day == 9 else None, at="2026-02-10")
    run = given(SIGNED, b.load(*JANUARY, 100), p.spot("fixing_1", *JANUARY, 400), again).on("2026-02-02", "2026-02-10")
    assert (prices(run), run.documents[1].causes) == (["0.4862", "0.4962"], ("price",))


def test_days_on_another_offer_do_not_weigh_and_need_no_price():
    moved = b.happened("contract.amended", "2026-01-02", start="2026-01-16", offer="dynamic")
    run = given(p.roof(None), moved, b.load(*JANUARY, 100), p.spot("fixing_1", "2026-01-16", "2026-01-31", 400))
    assert prices(run.on("2026-02-02")) == ["1.0000", "0.4862"]


@pytest.mark.parametrize(("index", "price"), [(-300, "0.0050"), (5000, "1.5000"), (100, "0.1862")])
def test_the_months_price_has_its_own_floor_and_ceiling(tmp_path, index, price):
    rules = own_terms(tmp_path, 'from = 2026-01-01, index = "sdac", month_floor = 0.005, month_ceiling = 1.5')
    run = given(SIGNED, b.load(*JANUARY, 100), p.spot("sdac", *JANUARY, index), rules=rules)
    assert prices(run.on("2026-02-02")) == [price]


def test_new_spot_terms_cannot_start_within_a_month(tmp_path):
    with pytest.raises(GroszError, match="start on its first day"):
        own_terms(tmp_path, 'from = 2026-01-15, index = "sdac"')
