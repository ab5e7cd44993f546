from decimal import Decimal

from grosz.billing.day import BillingDay
from grosz.billing.exchange.spot_gaps import spot_gaps
from grosz.dates import ALWAYS, NEVER, Period
from grosz.reports.audit import Findings, Standing, audit_point
from grosz.reports.compare import comparison
from grosz.reports.deposits import DepositsOwed, last_carried
from grosz.reports.explain import explanation
from grosz.reports.explain.words import Voice
from grosz.reports.hours import hours_behind
from grosz.reports.prices import price_report
from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given

WINTER = "2026-01-01", "2026-02-28"
MONTHS = [p.month_of("2026-01", taken=10, given=1000), p.month_of("2026-02", taken=200, given=7)]
PRICES = [p.rcem("2026-01", 100), p.spot("rce", *WINTER, {12: 50}), p.spot("fixing_1", *WINTER, 400)]


def on(run, day):
    return BillingDay(run.rules, run.market_facts, b.day(day))


def test_compare_sets_monthly_against_hourly_valuation_and_offers_dynamic_prices():
    run = given(p.roof(), MONTHS, PRICES)
    rows = comparison(run.points[b.PPE], on(run, "2026-03-02")).table("costs").records()
    costs = {(row["offer"], row["valuation"]): row for row in rows if row["group"] == "G11"}
    assert [costs["fixed", each]["deposit_used"] for each in ("monthly", "hourly")] == [123, Decimal("61.50")]
    assert costs["fixed", "hourly"]["against_current"] == Decimal("61.50")
    assert costs["dynamic", "monthly"]["deposit_used"] == Decimal("119.61")


def test_compare_says_that_a_register_cannot_have_dynamic_prices():
    run = given(b.signed(), b.monthly_readings("2026-01", 100), PRICES)
    left_out = comparison(run.points[b.PPE], on(run, "2026-02-02")).table("left_out").records()
    assert [row["why"] for row in left_out if row["offers"] == "dynamic"] == ["Dynamic prices need an interval meter."]


def test_the_deposits_owed_follow_a_price_that_came_after_the_invoice():
    def owed(day):
        report = DepositsOwed(on(run.on(day), day).valuer)
        report.add(*last_carried(run.points[b.PPE], run.outcomes[b.PPE]))
        return [row[3:6] for row in report.table().rows]

    run = given(p.roof(), MONTHS[0], PRICES)
    assert (owed("2026-02-02"), owed("2026-02-11")) == ([(0, 0, 1000)], [(123, 20, 0)])


def test_the_hours_behind_a_deposit_add_up_to_it_or_say_that_they_do_not():
    def traced():
        return hours_behind(run.documents[1], run.points[b.PPE], on(run, "2026-03-02"), Voice("en"))

    run = given(p.roof(p.HOURLY), MONTHS, PRICES).on("2026-03-02")
    assert traced().tables[0].rows == [("2026-01-01 12:00 CET", 1000, 50, 50, 50, 50, 50)]
    assert not traced().notes
    run.send(p.spot("rce", "2026-01-01", "2026-01-01", 60, at="2026-02-01"))
    assert "now give 60.00 zł" in traced().notes[0]


def test_an_explanation_leads_from_the_export_to_what_is_left_to_pay():
    february = given(p.roof(), MONTHS, PRICES).on("2026-03-02").documents[1]
    told = {lang: " ".join(t for _, texts in explanation(february, lang) for t in texts) for lang in ("en", "pl")}
    assert "1,000 kWh × 100.00 zł/MWh (RCEm) = 100.00 zł. The deposit is 100.00 zł × 1.23 = 123.00 zł" in told["en"]
    assert "The customer is to pay 123.00 zł" in told["en"]
    assert "Depozyt prosumencki pokrywa z tego 123,00" in told["pl"]


def test_an_audit_finds_a_refund_that_was_never_told():
    ended = b.happened("contract.terminated", "2026-01-31", reason="moved", last_day="2026-01-31")
    run, findings = given(p.roof(), MONTHS[0], ended, PRICES).on("2026-02-11"), Findings()
    audit_point(run.points[b.PPE], Standing(), on(run, "2026-02-11"), (), findings)
    assert not findings.differences
    run.contracts["C1"].notices.clear()
    audit_point(run.points[b.PPE], Standing(), on(run, "2026-02-11"), (), findings)
    assert findings.differences == {"amounts": 1}


def test_only_an_index_that_is_fed_lacks_prices_and_only_those_that_are_due():
    run = given(p.spot("rce", "2026-02-10", "2026-03-09", 400), p.rcem("2026-01", 100))

    def missing(day):
        return {index: days for index, days in spot_gaps(on(run, day).spot, b.day(day)) if days}

    assert missing("2026-03-10") == {}
    assert missing("2026-03-12") == {"rce": ["2026-03-10", "2026-03-11"], "rcem": ["2026-02"]}
    assert missing("2026-07-01") == {}
    assert price_report(on(run, "2026-03-12"), Period(ALWAYS, NEVER)).table("spot").rows == [
        ("2026-02", "rce", 400, ""),
        ("2026-03", "rce", 400, "2026-03-10, 2026-03-11"),
        ("2026-01", "rcem", 100, ""),
        ("2026-02", "rcem", None, "2026-02"),
    ]
