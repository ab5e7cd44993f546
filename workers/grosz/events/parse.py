"""From a message's bytes to an input event, or to a reason that names the field."""

import json
from base64 import b64decode
from collections.abc import Sequence
from typing import get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from grosz.events import contracts, ksef, quotes, readings
from grosz.events.envelope import Event

MAX_MESSAGE_BYTES = 1_000_000
MAX_FAULTS_NAMED = 5
_STRUCTURED = "application/cloudevents"
Headers = Sequence[tuple[str, bytes | None]]

MODELS: dict[str, type[Event]] = {
    name: model
    for family in (readings.PointEvent, quotes.MarketEvent, contracts.ContractEvent)
    for model in family.__subclasses__()
    for name in get_args(model.model_fields["type"].annotation)
}


class Rejected(Exception):
    def __init__(self, reason: str) -> None:
        # The reason may quote the message, and must itself be fit to store.
        self.reason = reason.replace("\0", "\\0").encode("utf-8", "backslashreplace").decode()[:2000]
        super().__init__(self.reason)


def parse(raw: bytes, headers: Headers = ()) -> Event:
    """Reads structured or binary mode, with or without a schema registry's prefix."""
    if len(raw) > MAX_MESSAGE_BYTES:
        raise Rejected(f"the message is over the limit of {MAX_MESSAGE_BYTES:,} bytes")
    attributes = binary_attributes(headers) if headers else None
    if attributes is None and b'"meter.intervals"' in raw and b"data_base64" not in raw:
        # Nearly every message is one of these. They hold no decimals, so one pass reads them exactly.
        try:
            return readings.MeterIntervals.model_validate_json(raw)
        except ValidationError:
            pass
    body = raw[5:] if raw[:1] == b"\0" else raw
    return _validate(
        _with_data(_exact_json(body)) if attributes is None else _in_binary_mode(attributes, body, headers)
    )


def binary_attributes(headers: Headers) -> dict[str, bytes] | None:
    """The envelope of a message in binary mode. None for a structured one, whatever `ce_` headers it has."""
    media_type = _media_type(headers)
    if media_type.startswith(_STRUCTURED):
        if media_type not in (_STRUCTURED, f"{_STRUCTURED}+json"):
            raise Rejected(f"content-type: {media_type[:80]!r} is not read. Send one event, as {_STRUCTURED}+json")
        return None
    attributes = {name[3:]: value or b"" for name, value in headers if name.startswith("ce_")}
    return attributes if "specversion" in attributes else None


def _media_type(headers: Headers) -> str:
    """Of several headers with one name, Kafka's clients take the last."""
    values = [value or b"" for name, value in headers if name.lower() == "content-type"]
    return values[-1].partition(b";")[0].strip().decode(errors="replace").lower() if values else ""


def _in_binary_mode(attributes: dict[str, bytes], body: bytes, headers: Headers) -> object:
    data = _exact_json(body) if body.strip() else None
    if isinstance(data, dict) and "specversion" in data:
        if _media_type(headers):
            raise Rejected(f"content-type: says binary mode, and the value is a whole event. Use {_STRUCTURED}+json")
        return _with_data(data)
    return {**{name: _header_text(name, value) for name, value in attributes.items()}, "data": data}


def _header_text(name: str, value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeError:
        raise Rejected(f"ce_{name[:60]}: the header is not UTF-8") from None


def _with_data(envelope: object) -> object:
    """`data_base64` is the same JSON as `data`, encoded."""
    if not isinstance(envelope, dict) or (encoded := envelope.get("data_base64")) is None:
        return envelope
    if envelope.get("data") is not None:
        raise Rejected("data_base64: an event has either this or data, not both")
    try:
        decoded = b64decode(encoded, validate=True)
    except (TypeError, ValueError):
        raise Rejected("data_base64: not valid base64") from None
    return envelope | {"data": _exact_json(decoded, place="data_base64: ") if decoded.strip() else None}


def _exact_json(raw: bytes, *, place: str = "") -> object:
    """A number with a fraction is kept as its digits."""
    try:
        return json.loads(raw.decode("utf-8-sig"), parse_float=str, parse_constant=str)
    except RecursionError:
        raise Rejected(f"{place}the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"{place}not valid JSON in UTF-8: {error}") from None


def _validate(envelope: object) -> Event:
    if not isinstance(envelope, dict):
        raise Rejected("the message must be a JSON object: a CloudEvents 1.0 event")
    kind = envelope.get("type")
    if not isinstance(kind, str) or kind not in MODELS:
        raise Rejected("type: missing" if kind is None else f"type: {str(kind)[:80]!r} is not a known type")
    try:
        return MODELS[kind].model_validate_json(json.dumps(envelope))
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValidationError as error:
        raise Rejected(describe(error)) from None


def describe(error: ValidationError) -> str:
    faults = error.errors(include_url=False, include_input=False)
    more = f"; and {len(faults) - MAX_FAULTS_NAMED} more" if len(faults) > MAX_FAULTS_NAMED else ""
    return "; ".join(map(_fault, faults[:MAX_FAULTS_NAMED])) + more


_PATTERNS_IN_WORDS = {
    ksef.KSEF_NUMBER: "should be a KSeF number of 35 characters, like 5265877635-20250826-0100001AF629-AF",
    "{43}=": "should be a SHA-256 in base64",
    "^590": "should be a PPE: 18 digits, starting with 590",
    "BASE_": "should name a TGE contract that suits the type, like BASE_M-04-26 or BASE_Y-26",
    "@": "should be one e-mail address",
    "^20": "should be a month, like 2026-04",
    "\\x00": "should hold no control characters",
}


def _fault(fault: ErrorDetails) -> str:
    place = ".".join(str(step)[:60] for step in fault["loc"] if not str(step).startswith("<"))
    text = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if fault["type"] == "string_pattern_mismatch":
        text = next((words for mark, words in _PATTERNS_IN_WORDS.items() if mark in text), text)
    elif fault["type"] == "json_invalid":
        text = "the JSON is nested too deeply" if "recursion" in text else "the text holds a lone surrogate"
    text = {"missing": "missing", "extra_forbidden": "not a known field"}.get(fault["type"], text)
    return f"{place}: {text}" if place else text
