import asyncio
from base64 import b64decode
from datetime import date
from random import Random

from grosz.billing.messages import SENT
from grosz.events.envelope import FILE_SOURCE
from tests.support import builders as b

JANUARY = [b.signed(), *b.monthly_readings("2026-01", 100)]


async def test_a_bad_message_is_rejected_with_its_bytes_and_the_rest_is_billed(fleet):
    bad = [b"\xff\x00{", b"", b.reading("2026-01-15", -1), b.signed(contract="C2", customer=b.customer(name="a\0b"))]
    await fleet.take(bad[:2], JANUARY, bad[2:])
    await fleet.on("2026-02-02")

    rejected = await fleet.said("message.rejected")
    assert [b64decode(each["original_base64"]) for each in rejected] == [b.encoded(each) for each in bad]
    assert [each["reason"].split(":")[0] for each in rejected[2:]] == ["data.registers.total", "data.customer.name"]
    assert [invoice["net"] for invoice in await fleet.said("invoice.issued")] == ["100.00"]


async def test_a_value_that_postgresql_refuses_turns_away_only_its_message(fleet):
    dice = Random(1)
    huge = ["".join(chr(dice.randrange(0x20000, 0x2A000)) for _ in range(256)) for _ in range(4)]
    point, customer = b.gas_point(huge[0], area=huge[1]), b.customer(huge[2], nip=b.NIP)
    await fleet.take(JANUARY, b.signed("gas-business", contract=huge[3], points=[point], customer=customer))
    await fleet.on("2026-02-02")

    assert ["cannot store" in each["reason"] for each in await fleet.said("message.rejected")] == [True]
    assert len(await fleet.said("invoice.issued")) == 1


async def test_one_name_with_other_content_is_reported_and_the_first_stands(fleet):
    impostor = b.reading("2026-01-31", 9000) | {"id": JANUARY[-1]["id"]}
    hours = b.load("2026-01-01", "2026-01-01", 5, point=b.ppe(2))
    other_hours = b.load("2026-01-01", "2026-01-01", 6, point=b.ppe(2)) | {"id": hours["id"]}
    await fleet.take(JANUARY, impostor, hours, JANUARY)
    await fleet.take(other_hours, hours)
    await fleet.on("2026-02-02")

    assert ["other content" in each["reason"] for each in await fleet.said("message.rejected")] == [True, True]
    assert [invoice["use"]["kwh"] for invoice in await fleet.said("invoice.issued")] == [100]


async def test_a_repeat_marks_nothing(fleet):
    await fleet.take(JANUARY)
    await fleet.on("2026-02-02")
    await fleet.take(JANUARY)

    assert await fleet.sql("SELECT id FROM due_points UNION ALL SELECT id FROM due_contracts") == []


async def test_a_file_that_is_sent_again_stands_over_the_one_between(fleet):
    right, wrong = (b.reading("2026-01-31", value) | {"source": FILE_SOURCE} for value in (1100, 1200))
    await fleet.take(JANUARY[:2])
    for sent, row in enumerate((right, wrong, right), start=1):
        await fleet.take(row, headers=[(SENT, b"%d" % sent)])
        await fleet.on(date(2026, 2, sent))

    assert await fleet.sql("SELECT net::int FROM documents ORDER BY revision") == [(100,), (100,), (-100,)]


async def test_readings_may_come_before_their_contract(fleet):
    await fleet.take(JANUARY[1:])
    await fleet.on("2026-02-02")
    assert (await fleet.holds())[b.PPE].code == "no_contract"

    await fleet.take(JANUARY[0])
    await fleet.on("2026-02-02")
    assert await fleet.holds() == {}
    assert len(await fleet.said("invoice.issued")) == 1


async def test_workers_that_hold_the_same_messages_store_each_once(fleet):
    messages = [b.reading("2026-01-31", 1, point=b.ppe(serial)) for serial in range(300)]
    await asyncio.gather(*(fleet.take(Random(seed).sample(messages, 300)) for seed in range(4)))

    assert await fleet.sql("SELECT count(*) FROM facts") == [(300,)]
    assert await fleet.queued() == []
