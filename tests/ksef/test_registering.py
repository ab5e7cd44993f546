import asyncio
import gc
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

import asyncpg
import pytest

from grosz import documents
from grosz.fleet.steps.ksef.courier import KsefCourier
from grosz.ksef import client
from grosz.ksef.package import Package
from grosz.ksef.simulator.certificates import self_signed
from grosz.ksef.simulator.mishaps import MISHAPS
from grosz.ksef.transport import KsefTransport
from grosz.store.ksef import numbers, switch
from grosz.store.views import ksef as views
from tests.ksef.office import CORRECTION, FIRST, SECOND, THIRD, published
from tests.support.builders import NIP

CALLS = ("log_in_by_signature", "redeem", "open", "upload", "close", "status", "invoices", "upo")


async def held(office):
    async with office.fleet.pool.acquire() as db:
        return {each.number: (each.code, each.reason) for each in await views.held(db)}


def render_otherwise(monkeypatch):
    render = documents.render_fa3
    monkeypatch.setattr(documents, "render_fa3", lambda *doc, **options: render(*doc, **options) + b"\n")


async def test_businesses_documents_are_registered_and_households_are_not(office):
    await office.issue(published(2, households=1))
    await office.enrol(published(2, households=1))
    await office.work()

    await office.assert_each_registered_once(2)
    assert office.simulator.requests["open"] == 1
    number = office.registered()[SECOND].ksef_number
    async with office.fleet.pool.acquire() as db:
        assert await numbers.by_ksef_number(db, [number]) == {number: (number, SECOND, "C2")}
        with pytest.raises(asyncpg.IntegrityConstraintViolationError):
            await db.execute("UPDATE ksef_documents SET ksef_number = 'another'")


async def test_a_consumers_invoice_goes_by_a_setting_and_its_correction_follows_without_it(office):
    invoice, correction = published(0, households=1, corrected=True)
    await office.switch_on(takes_consumers=True)
    await office.store([invoice])
    await office.enrol([invoice])
    await office.issue([correction])
    await office.work()

    await office.assert_each_registered_once(2)


async def test_older_documents_go_only_when_asked_for(office):
    first, second, correction = published(2, corrected=True)
    await office.store([first, second])
    await office.issue([correction])
    await office.enrol([first, second])
    await office.work()
    assert office.registered().keys() == {CORRECTION}
    assert b"<NrKSeFN>1</NrKSeFN>" in (await office.sql("SELECT xml FROM ksef_documents"))[0][0]

    await office.ask(SECOND, serial=2)
    assert not await office.hand_over_offline()
    await office.work()
    assert office.registered().keys() == {CORRECTION, SECOND}


async def test_a_correction_waits_for_its_invoices_number_and_names_it(office):
    await office.issue(published(corrected=True))
    await office.work()

    await office.assert_each_registered_once(2)
    invoice, correction = (office.registered()[number] for number in (FIRST, CORRECTION))
    assert correction.corrects == invoice.ksef_number
    assert (invoice.is_offline, correction.is_offline) == (True, False)  # Only the correction is of today.


async def test_a_refused_document_blocks_only_its_correction_until_it_is_retried(office, monkeypatch):
    office.simulator.mishaps.refusals[FIRST] = 410
    await office.issue(published(2, corrected=True))
    await office.work()
    assert await office.states() == {FIRST: "refused", SECOND: "registered", CORRECTION: "waiting"}
    assert await held(office) == {
        FIRST: ("410", "The simulator was told to refuse it."),
        CORRECTION: ("invoice_refused", f"It waits for the KSeF number of {FIRST}."),
    }

    refused_hash, (refusal, _) = (await office.row(FIRST)).hash, await office.reports()
    office.simulator.mishaps.refusals.clear()
    render_otherwise(monkeypatch)
    await office.ask(FIRST, attempt=2)
    await office.take(refusal)  # It comes late, and is about the first attempt.
    await office.work()

    await office.assert_each_registered_once(3)
    assert (office.registered()[FIRST].hash, await held(office)) == (refused_hash, {})


async def test_a_refused_file_is_rendered_again_only_when_asked(office, monkeypatch):
    office.simulator.mishaps.refusals[FIRST] = 450
    await office.issue(published())
    await office.work()
    refused_hash = (await office.row(FIRST)).hash
    office.simulator.mishaps.refusals.clear()
    render_otherwise(monkeypatch)

    await office.ask(FIRST, attempt=2, render_again=True)
    await office.work()

    await office.assert_each_registered_once(1)
    assert office.registered()[FIRST].hash != refused_hash


async def test_what_fa3_cannot_hold_is_refused_alone(office):
    first, second = published(2)
    await office.issue([first.replace(b'"vat_rate":"23"', b'"vat_rate":"19"'), second])
    await office.work()

    assert await office.states() == {FIRST: "refused", SECOND: "registered"}
    assert "no field for VAT at 19%" in (await held(office))[FIRST][1]


async def test_whichever_call_is_lost_or_fails_each_is_registered_once(office):
    plans = [(mishap, call) for mishap in ("lost_request", "lost_answer", "garbled_answer") for call in CALLS]
    plans += [(mishap, "") for mishap in MISHAPS]
    bodies, mishaps = published(2 * len(plans)), office.simulator.mishaps
    for n, (mishap, call) in enumerate(plans):
        before = mishaps.happened[mishap]
        mishaps.plan(mishap, call)
        office.restart()
        await office.issue(bodies[2 * n : 2 * n + 2])
        await office.work()
        assert mishaps.happened[mishap] == before + 1, (mishap, call)
    await office.assert_each_registered_once(len(bodies))


async def test_two_workers_that_keep_crashing_register_each_once_in_a_failing_ksef(office, monkeypatch):
    monkeypatch.setattr(client, "MAX_PAGE", 10)
    dice, simulator = Random(1), office.simulator
    simulator.mishaps.chance, simulator.mishaps.dice, simulator.desk.max_invoices = 0.03, dice, 25
    await office.issue(published(60, corrected=True))
    for _ in range(30):
        rival = KsefCourier(office.fleet, office.settings, office.transport)
        await asyncio.gather(office.work(steps=2), rival.step())
        if dice.random() < 0.3:
            office.restart()
    simulator.mishaps.chance = 0
    await office.work()

    await office.assert_each_registered_once(61)
    assert simulator.mishaps.happened.total() > 5
    simulator.offences = 0  # A rival's call may be under way when a block begins.


async def test_a_duplicate_with_our_hash_takes_the_first_number(office, monkeypatch):
    monkeypatch.setattr(client, "MAX_PAGE", 10)
    await office.issue(published(25))
    await office.work()
    before = office.registered()
    await office.lose_all_about_ksef()

    await office.enrol(published(25))
    await office.work()

    await office.assert_each_registered_once(25)
    assert office.registered() == before


@pytest.mark.parametrize(("is_readable", "why"), [(True, "with other content"), (False, "could not be compared")])
async def test_a_duplicate_that_is_not_shown_to_be_ours_is_refused(office, monkeypatch, is_readable, why):
    await office.issue(published())
    await office.work()
    await office.lose_all_about_ksef()
    if is_readable:
        render_otherwise(monkeypatch)
    else:
        office.simulator.desk.sessions.clear()

    await office.enrol(published())
    await office.work()

    code, reason = (await held(office))[FIRST]
    assert (code, why in reason, office.registered()[FIRST].ksef_number in reason) == ("440", True, True)


@pytest.mark.parametrize("seed", range(2))
async def test_a_restored_database_learns_all_from_the_facts_in_any_order(office, seed):
    office.simulator.mishaps.refusals[THIRD] = 450
    await office.issue(published(3, corrected=True))
    await office.hand_over_offline()
    await office.work()
    kept = "SELECT number, state, ksef_number, hash, link, code, attempt FROM ksef_documents ORDER BY number"
    files = "SELECT number, md5(xml), md5(body) FROM ksef_documents JOIN ksef_receipts USING (session) "
    files += "WHERE state = 'registered' ORDER BY number"
    before, reports = (await office.sql(kept), await office.sql(files)), await office.reports()
    opened = office.simulator.requests["open"]
    await office.lose_all_about_ksef()

    for report in Random(seed).sample(reports, len(reports)):
        await office.take(report)
    await office.enrol(published(3, corrected=True))
    await office.work()

    assert (await office.sql(kept), await office.sql(files)) == before
    assert (office.simulator.requests["open"], await office.reports()) == (opened, [])


async def test_xml_that_a_restore_lost_is_never_replaced_by_other_bytes(office, monkeypatch):
    first, second = published(2)
    await office.issue([first])
    await office.work()
    await office.issue([second])
    await office.hand_over_offline()
    reports = await office.reports()
    await office.lose_all_about_ksef()
    render_otherwise(monkeypatch)

    await office.take(*reports)
    await office.work()

    assert await office.sql("SELECT number, state, code, xml FROM ksef_documents ORDER BY number") == [
        (FIRST, "registered", None, None),
        (SECOND, "refused", "xml_changed", None),
    ]


async def test_through_an_outage_copies_go_offline_once_and_are_registered_after_it(office):
    office.simulator.mishaps.is_down = True
    office.fleet.as_of = office.simulator.day = office.simulator.day - timedelta(days=1)
    await office.issue(published())
    await office.work(steps=5)
    async with office.fleet.pool.acquire() as db:
        assert (await switch.read(db)).trouble == "KSeF answered 503"
        assert str((await views.backlog(db)).deadline) == "2026-02-03 00:00:00+01:00"
    assert [await office.hand_over_offline() for _ in range(2)] == [True, False]

    office.simulator.mishaps.is_down = False
    await office.work()

    await office.assert_each_registered_once(1)
    delayed, accepted = (report["data"] for report in await office.reports())
    assert (delayed["link"], accepted["offline"]) == (accepted["link"], True)
    async with office.fleet.pool.acquire() as db:
        assert ((await switch.read(db)).trouble, (await views.backlog(db)).deadline) == (None, None)


async def test_no_copy_goes_offline_without_a_valid_certificate(office):
    await office.issue(published())
    for signer in (None, self_signed(NIP, offline=True, ends_at=datetime.now(UTC) - timedelta(days=1))):
        office.settings = replace(office.settings, offline_signer=signer)
        assert not await office.hand_over_offline()


async def test_what_ksef_keeps_failing_on_is_shown_and_never_given_up(office):
    office.simulator.mishaps.refusals[FIRST] = 550
    await office.issue(published())
    await office.work(steps=25)
    assert (await held(office))[FIRST][0] == "retrying"

    office.simulator.mishaps.refusals.clear()
    await office.work()
    await office.assert_each_registered_once(1)


async def test_a_retry_after_outlives_the_worker(office):
    office.simulator.mishaps.plan("throttled", "open")
    await office.issue(published())
    await office.step()
    made = office.simulator.requests.total()

    async with KsefTransport(office.settings.url, office.simulator.clock) as fresh:
        await KsefCourier(office.fleet, office.settings, fresh).step()
    assert office.simulator.requests.total() == made


async def test_a_database_keeps_to_one_ksef(office):
    await office.issue(published())
    await office.work()
    office.settings = replace(office.settings, qr_url="https://another.invalid")
    with pytest.raises(switch.AnotherKsef):
        await office.switch_on()


async def test_a_package_is_freed_as_soon_as_it_is_sent_or_fails(office):
    office.simulator.mishaps.plan("lost_answer", "upload")
    await office.issue(published())
    gc.collect()
    gc.disable()  # As good as so in a worker, whose collector seldom runs.
    try:
        await office.work()
        assert [each for each in gc.get_objects() if type(each) is Package] == []
    finally:
        gc.enable()
