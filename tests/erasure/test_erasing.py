"""`grosz erase` on a real database and real topics."""

import asyncio
import os
import subprocess
from collections import Counter
from decimal import Decimal

import asyncpg
import pytest

from grosz.documents import MailSettings, Postman
from grosz.events import topics
from grosz.fleet.kafka import read_back
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.roles.mailer import Mailer
from grosz.fleet.roles.relay import Relay
from grosz.fleet.steps import intake, recovery
from grosz.fleet.steps.ksef import enrolment, preparation
from grosz.store.ksef import switch
from grosz.store.standing import points
from tests.desk.staging import Desks, carry_out
from tests.erasure import past
from tests.erasure.past import FLAT, FREE_ON, HERS, ZOFIA, batch_of, dump, former, paid, tables_with
from tests.support import builders as b
from tests.support.mail import MailServer
from tests.support.payers import transfer
from tests.support.services import GROSZ

SIGNED = "--by", "anna", "--reason", "The period is over"
HER = ZOFIA["id"]
BAD = [
    b.happened("payment.received", "2026-02-01", contract="ZZ-FLAT", amount="rozwód"),
    b'{"customer": "Zofia \\u017b\\u00f3\\u0142towska", "cut off',
    b'{"about": "someone else"}',
]


async def relay(fleet):
    async with Publisher(fleet.context.services.brokers) as publisher:
        while await Relay(fleet.context, publisher).carry():
            pass


async def published(fleet):
    brokers = fleet.context.services.brokers
    return Batch(
        [m for topic in (topics.INVOICES, topics.NOTIFICATIONS) async for m in read_back.read_all(brokers, topic)], []
    )


async def mail(fleet, server):
    async with server.listening() as port:
        postman = Postman(MailSettings(host="127.0.0.1", port=port, tls="none", first_pause_seconds=0))
        await Mailer(fleet.context, postman).mail_all(await published(fleet))
        await postman.close()


async def register_in_ksef(fleet):
    """Her invoices first, since a correction's XML names its invoice's number."""
    await enrolment.enrol_published(fleet.context, fleet.reader)
    for _ in range(2):
        await preparation.render_due(fleet.context)
        await fleet.sql(
            "UPDATE ksef_documents SET state = 'registered', link = 'https://qr.example/', registered_at = now(), "
            "ksef_number = '9999999999-20260202-' || upper(left(md5(number), 12)) || '-00', is_offline = false "
            "WHERE xml IS NOT NULL AND state = 'waiting'"
        )


async def accounts(command):
    """The sums of the sales, and of each account of the journal by day and kind."""
    sums = Counter()
    for row in (await command.json("report", "--only", "journal"))["journal"]:
        for side in ("debit", "credit"):
            sums[row["date"], row["kind"], row["account"], side] += Decimal(row[side] or 0)
    reports = [await command.json("report", "--month-of", month) for month in ("issue", "period")]
    return sums, [(each["sales"], each["excise"], each["ages"]) for each in reports]


async def standings(command, *arguments, **options):
    rows = (await command.json("erase", *arguments, **options))["customers"]
    return {row["customer"]: (row["state"], row["erasable_from"]) for row in rows}


async def test_nothing_of_her_is_left_or_comes_back_and_the_fleet_stays_right(fleet, fleet_env, command):
    messages = [*past.her_flat(), *past.her_roof(), *past.next_tenant(), *BAD]
    async with fleet.context.transaction() as db:
        await switch.turn_on(db, qr_url="https://qr.example", takes_consumers=False)
    await intake.take_in(fleet.context, batch_of(messages))
    await fleet.on(*past.BILLED_ON)
    async with Desks(fleet_env.database_url) as desks:
        desk = await desks.logged_in()
        for typed in ("zolt", "Zofia Żółtowska nieznana", "NEXT"):
            await desk.get("/contracts", q=typed)
        assert (await desk.get("/documents/FV/2026/000001")).status == 200
        credit = {"kind": "goodwill", "net": "10", "description": "rozwód", "why": "rozwód"}
        await desk.do("credit", {"contract": "ZZ-FLAT"}, credit)
        await desk.preview("amend", {"contract": "ZZ-FLAT"}, {"from": "2026-02-20", "trade_fee": "1", "why": "rozwód"})
        messages += await carry_out(fleet, "2026-06-03")
        for id in ("ZZ-FLAT", "ZZ-ROOF"):
            ((owed,),) = await fleet.sql("SELECT balance FROM contracts WHERE id = $1", id)
            messages.append(b.happened("payment.received", "2026-06-04", contract=id, amount=str(owed)))
            await fleet.take(messages[-1])
        await fleet.on("2026-06-04", FREE_ON)
        await relay(fleet)
        await register_in_ksef(fleet)
        fleet.context.as_of = b.day("2026-06-04")
        await mail(fleet, server := MailServer())
        assert await standings(command) == {HER: ("rejected", FREE_ON), "K2": ("balance", FREE_ON)}
        await command.said("rejected", "--dismiss-all")

        before, sums = await dump(fleet), await accounts(command)
        assert set(tables_with(before, HERS)) >= {
            *("facts", "documents", "notices", "published", "rejections", "ksef_documents", "bank_entries"),
            *("payment_keys", "search_words", "desk_record", "desk_drafts", "supplies", "carried"),
        }
        assert not [word for word in HERS if not tables_with(before, [word])]
        going = {row["what"]: row["count"] for row in (await command.json("erase", HER))["going"]}
        assert (going["contracts"], going["bank entries"], going["rejected messages"]) == (2, 6, 2)
        await command.said("erase", HER, *SIGNED, typed="n\n", status=1)
        assert "name a customer" in await command.said("erase", HER, *SIGNED[:3], "zofia zoltowska asked", status=2)
        assert await dump(fleet) == before

        assert "Erased 1 customer." in await command.said("erase", HER, *SIGNED, typed="y\n")
        assert tables_with(await dump(fleet), HERS) == {}
        assert set(tables_with(await dump(fleet), [past.ROOF])) <= {
            "packs",
            "packs_2026_01",
            "packs_2026_02",
            "packed_names",
        }
        async with fleet.context.pool.acquire() as db:
            assert (await points.load_whole(db, [past.ROOF]))[0].runs == []
        assert await accounts(command) == sums
        (record,) = (await command.json("erase", "--record"))["record"]
        assert (record["erased_by"], record["reason"], record["documents"]) == (*SIGNED[1::2], going["documents"])
        assert len(await fleet.sql("SELECT FROM desk_record")) == len(before["desk_record"])
        assert await fleet.sql("SELECT FROM desk_record WHERE detail = 'NEXT → NEXT'")
        assert await fleet.sql("SELECT count(*) FROM rejections WHERE body <> ''") == [(1,)]

        for path in ("/documents/FV/2026/000001", "/documents/FV/2026/000001.pdf", "/contracts/ZZ-FLAT"):
            assert f"was erased on {FREE_ON}" in (await desk.get(path)).text
    for asked in (("explain", "FV/2026/000001"), ("contract", "ZZ-FLAT")):
        assert f"was erased on {FREE_ON}" in await command.said(*asked, status=2)

    mails = len(server.accepted)
    await intake.take_in(fleet.context, batch_of(messages))
    await recovery.recover(fleet.context, await published(fleet))
    await fleet.sql("DELETE FROM ksef_progress")
    await enrolment.enrol_published(fleet.context, fleet.reader)
    await mail(fleet, server)
    await fleet.on("2033-01-02")
    assert (await fleet.queued(), await fleet.holds(), len(server.accepted)) == ([], {}, mails)
    assert tables_with(await dump(fleet), HERS) == {}
    assert "No difference found" in await command.said("verify")

    # Sent anew under other ids, she is not billed again. The next tenant's March still counts from her last reading.
    await fleet.take(
        [each | {"id": f"new-{n}"} for n, each in enumerate(past.her_flat()) if each["subject"] != FLAT][:1]
    )
    await fleet.take(past.her_transfer("100.00", "2026-02-10", "FV/2026/000001") | {"id": "from another statement"})
    await fleet.take(
        b.reading("2026-03-31", 1140, point=FLAT, at="2033-01-02"),
        b.reading("2026-04-30", 1190, point=FLAT, at="2033-01-02"),
    )
    await fleet.on("2033-01-03")
    assert [(each["from"], each["use"]["kwh"]) for each in await fleet.said("invoice.corrected")] == [
        ("2026-03-01", 80)
    ]
    assert ["was erased" in each["reason"] for each in await fleet.said("message.rejected")] == [True]
    assert tables_with(await dump(fleet), HERS) == {}


async def test_each_who_must_stay_is_told_why_and_is_left_untouched(fleet, command):
    running = b.signed(
        start="2032-12-20", contract="LIVE", customer=b.customer("K2"), points=[b.power_point(b.ppe(20))]
    )
    unread = [each for each in former(6) if each["type"] != "meter.read"]
    await fleet.take(*(former(serial) for serial in (1, 2, 3, 4, 5, 7, 8, 9)), unread, running)
    await fleet.take(paid(1), paid(2), paid(3, day="2027-01-05"), paid(4, "100.00"), paid(5), paid(9))
    await fleet.take(b.happened("complaint.filed", "2032-12-30", contract="C5"))
    await fleet.on("2026-02-02")
    numbers = dict(await fleet.sql("SELECT contract, number FROM documents"))
    await fleet.take(transfer("246.00", "2026-02-10", f"{numbers['C7']} {numbers['C8']}"))
    await fleet.on("2032-12-31")
    assert (await standings(command))["K1"] == ("period", FREE_ON)
    await fleet.on(FREE_ON)
    assert (await standings(command))["K1"] == ("documents", FREE_ON), "its invoice has not left the outbox"
    await relay(fleet)

    expected = {"K1": "erasable", "K4": "balance", "K5": "complaint", "K6": "documents"}
    expected |= dict.fromkeys(("K7", "K8", "K9"), "erasable")
    assert await standings(command) == {"K3": ("period", "2034-01-01")} | {k: (v, FREE_ON) for k, v in expected.items()}
    assert await standings(command, "K2", "K7", status=1) == {"K2": ("running", None), "K7": ("bank", FREE_ON)}
    assert "Nobody was erased" in await command.said("erase", "K1", "K2", *SIGNED, "--yes", status=1)
    assert "No contract names the customer 'K0'" in await command.said("erase", "K0", status=2)
    assert "both --by and --reason" in await command.said("erase", "K1", "--by", "anna", status=2)

    statements = [await command.said("contract", id) for id in ("C2", "LIVE", "C3")]
    assert "Erased 4 customers." in await command.said("erase", "--all", *SIGNED, "--yes")
    assert set(await standings(command)) == {"K3", "K4", "K5", "K6"}
    assert [await command.said("contract", id) for id in ("C2", "LIVE", "C3")] == statements

    await command.said("erase", "K4", "--write-off", *SIGNED, "--yes")
    journal, _ = await accounts(command)
    assert journal[FREE_ON, "write_off", "written_off", "debit"] == 23
    assert (
        sum(
            sum * (1 if side == "debit" else -1)
            for (*_, account, side), sum in journal.items()
            if account == "receivables"
        )
        == 0
    )
    assert "No difference found" in await command.said("verify")

    for statement in (
        *(
            f"{change} {table}"
            for change in ("DELETE FROM", "TRUNCATE")
            for table in ("documents", "notices", "erased_documents", "erased_names")
        ),
        *("UPDATE documents SET kwh = 0", "UPDATE notices SET note = ''", "UPDATE erasures SET reason = ''"),
    ):
        with pytest.raises(asyncpg.IntegrityConstraintViolationError):
            await fleet.sql(statement)


async def test_a_kill_at_the_last_step_changes_nothing_and_a_replay_waits_for_the_erasure(fleet, fleet_env):
    messages = [*former(1), paid(1)]
    await fleet.take(messages)
    await fleet.on("2026-02-02", FREE_ON)
    await relay(fleet)
    before = await dump(fleet)

    async def waiting(count):
        while len(await fleet.sql("SELECT FROM pg_locks WHERE NOT granted")) < count:
            assert erasing.poll() is None
            await asyncio.sleep(0.05)

    for is_killed in (True, False):
        async with fleet.context.transaction() as db:
            await db.execute("SET LOCAL idle_in_transaction_session_timeout = 0; LOCK published IN SHARE MODE")
            erasing = subprocess.Popen([*GROSZ, "erase", "K1", *SIGNED, "--yes"], env=os.environ | fleet_env.variables)
            await waiting(1)
            replay = asyncio.create_task(fleet.take(messages[2:]))
            await waiting(2)
            if is_killed:
                erasing.kill()
        await replay
        assert await asyncio.to_thread(erasing.wait) == (-9 if is_killed else 0)
        if is_killed:
            assert await dump(fleet) == before
    assert await fleet.sql("SELECT FROM facts UNION ALL SELECT FROM documents") == []
