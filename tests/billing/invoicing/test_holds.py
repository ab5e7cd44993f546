"""A hold stops one point, says why, and lifts when its cause goes or a person frees it."""

import pytest

from grosz.billing import dry_run
from grosz.billing.holds import REMEDIES, HoldCode
from tests.support import builders as b
from tests.support.runs import given, rules_with, shipped

OPENING, CLOSING = b.monthly_readings("2026-01", 100)
LATER = "2026-02-07"
CAUSES = {
    "no_contract": ([OPENING, CLOSING], [b.signed()]),
    "contract_overlap": (
        [b.signed(), b.signed(start="2026-01-20", contract="C2"), OPENING, CLOSING],
        [
            b.signed(start="2026-06-01", contract="C2", at=LATER),
            b.happened("contract.terminated", LATER, reason="notice"),
        ],
    ),
    "no_opening_reading": ([b.signed(), CLOSING], [OPENING]),
    "reading_backwards": (
        [b.signed(), OPENING, b.reading("2026-01-31", 999)],
        [b.reading("2026-01-31", 1100, at=LATER)],
    ),
    "meter_changed": (
        [b.signed(), OPENING, b.reading("2026-01-31", 5, meter="M2")],
        [b.reading("2026-01-31", 1100)],
    ),
    "readings_overdue": ([b.signed(), OPENING], [CLOSING]),
    "price_missing": ([b.signed("market-price"), OPENING, CLOSING], b.quotes("2026-01", 400)),
    "heat_value_missing": (
        [b.signed("gas-business"), *b.monthly_readings("2026-01", 9, point=b.PZO)],
        [b.heat("2026-01")],
    ),
    "tariff_missing": (
        [b.signed(points=[b.power_point(operator="stoen")], comprehensive=True, at="2025-12-01"), OPENING, CLOSING],
        [b.signed(at=LATER)],
    ),
}


@pytest.mark.parametrize("code", CAUSES)
def test_a_hold_stops_one_point_and_lifts_itself(code):
    cause, remedy = CAUSES[code]
    other = b.ppe(9)
    run = given(
        cause, b.signed(contract="C9", points=[b.power_point(other)]), b.monthly_readings("2026-01", 5, point=other)
    )
    assert (run.on("2026-02-06").held, run.nets) == ([code], ["5.00"])
    assert (run.send(remedy).on(LATER).held, len(run.documents)) == ([], 2)


def test_every_hold_has_a_remedy():
    assert REMEDIES.keys() == set(HoldCode.__args__)


def test_a_point_with_nothing_due_is_not_held():
    assert given(b.signed("market-price")).on("2026-02-05").held == []


def test_earlier_periods_are_billed_and_later_ones_wait_their_turn():
    quotes = [*b.quotes("2026-01", 400), *b.quotes("2026-03", 400)]
    run = given(b.signed("market-price"), quotes, b.monthly_readings("2026-01", 1, 1, 1)).on("2026-04-01")
    assert (run.periods, run.held) == ([("2026-01-01", "2026-01-31", 1)], ["price_missing"])


@pytest.mark.parametrize(
    ("used", "terms", "held"),
    [
        ([16260], {}, False),
        ([16261], {}, True),
        ([16261], {"customer": b.customer(nip=b.NIP)}, False),
        ([310, 2800], {}, False),
        ([310, 2801], {}, True),
        ([31, 1000], {}, False),
        ([31, 1001], {}, True),
        ([310, 28, 3100], {}, False),
    ],
)
def test_a_bill_is_implausible_over_20000_zloty_or_ten_times_the_highest_use(used, terms, held):
    run = given(b.signed(**terms), b.monthly_readings("2026-01", *used)).on("2026-04-01" if used[2:] else "2026-03-01")
    assert ("implausible" in run.held) == held
    assert len(run.documents) == len(used) - held


@pytest.mark.parametrize(("months", "held"), [(11, []), (12, ["implausible"])])
def test_gas_is_judged_only_against_a_whole_year(months, held):
    first = b.Month.parse("2026-01") - months
    heat = [b.heat(str(first + n)) for n in range(months + 1)]
    readings = b.monthly_readings(str(first), *[5] * months, 500, point=b.PZO)
    assert given(b.signed("gas-business", first.first), heat, readings).on("2026-02-01").held == held


@pytest.mark.parametrize(
    ("release", "is_freed"),
    [
        (b.released("implausible", "2026-02-02"), True),
        (b.released("implausible", "2026-02-02", period_to="2026-01-31", gross="24600.00"), True),
        (b.released("implausible", "2026-02-02", gross="24600.01"), False),
        (b.released("implausible", "2026-01-20"), False),
        (b.released("approval_needed", "2026-02-02"), False),
    ],
)
def test_a_release_frees_the_bill_that_it_is_for_and_is_recorded_on_it(release, is_freed):
    run = given(b.signed(), b.monthly_readings("2026-01", 20000), release).on("2026-02-01", "2026-02-02")
    assert [document.released[0].by for document in run.documents] == ["clerk"] * is_freed


@pytest.mark.parametrize("later", [b.reading("2026-02-28", 41000), b.reading("2026-01-31", 91000, at="2026-03-01")])
def test_a_release_does_not_free_what_comes_after_it(later):
    run = given(b.signed(), b.monthly_readings("2026-01", 20000), b.released("implausible", "2026-02-02"), later)
    assert (run.on("2026-02-02", "2026-03-01").nets, run.held) == (["20000.00"], ["implausible"])


def test_use_too_large_for_any_ledger_is_never_billed():
    absurd = b.reading("2026-01-31", 10**12 - 1, multiplier=10**7 - 1)
    run = given(b.signed(customer=b.customer(nip=b.NIP)), OPENING, absurd, b.released("implausible", "2026-02-01"))
    assert (run.on("2026-02-01").held, run.documents) == (["implausible"], [])


def quote_lowered_after_billing(points):
    ids = [b.ppe(n) for n in range(points)]
    run = given(
        [b.signed("market-price", contract=id, points=[b.power_point(id)]) for id in ids],
        [reading for id in ids for reading in b.monthly_readings("2026-01", 100, point=id)],
        b.quotes("2026-01", 400),
        b.quote("2026-01", "2025-11-17", 300, at="2026-02-02"),
        rules=rules_with(correction_limit=3),
    )
    return run.on("2026-02-01", "2026-02-02")


def test_a_change_within_the_limit_corrects_at_once():
    assert quote_lowered_after_billing(3).nets[3:] == ["-2.12"] * 3


def test_a_change_over_the_limit_waits_for_approval():
    run = quote_lowered_after_billing(4)
    assert (run.nets[4:], run.held) == ([], ["approval_needed"] * 4)
    assert "BASE_M-01-26=402.80" in run.holds[b.PPE].reason
    approval = b.event("change.approved", "BASE_M-01-26=402.80", "2026-02-03", {"by": "clerk", "reason": "checked"})
    assert (run.send(approval).on("2026-02-03").nets[4:], run.held) == (["-2.12"] * 4, [])


def test_releasing_one_point_does_not_let_the_rest_of_a_large_change_through():
    run = (
        quote_lowered_after_billing(4).send(b.released("approval_needed", "2026-02-03")).on("2026-02-03", "2026-02-04")
    )
    assert (run.nets[4:], run.held) == (["-2.12"], ["approval_needed"] * 3)


@pytest.mark.parametrize(
    ("day", "value", "held"),
    [("2029-01-31", 1110, []), ("2029-02-01", 1110, ["approval_needed"]), ("2029-02-01", 1090, [])],
)
def test_raising_a_charge_over_three_years_old_waits_for_a_person(day, value, held):
    end = b.happened("contract.terminated", "2026-01-31", reason="moved", last_day="2026-01-31")
    run = given(b.signed(), end, OPENING, CLOSING, b.reading("2026-01-31", value, at=day)).on("2026-02-01", day)
    assert (run.held, len(run.documents)) == (held, 2 - len(held))


def test_a_contract_whose_offer_left_the_rulebook_is_held_for_its_tariff():
    run = given(b.signed(), OPENING, CLOSING)
    run.rules = shipped().model_copy(update={"offers": {}})
    assert run.on("2026-02-01").held == ["tariff_missing"]


@pytest.mark.parametrize(("step", "billed"), [("reconcile_point", 1), ("review_contract", 2)])
def test_a_fault_in_one_point_or_contract_holds_it_alone_and_is_tried_again(step, billed, monkeypatch):
    sound, other = getattr(dry_run, step), b.ppe(9)

    def faulty(subject, *rest):
        if getattr(subject, "file", subject).id in (b.PPE, "C1"):
            raise KeyError("Odbiorca Testowy")
        return sound(subject, *rest)

    run = given(b.signed(), OPENING, CLOSING, b.signed(contract="C9", points=[b.power_point(other)]))
    with monkeypatch.context() as patch:
        patch.setattr(dry_run, step, faulty)
        run.send(b.monthly_readings("2026-01", 5, point=other)).bill(b.day("2026-02-01"))
    assert (list(run.holds), run.held, len(run.documents)) == ([b.PPE], ["internal_error"], billed)
    assert "KeyError" in run.holds[b.PPE].reason
    assert "Odbiorca" not in run.holds[b.PPE].reason
    assert (run.on("2026-02-02").held, len(run.documents)) == ([], 2)
