"""What holds for any history. `GROSZ_TEST_SEEDS=500` searches further."""

import json
import os
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from random import Random

import pytest

from grosz.billing.day import BillingDay
from grosz.billing.invoicing.totals import totals, vat_summary
from grosz.billing.ledger import BilledPeriod
from grosz.billing.reconcile import reconcile_point
from grosz.billing.review import review_contract
from grosz.dates import DAY, day_of_quarter
from grosz.events.invoices import Correction
from tests.billing.lazy_run import LazyRun, fed_in_batches, known_on
from tests.support.histories import SPAN, random_history
from tests.support.runs import Billing, given, rules_with

SEEDS = range(int(os.environ.get("GROSZ_TEST_SEEDS", "6")))
RULES = rules_with(payments_are_fed=True)
pytestmark = pytest.mark.parametrize("seed", SEEDS, scope="module")


@pytest.fixture(scope="module")
def history(seed):
    return random_history(seed)


@pytest.fixture(scope="module")
def run(history):
    return given(history.messages, rules=RULES).on(*history.days)


def final_documents(run):
    return [billed.latest for point in run.points.values() for billed in point.ledger]


def test_order_repeats_and_batch_boundaries_never_change_the_output(run, history, seed):
    assert fed_in_batches(Billing(RULES), history, Random(seed), early_percent=50).output == run.output


def test_looking_only_where_the_core_says_gives_the_same_output(run, history, seed):
    lazy = fed_in_batches(LazyRun(RULES), history, Random(seed), early_percent=3 * (seed % 2))
    assert lazy.output == run.output
    assert lazy.holds == run.holds
    assert lazy.skipped


def test_nothing_is_owed_before_the_wake_day_unless_a_fact_arrives(history, seed):
    dice, run, sent = Random(seed), Billing(RULES), 0
    for day in sorted(dice.sample(history.days, 5)):
        known = [message for message in history.messages if known_on(message) <= day]
        run.send(known[sent:]).on(day)
        sent, today = len(known), BillingDay(RULES, run.market_facts, day)

        @cache
        def eve_of(wake_on, day=day):
            return BillingDay(RULES, run.market_facts, min(wake_on - DAY, day + timedelta(days=200)))

        for id, outcome in run.outcomes.items():
            assert outcome.wake_on > day
            later = reconcile_point(run.points[id], eve_of(outcome.wake_on))
            assert not later.documents
            assert not later.withheld
            assert (later.hold and later.hold.code) == (outcome.hold and outcome.hold.code)
        for books in map(run.books, run.contracts):
            wake_on = review_contract(books, [], today).wake_on
            assert wake_on > day
            assert not review_contract(books, [], eve_of(wake_on)).notices


def test_billing_a_day_again_issues_nothing(run, history):
    twice = given(history.messages, rules=RULES).on(*sorted(history.days * 2))
    assert twice.output == run.output


def test_an_invoice_and_its_corrections_add_up_to_its_last_lines(run):
    sums = defaultdict(lambda: (0, 0, 0))
    for document in run.documents:
        first = document.corrects if isinstance(document, Correction) else document.number
        sums[first] = tuple(map(sum, zip(sums[first], (document.net, document.vat, document.gross), strict=True)))
    ledger = [billed for point in run.points.values() for billed in point.ledger]
    assert sums == {billed.number: totals(vat_summary(billed.latest.lines)) for billed in ledger}


def test_an_invoice_and_its_corrections_equal_a_first_billing_with_all_the_facts(run, history):
    """Where late facts made other periods, the fresh run is given those periods with nothing billed in them."""
    fresh = given(history.messages, rules=RULES)
    for id, contract in run.contracts.items():
        fresh.contracts[id].notices.update(contract.notices)  # The time to object runs from the notice.
    fresh.on(history.days[-1])

    def amounts(documents):
        return {
            (d.contract, d.point, d.period): sum(line.net for line in d.lines if not line.charge) for d in documents
        }

    corrected, first = amounts(final_documents(run)), amounts(fresh.documents)
    same_periods = corrected.keys() & first.keys()
    assert same_periods
    assert {key: corrected[key] for key in same_periods} == {key: first[key] for key in same_periods}

    for id, point in run.points.items():
        blanks = (billed.latest.model_copy(update={"lines": (), "readings": ()}) for billed in point.ledger)
        fresh.points[id].ledger = [BilledPeriod.after(blank, None) for blank in blanks]
    assert amounts(final_documents(fresh.on(history.days[-1]))) == corrected


def supplies(run):
    today = BillingDay(RULES, run.market_facts, SPAN.last + timedelta(days=100))
    return {id: file.read(today)[0] for id, file in run.contracts.items()}


def test_every_day_of_supply_is_billed_exactly_once(run):
    assert not run.holds
    billed = Counter(
        (past.contract, point.id, day)
        for point in run.points.values()
        for past in point.ledger
        if past.supplied
        for day in past.supplied.each_day()
    )
    contracts = [contract for contract in supplies(run).values() if contract.supply]
    assert billed == Counter(
        (c.id, point, day) for c in contracts for point in c.point_ids for day in c.supply.each_day()
    )


def test_every_months_fee_is_billed_exactly_once(run):
    charged = defaultdict(list)
    for document in final_documents(run):
        for line in (line for line in document.lines if line.unit == "month"):
            owner = None if line.code.endswith("_fee") else document.point
            charged[document.contract, owner, line.code] += line.period.months()
            assert line.quantity == len(list(line.period.months())) or "days" in line.facts
    assert all(len(months) == len(set(months)) for months in charged.values())
    for contract in (contract for contract in supplies(run).values() if contract.supply):
        always = {"indexed": [(None, "trade_fee"), (None, "origin_fee")], "fixed": [(None, "trade_fee")]}
        fees = always.get(contract.signing.offer, [])
        fees += [(point, "subscription") for point in contract.point_ids if contract.commodity == "gas"]
        fees += [(point, "distribution.fixed") for point in contract.point_ids if contract.signing.comprehensive]
        for fee in fees:
            assert sorted(charged[contract.id, *fee]) == list(contract.supply.months())


def test_every_passed_through_charge_is_billed_exactly_once(run, history):
    contracts, events = supplies(run), map(json.loads, history.messages)
    sent = [
        f"test#{e['id']}" for e in events if e["type"] == "charge.passed_through" and contracts[e["subject"]].supply
    ]
    assert sorted(line.charge for d in final_documents(run) for line in d.lines if line.charge) == sorted(sent)


def test_every_unit_on_a_register_is_billed_exactly_once(run, history):
    """Where supply runs to the history's end, the lines add up to each meter's last reading less its first."""
    dials = defaultdict(dict)
    for event in (event for event in map(json.loads, history.messages) if event["type"] == "meter.read"):
        dials[event["subject"], event["data"]["meter"]][event["data"]["date"]] = event["data"]["registers"]
    moved = Counter()
    for (point, _), read in dials.items():
        first, last = read[min(read)], read[max(read)]
        moved[point] += sum((int(last[zone]) - int(first[zone])) % 10_000 for zone in first)
    for point, units in moved.items():
        billed = [past for past in run.points[point].ledger if past.supplied]
        for document in (past.latest for past in billed):
            on_lines = sum(line.quantity for line in document.lines if line.code in ("energy", "gas"))
            assert on_lines == document.use.kwh
            assert not document.use.wk or abs(on_lines - document.use.m3 * document.use.wk) <= Fraction(1, 2)
        if any(past.supplied.last == SPAN.last for past in billed):
            assert sum(past.latest.use.m3 or past.kwh for past in billed) == units


def test_every_watt_hour_of_an_interval_meter_is_billed_exactly_once(run, history):
    quarters = defaultdict(dict)
    for event in (event for event in map(json.loads, history.messages) if event["type"] == "meter.intervals"):
        data = event["data"]
        start, step = int(datetime.fromisoformat(data["start"]).timestamp()) // 900, data["minutes"] // 15
        for n, wh in enumerate(data["wh"]):
            if wh is not None:
                quarters[event["subject"]] |= {start + n * step + part: wh * 4 // step for part in range(step)}
    for point, fourths in quarters.items():
        daily = Counter()
        for quarter, value in fourths.items():
            daily[day_of_quarter(quarter)] += value
        for billed in (billed for billed in run.points[point].ledger if billed.supplied):
            measured = Fraction(sum(daily[day] for day in billed.supplied.each_day()), 4000)
            on_lines = sum(int(line.quantity) for line in billed.latest.lines if line.code == "energy")
            assert abs(on_lines - measured) <= Fraction(len(billed.latest.use.zones), 2)


def test_numbers_run_from_one_without_gaps_in_each_series_and_year(run):
    serials = defaultdict(list)
    for document in run.documents:
        series, year, serial = document.number.split("/")
        assert (series, int(year)) == ("FK" if isinstance(document, Correction) else "FV", document.issue_date.year)
        serials[series, year].append(int(serial))
    assert all(issued == list(range(1, len(issued) + 1)) for issued in serials.values())
    assert len({event.id for event in run.output}) == len(run.output)
