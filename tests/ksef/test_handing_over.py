import json

import pytest

from grosz.cli.ksef.audit import audit_ksef
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.fleet.steps.ksef import handover
from grosz.reports.audit import Findings
from tests.ksef.office import CORRECTION, DAY, FIRST, SECOND, THIRD, delivery, facts, published
from tests.support.runs import given


async def handed(office, bodies):
    async with office.fleet.transaction() as db:
        due = await handover.handovers(db, [(delivery(body), read_published(body)) for body in bodies])
    return [(each.event.data.number, each.ksef and each.ksef.type, each.is_first) for each in due]


async def news(office):
    await office.take(*await office.reports())
    return await office.review("C1", "C2", "C3")


async def differences(office):
    findings = Findings()
    async with office.fleet.transaction() as db:
        await audit_ksef(db, findings)
    return [(number, what) for _, number, what in findings.report({}, []).table("differences").rows]


async def test_a_businesss_copy_waits_for_its_number_and_nothing_else_does(office):
    older, business, household = published(2, households=1)
    await office.store([older])
    await office.switch_on()
    await office.store([business, household])

    assert await handed(office, [older, business, household]) == [(FIRST, None, True), (THIRD, None, True)]
    await office.ask(FIRST)
    await office.work()
    told = await news(office)
    assert await handed(office, told) == [(FIRST, "invoice.registered", False), (SECOND, "invoice.registered", True)]


async def test_an_offline_copy_is_the_first_and_a_replay_of_it_keeps_the_number(office):
    await office.issue(published())
    await office.hand_over_offline()
    delayed = await news(office)
    assert await handed(office, delayed) == [(FIRST, "invoice.registration_delayed", True)]

    await office.work()
    assert await handed(office, await news(office)) == [(FIRST, "invoice.registered", False)]
    assert await handed(office, delayed) == [(FIRST, "invoice.registered", True)]


async def test_news_of_an_unknown_document_waits_only_for_recovery(office):
    await office.issue(published())
    await office.work()
    told = [body.replace(b"/000001", b"/000009") for body in await news(office)]
    with pytest.raises(handover.NotRecoveredYet):
        await handed(office, told)

    await office.sql("INSERT INTO progress VALUES ($1, 0, 1)", topics.INVOICES)
    assert await handed(office, told) == []


async def test_the_dry_run_tells_the_same_from_the_same_facts_and_each_thing_once(office):
    office.simulator.mishaps.refusals[SECOND] = 450
    await office.issue(published(2, corrected=True))
    await office.hand_over_offline()
    await office.work()
    told, reports = await news(office), await office.reports()
    again = [report | {"id": f"again-{report['id']}"} for report in reports]

    run = given(facts(2, corrected=True), again, reports[::-1]).on("2026-02-01", DAY, "2026-02-03")

    assert sorted(event.body for event in run.output if b'"invoice.regist' in event.body) == sorted(told)
    assert [(each["type"].removeprefix("invoice."), each["data"]["number"]) for each in map(json.loads, told)] == [
        ("registration_delayed", FIRST),
        ("registered", FIRST),
        ("registered", CORRECTION),
        ("registration_delayed", SECOND),
        ("registration_failed", SECOND),
    ]


async def test_the_audit_finds_each_kind_of_damage(office):
    *enrolled, left_out = published(6)
    await office.issue(enrolled)
    await office.work()
    report, *_ = await office.reports()
    await office.take(*await office.reports())
    assert await differences(office) == []

    await office.store([left_out])
    await office.sql("UPDATE ksef_documents SET xml = '<other/>' WHERE number = $1", SECOND)
    await office.sql("UPDATE ksef_documents SET session = 'other' WHERE number = $1", THIRD)
    await office.take(
        report | {"id": "a", "data": report["data"] | {"ksef_number": "5265877635-20250826-0100001AF629-AF"}},
        report | {"id": "b", "data": report["data"] | {"number": "FV/2026/000099"}},
    )

    assert {(number[-2:], " ".join(what.split()[:3])) for number, what in await differences(office)} == {
        ("01", "grosz/ksef#a registers it"),
        ("01", "Another document has"),
        ("02", "Its stored XML"),
        ("03", "No UPO of"),
        ("06", "It is a"),
        ("99", "A KSeF fact"),
        ("99", "Another document has"),
    }
