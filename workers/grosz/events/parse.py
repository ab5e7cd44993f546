"""From a message's bytes to an input event, or to a reason that names the field."""

import json
from collections.abc import Sequence
from typing import get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from grosz.events import contracts, ksef, quotes, readings
from grosz.events.envelope import Event

MAX_MESSAGE_BYTES = 1_000_000
MAX_FAULTS_NAMED = 5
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
    if b'"meter.intervals"' in raw:
        # Nearly every message is one of these. They hold no decimals, so one pass reads them exactly.
        try:
            return readings.MeterIntervals.model_validate_json(raw)
        except ValidationError:
            pass
    return _validate(_envelope(raw[5:] if raw[:1] == b"\0" else raw, headers))


def _envelope(raw: bytes, headers: Headers) -> object:
    try:
        attributes = {name[3:]: (value or b"").decode() for name, value in headers if name.startswith("ce_")}
        if "specversion" in attributes:
            return {**attributes, "data": _exact_json(raw) if raw.strip() else None}
        return _exact_json(raw)
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"not valid JSON in UTF-8: {error}") from None


def _exact_json(raw: bytes) -> object:
    """A number with a fraction is kept as its digits."""
    return json.loads(raw.decode("utf-8-sig"), parse_float=str, parse_constant=str)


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
