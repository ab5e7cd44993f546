"""A short run of the harness, and proof that its checker can fail."""

import asyncio
import json
import logging
from dataclasses import replace

import pytest

from tests.faults import checker
from tests.faults.mischief import AT_A_COMMIT, FAILOVERS, ON_SINGLE_SERVERS
from tests.faults.trial import BILLING, INTAKE, Plan, Trial

_MAY_MISS = {"kill_reader_of_new_facts", "lose_acknowledgement"}


def run(plan, folder):
    logging.disable()  # The harness's own Kafka clients complain of every fault.
    try:
        trial = Trial(plan, folder, print)
        return trial, asyncio.run(trial.run())
    finally:
        logging.disable(logging.NOTSET)


@pytest.fixture(scope="module")
def short_run(tmp_path_factory):
    plan = Plan(faults=40, seed=1, sites=5, days=3, at_any_time=len(ON_SINGLE_SERVERS))
    return run(plan, tmp_path_factory.mktemp("faults"))


def test_faults_lose_nothing_and_double_nothing(short_run):
    trial, broken = short_run
    assert broken == {}
    assert trial.struck.total() >= trial.plan.faults
    assert {kind for kind, *_ in trial.struck} >= {*AT_A_COMMIT, *ON_SINGLE_SERVERS} - _MAY_MISS
    assert trial.upstream.aborted
    assert trial.left_open
    assert {kind for kind, *_ in trial.evidence.rows["losses"]} == {"rewound", "unread"}
    assert all(trial.evidence.rows[table] for table in ("documents", "notices", "rejections", "mailings", "ksef"))


def test_a_lost_leader_and_a_promoted_standby_lose_nothing(tmp_path):
    plan = Plan(2, seed=2, sites=3, days=2, at_any_time=2, kinds=FAILOVERS, crews=(INTAKE, BILLING), is_replicated=True)
    trial, broken = run(plan, tmp_path)
    assert broken == {}
    assert set(trial.struck) == {(kind,) for kind in FAILOVERS}
    assert trial.evidence.rows["documents"]


def test_the_checker_catches_offsets_that_are_committed_before_the_write(tmp_path):
    crews = (("readings",), ("quotes", "contracts", "biller", "clock", "relay"))
    kinds = ("kill_reader_of_new_facts",)
    plan = Plan(1, seed=1, sites=5, days=2, at_any_time=1, crews=crews, kinds=kinds, trap_seconds=60, is_planted=True)
    _, broken = run(plan, tmp_path)
    assert "every valid message is stored" in broken


def _with_rows(evidence, **tables):
    return replace(evidence, rows=evidence.rows | tables)


def _without_invoice(evidence, body):
    return replace(evidence, records=[record for record in evidence.records if record[3] != body])


def _with_record(evidence, topic, body):
    return replace(evidence, records=[*evidence.records, (topic, 0, 10**6, body)])


def _again(evidence, events, **fields):
    event = next(iter(events.values()))
    return _with_record(evidence, "billing.invoices", json.dumps(event | fields).encode())


def _first_invoice(evidence):
    return next(body for body, event in evidence.documents.items() if event["data"]["number"].endswith("/000001"))


DAMAGE = {
    "every valid message is stored": lambda e: _with_rows(e, facts=e.rows["facts"][1:]),
    "nothing aborted or poisonous is stored": lambda e: _with_rows(e, facts=[*e.rows["facts"], ("aborted", "1")]),
    "exactly the bad messages are rejected": lambda e: _with_record(e, "billing.readings", b"?"),
    "exactly what kafka lost is on record": lambda e: _with_rows(
        e, losses=e.rows["losses"] + [("rewound", "billing.quotes", 9)]
    ),
    "each period comes to the amounts of a clean run": lambda e: _again(e, e.documents, id="other"),
    "no fault causes a correction": lambda e: _again(e, e.documents, id="other"),
    "numbers have no gap or repeat": lambda e: _without_invoice(e, _first_invoice(e)),
    "rows and topics hold the same bytes": lambda e: _with_rows(e, documents=e.rows["documents"][1:]),
    "repeats on a topic are identical": lambda e: _again(e, e.documents),
    "each notice is issued once": lambda e: _again(e, e.notices, id="other"),
    "prices end as in a clean run": lambda e: replace(e, records=[r for r in e.records if r[0] != "billing.prices"]),
    "every document is printed": lambda e: replace(e, files={name for name in e.files if "000001.pdf" not in name}),
    "every mail is sent": lambda e: _with_rows(e, mailings=[]),
    "each delivered price is reported once and no fault fails one": lambda e: _with_rows(e, mail_reports=[]),
    "each business document is registered once": lambda e: replace(e, ksef=[*e.ksef, e.ksef[0]]),
    "each registration is told once and kept with its xml and upo": lambda e: _with_rows(e, ksef=e.rows["ksef"][1:]),
    "each correction names its invoices ksef number": lambda e: replace(e, ksef=[(*x[:3], "?") for x in e.ksef]),
    "each payment is booked once to its contract": lambda e: _with_rows(e, bookings=e.rows["bookings"] * 2),
    "every grosz of the bank is somewhere": lambda e: _with_rows(e, bookings=e.rows["bookings"][1:]),
    "each credit is used as in a clean run": lambda e: _again(e, e.documents, id="other"),
    "the backlog is drained": lambda e: _with_rows(e, progress=[]),
    "logs are json and name nobody": lambda e: replace(e, log=[json.dumps({"time": "", "url": e.password})]),
}


@pytest.mark.parametrize("promise", [check.__name__.replace("_", " ") for check in checker.CHECKS])
def test_each_check_fails_on_damaged_evidence(short_run, promise):
    assert promise in checker.judge(DAMAGE[promise](short_run[0].evidence))
