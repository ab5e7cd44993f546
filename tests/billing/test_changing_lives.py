"""What holds however a contract is amended, and whatever is voided. `GROSZ_TEST_SEEDS=10000` searches further."""

import os
from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.reports.arithmetic import faults_in
from tests.billing.lazy_run import LazyRun, fed_in_batches
from tests.support.builders import encoded
from tests.support.histories import History
from tests.support.lives import billing_days, random_life, steady_market
from tests.support.runs import given, shipped

pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("GROSZ_TEST_SEEDS", "25"))), scope="module")
MARKET = steady_market()


@pytest.fixture(scope="module")
def life(seed):
    return random_life(seed)


@pytest.fixture(scope="module")
def run(life, seed):
    return given(MARKET, life.facts, life.mistakes).on(*billing_days(seed))


@pytest.fixture(scope="module")
def clean(life, seed):
    """Billed once, at the end, with no mistake."""
    return given(MARKET, life.facts).on(billing_days(seed)[-1])


def final_lines(run):
    return [(id, line) for id, point in run.points.items() for billed in point.ledger for line in billed.latest.lines]


def quantities(run):
    """What was billed at each price."""
    found = Counter()
    for point, line in final_lines(run):
        found[point, line.code, line.unit_price] += line.quantity
    return {key: round(quantity, 4) for key, quantity in found.items()}


def test_late_and_voided_facts_end_at_the_totals_of_the_final_facts(run, clean):
    assert not run.holds
    assert not clean.holds
    assert not clean.said("notice.request_refused")
    assert quantities(run) == quantities(clean)
    billed, due = (sum(document.net for document in each.documents) for each in (run, clean))
    assert billed == sum(line.net for _, line in final_lines(run))
    # A period that a mistake cut stays cut, and each line is rounded on its own.
    assert abs(billed - due) <= Decimal("0.005") * len(final_lines(run) + final_lines(clean))


def test_an_amendment_never_changes_an_amount_before_its_day(life, clean, seed):
    last = life.amendments[-1]
    since = date.fromisoformat(last["data"]["from"])
    without = given(MARKET, [fact for fact in life.facts if fact is not last]).on(billing_days(seed)[-1])

    def before(run):
        return {(d.point, d.period): d.lines for d in run.documents if d.last < since - date.resolution}

    def fees_due(run):
        lines = (line for _, line in final_lines(run) if line.code.endswith("_fee"))
        return {
            (line.code, month, line.unit_price)
            for line in lines
            for month in line.period.months()
            if month.first < since
        }

    assert before(without).items() <= before(clean).items()
    assert fees_due(without) <= fees_due(clean)


def test_each_day_is_billed_once_and_each_months_fee_is_charged_once(run, seed):
    contract, _ = run.contracts["L0"].read(BillingDay(shipped(), run.market_facts, billing_days(seed)[-1]))
    for id in contract.point_ids:
        supply = [day for days in SuppliedPoint(contract, id).supply for day in days.each_day()]
        assert (
            sorted(day for past in run.points[id].ledger if past.supplied for day in past.supplied.each_day()) == supply
        )
    charged = Counter(
        (None if line.code.endswith("_fee") else point, line.code, month)
        for point, line in final_lines(run)
        for month in (line.period.months() if line.unit == "month" else ())
    )
    assert set(charged.values()) <= {1}
    for month in contract.supply.months():
        if contract.on(max(month.first, contract.start)).offer_id in ("fixed", "indexed"):
            assert charged[None, "trade_fee", month] == 1


def test_every_document_agrees_with_itself(run):
    assert [fault for document in run.documents for fault in faults_in(document)] == []


def test_looking_only_where_the_core_says_gives_the_same_output(run, life, seed):
    history = History([encoded(event) for event in (*MARKET, *life.facts, *life.mistakes)], billing_days(seed))
    lazy = fed_in_batches(LazyRun(), history, Random(seed), early_percent=5 * (seed % 2))
    assert lazy.output == run.output
