"""The short way gives the careful way's row, or leaves the message to it."""

import json
from datetime import UTC, datetime, timedelta, timezone
from random import Random

import pytest

from grosz.billing.messages import ORIGIN, PROBLEM, SENT, read_fact
from grosz.events.envelope import FILE_SOURCE
from grosz.events.parse import MAX_MESSAGE_BYTES, Rejected
from grosz.events.readings import MAX_INTERVALS, Intervals
from grosz.fleet.steps.plain_runs import _PlainData, plain_row
from grosz.store.incoming.rows import FactRow
from tests.support import builders as b
from tests.support.runs import shipped

DAY = b.load("2026-01-31", "2026-01-31", 5)
ODD = [
    *(
        None,
        True,
        0,
        -1,
        15,
        30,
        60.0,
        1.5,
        2_000_000_000,
        2_000_000_001,
        10**30,
        "",
        "1.0",
        "60",
        "ż" * 256,
        "ż" * 257,
    ),
    *(
        "a\n",
        "a\0",
        "\x7f",
        "\u00a0",
        "\ud800",
        "meter.read",
        FILE_SOURCE,
        b.PPE[:-1] + "1",
        "PZO 1",
        {},
        [],
        [None],
        [True],
    ),
    *([-1], [1.0], ["1"], [2**31], [0] * 25, [None] * 24, [0] * (MAX_INTERVALS // 4 + 1), 1769940000, "1769940000"),
    *("2026-01-31", "2026-01-31T00:00:00", "2026-01-31 00:00Z", "2026-01-31T00:07:00Z", "2026-01-30T23:00:00.5Z"),
    *("1999-12-31T22:00:00Z", "2099-12-31T00:00:00Z", "2026-01-30T22:59:59Z", "2026-01-31T23:59:60Z"),
]
HEADERS = [
    *((ORIGIN, b"a.csv:1"), (SENT, b"1770000000000000"), (SENT, b"soon"), (PROBLEM, b"bad row"), ("trace", None)),
    *(("content-type", b"application/cloudevents+json"), ("Content-Type", b"application/cloudevents+avro")),
    *(("content-type", b"application/json"), ("ce_specversion", b"1.0")),
]


def careful_row(value, headers=()):
    try:
        return FactRow.of(read_fact(value, headers, shipped()))
    except Rejected:
        return None


def random_run(dice):
    """Around midnights and clock changes, and at times a little into the future."""
    minutes, count = dice.choice([15, 60]), dice.choice([1, 23, 24, 25, 96])
    start = datetime(2026, *dice.choice([(3, 28), (10, 24), (12, 31)]), tzinfo=UTC) + timedelta(
        minutes=minutes * dice.randrange(48)
    )
    at = start + timedelta(minutes=minutes * count, seconds=dice.uniform(-9000, 90_000))
    data = {"start": start.astimezone(timezone(timedelta(hours=dice.randint(-2, 2)))).isoformat(), "minutes": minutes}
    for name in ("wh", "export_wh")[: dice.randint(1, 2)]:
        data[name] = [None if dice.random() < 0.02 else dice.randrange(5000) for _ in range(count)]
    return DAY | {"time": at.isoformat(), "source": dice.choice(["mdm", FILE_SOURCE]), "data": data}


def test_every_valid_plain_message_takes_the_short_way_to_the_same_row():
    dice, taken = Random(1), 0
    for _ in range(500):
        value, headers = b.encoded(random_run(dice)), dice.sample([*HEADERS[:3], HEADERS[5]], dice.randrange(3))
        row = plain_row(value, headers)
        assert row == careful_row(value, headers), value
        taken += row is not None
    assert 450 < taken < 500


@pytest.mark.parametrize("name", [*DAY, "groszsent", "data_base64", "traceparent", "other", *Intervals.model_fields])
def test_no_odd_value_of_a_field_gets_past_it(name):
    for odd in ODD:
        for message in (DAY | {name: odd}, DAY | {"data": DAY["data"] | {name: odd}}):
            value = json.dumps(message).encode()
            assert plain_row(value, ()) in (None, careful_row(value)), value[:500]


def test_no_damaged_byte_or_header_gets_past_it():
    dice = Random(2)
    for _ in range(2000):
        value, headers = bytearray(b.encoded(DAY)), dice.sample(HEADERS, dice.randrange(3))
        at = dice.randrange(len(value))
        value[at : at + dice.randrange(2)] = dice.choices(b'0123456789-+.eE"\\,:[]{} \n\0\xffTZu', k=dice.randrange(3))
        assert plain_row(bytes(value), headers) in (None, careful_row(bytes(value), headers)), (value, headers)


@pytest.mark.parametrize(
    "more", [b'"id": "second",', b'"data": {},', b" " * MAX_MESSAGE_BYTES], ids=["id", "data", "size"]
)
def test_a_repeated_key_or_an_oversized_message_does_not_get_past_it(more):
    plain = b.encoded(DAY)
    for value in (b"{" + more + plain[1:], plain[:-1] + b"," + more.rstrip(b",") + b"}"):
        assert plain_row(value, ()) in (None, careful_row(value))


def test_it_knows_every_field_of_the_data():
    assert set(_PlainData.__struct_fields__) == set(Intervals.model_fields)
