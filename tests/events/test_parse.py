"""A message becomes an event, or is rejected with a reason that names the field."""

import json
from base64 import b64encode
from decimal import Decimal

import pytest

from grosz.events.envelope import latest
from grosz.events.parse import MAX_MESSAGE_BYTES, Rejected, parse
from grosz.events.readings import MAX_INTERVALS
from tests.support import builders as b
from tests.support.runs import Billing, given

READING = b.reading("2026-01-31", 1100)
LOAD = b.load("2026-01-31", "2026-01-31", 5)


def changed(message, **data):
    return {**message, "data": message["data"] | data}


def binary(message):
    headers = [(f"ce_{name}", value.encode()) for name, value in message.items() if name != "data"]
    return b.encoded(message["data"]), headers


@pytest.mark.parametrize("message", [READING, LOAD])
def test_every_way_of_framing_a_message_gives_the_same_event(message):
    plain, (body, headers), prefix = b.encoded(message), binary(message), b"\0\0\0\0\7"
    framings = [(prefix + plain, ()), (b"\xef\xbb\xbf" + plain, ()), (body, headers), (prefix + body, headers)]
    framings += [(b.encoded(message | {"traceparent": "00-ab"}), ())]
    assert [parse(*framing) for framing in framings] == [parse(plain)] * len(framings)


def in_base64(message):
    envelope = {name: value for name, value in message.items() if name != "data"}
    return envelope | {"data_base64": b64encode(b.encoded(message["data"])).decode()}


@pytest.mark.parametrize(
    "message", [READING, LOAD, b.happened("documents.received", "2026-02-01", previous_invoice_date="2026-01-05")]
)
def test_content_type_chooses_the_mode_and_data_may_be_in_base64(message):
    plain, (body, headers), (_, others) = b.encoded(message), binary(message), binary(message | {"id": "other"})
    framings = [
        (plain, [*others, ("content-type", b"application/cloudevents+json")]),
        (plain, [("Content-Type", b"Application/CloudEvents+JSON; charset=UTF-8"), ("ce_id", b"\xff"), *others]),
        (plain, others),
        (plain, [("content-type", b"application/json")]),
        (body, [*headers, ("content-type", b"application/json")]),
        (b.encoded(in_base64(message)), ()),
        (b.encoded(message | {"data_base64": None}), ()),
    ]
    assert [parse(*framing) for framing in framings] == [parse(plain)] * len(framings)


@pytest.mark.parametrize(
    ("value", "headers", "reason"),
    [
        (LOAD | in_base64(LOAD), (), "either this or data"),
        (in_base64(LOAD) | {"data_base64": "e30!"}, (), "data_base64: not valid base64"),
        (in_base64(LOAD) | {"data_base64": 7}, (), "data_base64: not valid base64"),
        (in_base64(LOAD) | {"data_base64": "/w=="}, (), "data_base64: not valid JSON"),
        ([LOAD], [("content-type", b"application/cloudevents-batch+json")], "content-type: .* is not read"),
        (LOAD, [*binary(LOAD)[1], ("content-type", b"application/json")], "says binary mode"),
        (LOAD["data"], [*binary(LOAD)[1], ("content-type", b"application/cloudevents+json")], "type: missing"),
        (LOAD["data"], [*binary(LOAD)[1], ("ce_source", b"za\xbf")], "ce_source: the header is not UTF-8"),
    ],
)
def test_a_framing_that_is_wrong_is_named(value, headers, reason):
    with pytest.raises(Rejected, match=reason):
        parse(json.dumps(value).encode(), headers)


def test_a_json_number_is_read_from_its_digits():
    raw = b.encoded(READING).replace(b'"1100"', b"1100.10000000000000000001")
    assert parse(raw).data.registers["total"] == Decimal("1100.10000000000000000001")


def test_both_spellings_name_one_exchange_contract():
    average = b.yearly_average(2026, 430, "2026-01-02")
    assert parse(b.encoded(average | {"subject": "BASE_Y_26"})).subject == "BASE_Y-26"


BAD = [
    (b"", "not valid JSON"),
    (b"\xff\xfe", "not valid JSON"),
    (b"[1]", "must be a JSON object"),
    (b"[" * 100_000, "nested too deeply"),
    (b'{"n": ' + b"9" * 5000 + b"}", "not valid JSON"),
    (b" " * (MAX_MESSAGE_BYTES + 1), "over the limit of 1,000,000 bytes"),
    (READING | {"type": "meter.red"}, "type: 'meter.red' is not a known type"),
    (READING | {"specversion": "0.3"}, "specversion"),
    (READING | {"time": "2026-02-01T12:00:00"}, "time: should have timezone"),
    (READING | {"time": "9999-12-31T23:59:59-14:00"}, "time"),
    (READING | {"time": "1769940000"}, "time"),
    (READING | {"time": "2026-01-30T22:59:00Z"}, "data.date: 2026-01-31 is after the event's time"),
    (READING | {"subject": b.PPE[:-1] + "1"}, "wrong check digit"),
    (READING | {"id": "a\0b"}, "id: should hold no control characters"),
    (json.dumps(READING | {"id": "\ud800"}).encode(), "lone surrogate"),
    (READING | {"data": {}}, "data.date: missing"),
    (changed(READING, multipler="40"), "data.multipler: not a known field"),
    (changed(READING, multiplier="0"), "data.multiplier"),
    (changed(READING, digits=3), "more than the meter's 3 digits"),
    (changed(READING, date="1999-12-31"), "data.date"),
    *(
        (changed(READING, registers={"total": value}), "data.registers.total")
        for value in ("-1", "NaN", "Infinity", float("inf"), "1e999999", "1e-999999", "1,5", True, None)
    ),
    (changed(LOAD, wh=[-1]), "data.wh.0"),
    (changed(LOAD, wh=[1.5]), "data.wh.0"),
    (changed(LOAD, wh=[2**31]), "data.wh.0"),
    (changed(LOAD, wh=[]), "data.wh"),
    (changed(LOAD, wh=[0] * (MAX_INTERVALS + 1), minutes=15), "data.wh"),
    (changed(LOAD, wh=[0] * 9000, start="2024-01-01T00:00:00Z"), "a year at most"),
    (changed(LOAD, wh=[0] * 49), "the intervals run to 2026-02-02"),
    (changed(LOAD, start="2026-01-31T00:15:00+01:00"), "cannot start at 00:15"),
    (changed(LOAD, minutes=30), "data.minutes"),
    (b.heat("2026-01", "39.5"), "is the unit right?"),
    (b.quote("2026-04", "2026-02-16", 400) | {"subject": "PEAK5_M-04-26"}, "should name a TGE contract"),
    (b.happened("contract.terminated", "2026-01-01", reason="moved"), "last_day: required"),
    (b.happened("payment.received", "2026-01-01", amount="1.005"), "data.amount"),
    (b.happened("payment.received", "2026-01-01", amount="1e-9999999"), "data.amount"),
    (b.signed(customer=b.customer(email="a@example.com, b@example.com")), "one e-mail address"),
    (b.signed(customer=b.customer(nip="1234567890")), "not a valid NIP"),
    (b.signed(points=[b.power_point(), b.power_point()]), "listed twice"),
    (b.signed(points=[b.power_point("12345")]), "data.points.0.id: should be a PPE"),
    (b.signed("green"), "data.offer: 'green' is not an offer"),
    (b.signed(prices={"day": "1"}), "data.prices.total: missing"),
    (b.signed("indexed", prices={"total": "1"}), "only a fixed offer"),
    (b.signed("indexed", package=True), "has no package"),
    (b.signed(points=[b.power_point(group="G99")]), "data.points.0.group"),
    (b.signed(points=[b.gas_point()]), "not such a point"),
    (b.signed("gas-business", customer=b.customer()), "not for households"),
    (b.signed("gas-business", points=[b.gas_point(readings_per_year=4)]), "no group has 4 readings"),
    (b.offer_changed("indexed", "2026-01-01", "2026-06-01", {"k_with_package": "1"}), "not a price of this offer"),
]


@pytest.mark.parametrize(("message", "reason"), BAD, ids=[reason for _, reason in BAD])
def test_a_bad_message_is_rejected_with_its_reason_and_the_rest_is_billed(message, reason):
    run = Billing().send(message, b.signed(), b.monthly_readings("2026-01", 100)).on("2026-02-01")
    (said,) = run.rejected
    assert reason in said
    assert run.nets == ["100.00"]


def test_the_longest_run_of_intervals_is_accepted():
    year = b.load("2024-01-01", "2024-12-31", 1_999_999_999, minutes=15)
    assert len(parse(b.encoded(year)).data.wh) == 366 * 96


def test_a_reason_is_short_and_fit_to_store():
    with pytest.raises(Rejected) as rejected:
        parse(json.dumps(READING | {"type": "\0\ud800" * 5000}).encode())
    assert b"\0" not in rejected.value.reason.encode()
    assert len(rejected.value.reason) <= 2000


def test_a_rejection_keeps_the_exact_bytes():
    (rejection,) = Billing().send(b"\xff\0{").said("message.rejected")
    assert (rejection["original_base64"], rejection.get("original")) == ("/wB7", None)


@pytest.mark.parametrize(("message", "other"), [(READING, {"meter": "M2"}), (LOAD, {"wh": [1]})])
def test_a_repeat_changes_nothing_and_the_same_id_with_other_content_is_reported(message, other):
    run = given(message, json.dumps(message, indent=2, sort_keys=True).encode())
    assert len(run.points[b.PPE].events + run.points[b.PPE].runs) == 1
    assert "came before with other content" in run.send(changed(message, **other)).rejected[0]


@pytest.mark.parametrize(
    ("weaker", "stronger"),
    [
        ({"id": "b", "time": "2026-02-01T12:00:00+02:00"}, {"id": "a", "time": "2026-02-01T11:00:00Z"}),
        ({"id": "a"}, {"id": "b"}),
        ({"groszsent": 1, "time": "2026-03-01T00:00:00Z"}, {"groszsent": 2}),
    ],
)
def test_the_later_time_stands_then_the_greater_id_and_of_files_the_later_sent(weaker, stronger):
    statements = [parse(b.encoded(READING | fields)) for fields in (weaker, stronger)]
    assert latest(statements) is latest(statements[::-1]) is statements[1]
