"""A record that cannot be decoded comes out alone, with its place and its cause."""

from random import Random

import pytest
from aiokafka.consumer.fetcher import READ_COMMITTED
from aiokafka.record.default_records import DefaultRecordBatchBuilder

from grosz.billing.messages import PROBLEM
from grosz.events import topics
from grosz.fleet.kafka.decoding import Fetched, Unpacker
from grosz.fleet.roles import contracts, readings
from tests.support import builders as b
from tests.support.broker import UNDECODABLE, send_undecodable, soon, spoil_headers, with_checksum, working


def batch_at(base, names, *, codec=0):
    builder = DefaultRecordBatchBuilder(2, codec, 0, -1, -1, -1, 2**20)
    for step, name in enumerate(names):
        builder.append(step, 1000 + step, b"key", b"value %d" % (base + step) * 20, [(name, b"1")])
    return base.to_bytes(8) + bytes(builder.build())[8:]


def unpacked(raw, start=0):
    records = Unpacker(
        type("Place", (), {"topic": "t", "partition": 0}), Fetched(raw), [], start, None, None, True, READ_COMMITTED
    )
    return list(records), records.next_fetch_offset


def problems(records):
    return {record.offset: said.decode() for record in records if (said := dict(record.headers).get(PROBLEM))}


@pytest.mark.parametrize("seed", range(20))
def test_only_the_records_with_a_bad_header_differ_from_a_sound_fetch(seed):
    dice = Random(seed)
    names, start = dice.choices(["fine", UNDECODABLE], k=12), dice.randrange(4)
    batches = [batch_at(base, names[base : base + 4]) for base in (0, 4, 8)]
    sound, _ = unpacked(b"".join(batches), start)

    records, reached = unpacked(b"".join(map(spoil_headers, batches)) + batches[0][: dice.randrange(60)], start)

    assert [(r.offset, r.timestamp, r.key, r.value) for r in records] == [
        (r.offset, r.timestamp, r.key, r.value) for r in sound
    ]
    assert set(problems(records)) == {at for at in range(start, 12) if names[at] == UNDECODABLE}
    assert reached == 12


@pytest.mark.parametrize("codec", range(5))
def test_a_damaged_batch_is_rejected_record_by_record_and_the_next_is_read(codec):
    before, batch, after = (batch_at(base, ["fine"] * 3, codec=codec) for base in (0, 3, 6))
    for damaged in (batch[:-1] + bytes([batch[-1] ^ 1]), with_checksum(batch[:61] + b"\xff" * (len(batch) - 61))):
        records, _ = unpacked(before + damaged + after)

        assert [record.offset for record in records] == list(range(9))
        assert set(problems(records)) == {3, 4, 5}


async def test_agents_and_the_batch_loop_reject_such_a_record_and_store_its_neighbours(undivided, broker):
    async with broker.producer() as producer:
        for topic in (topics.CONTRACTS, topics.READINGS):
            values = [b.encoded(b.reading("2026-01-31", 1) | {"id": f"{topic}-{n}"}) for n in range(3)]
            await send_undecodable(producer, topic, 0, zip(values, [[], [(UNDECODABLE, b"1")], []], strict=True))
    async with working(undivided.context, contracts.run, readings.run):
        await soon(lambda: undivided.sql("SELECT FROM facts HAVING count(*) = 4"))

    told = {(each["topic"], each["offset"], each["reason"]) for each in await undivided.said("message.rejected")}
    reason = "the record cannot be decoded: the name of its header “za\\xbf” is not UTF-8"
    assert told == {(topics.CONTRACTS, 1, reason), (topics.READINGS, 1, reason)}
