from decimal import Decimal

import pytest

from grosz.billing.day import BillingDay
from grosz.reports.arithmetic import faults_in, faults_in_sequence
from grosz.reports.audit import Findings, Numbers, Standing, audit_point
from tests.support import builders as b
from tests.support.histories import ALL_KNOWN
from tests.support.runs import given

SETTLED = Standing()


def audited(run, on, standing=SETTLED):
    findings = Findings()
    audit_point(run.points[b.PPE], standing, BillingDay(run.rules, run.market_facts, b.day(on)), (), findings)
    report = findings.report({}, [])
    return [row[2] for row in report.table("differences").rows], [row[1] for row in report.table("unfinished").rows]


def corrected():
    run = given(b.signed(), b.monthly_readings("2026-01", 100), b.reading("2026-01-31", 1090, at="2026-02-10"))
    return run.on("2026-02-02", "2026-02-11")


def test_honest_ledgers_have_no_difference(histories):
    findings = Findings()
    for run in histories:
        today = BillingDay(run.rules, run.market_facts, ALL_KNOWN.replace(day=2))
        for id, file in run.points.items():
            outcome = run.outcomes[id]
            audit_point(
                file, Standing(False, outcome.is_settled, outcome.hold and outcome.hold.code), today, (), findings
            )
        assert [fault for document in run.documents for fault in faults_in(document)] == []
    assert findings.report({}, []).table("differences").rows == []


def test_an_unbilled_fact_is_a_difference_unless_the_point_is_due():
    run = given(b.signed(), b.monthly_readings("2026-01", 100))
    owed = "The facts call for an invoice of 123.00 zł for 2026-01-01 to 2026-01-31, and there is none."
    assert audited(run, "2026-02-02") == ([owed], [])
    assert audited(run, "2026-02-02", Standing(is_due=True)) == ([], ["due"])


def test_a_correction_of_today_hides_no_difference():
    run = corrected().send(b.reading("2026-01-31", 1080, at="2026-02-11"))
    (difference,), _ = audited(run, "2026-02-11")
    assert "12.30 zł less than was billed" in difference
    assert audited(run, "2026-02-11", Standing(is_settled=False)) == ([], ["waiting"])


def test_a_hold_is_a_difference_only_where_the_fleet_and_the_facts_disagree():
    held = given(b.signed(), b.reading("2026-01-31", 100))
    assert audited(held, "2026-02-02", Standing(hold_code="no_opening_reading")) == ([], ["held"])
    assert "and the fleet does not" in audited(held, "2026-02-02")[0][0]
    assert "give no cause" in audited(corrected(), "2026-02-12", Standing(hold_code="implausible"))[0][0]


@pytest.mark.parametrize(
    ("field", "value", "fault"),
    [
        ("gross", Decimal("1.00"), "its lines give -10.00, -2.30 and -12.30"),
        ("vat_summary", (), "Its VAT summary does not follow"),
        ("vat_summary_before", (), "before and after do not follow"),
        ("lines", (), "Its lines bill 0 kWh, its use is 90"),
    ],
)
def test_a_body_that_contradicts_itself_is_caught(field, value, fault):
    assert fault in " ".join(faults_in(corrected().documents[1].model_copy(update={field: value})))


def test_a_correction_must_start_from_the_document_before_it():
    invoice, correction = corrected().documents
    assert list(faults_in_sequence(correction, 1, [invoice])) == []
    assert "is not what FK/2026/000001 says" in next(faults_in_sequence(correction, 2, [invoice, correction]))
    assert "which has 0 before it" in next(faults_in_sequence(correction, 1, []))


def test_numbers_show_gaps_repeats_and_those_never_given_out():
    numbers = Numbers({"FV/2026": range(1, 8), "FK/2026": range(1, 2)})
    assert [numbers.add(f"FV/2026/{serial:06}") for serial in (5, 1, 4)] == [None] * 3
    assert "used twice" in numbers.add("FV/2026/4")
    assert "never given out" in numbers.add("FV/2026/000008")
    assert "no series" in numbers.add("FV/2025/000001")
    gaps = dict(numbers.gaps())
    assert list(gaps) == ["FK/2026/000001", "FV/2026/000002", "FV/2026/000006"]
    assert gaps["FV/2026/000002"].endswith("up to FV/2026/000003.")
