"""What the formats give, and how it becomes messages."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time
from functools import lru_cache
from typing import NamedTuple

import msgspec
from pydantic_core import to_json

from grosz.dates import WARSAW
from grosz.events.envelope import FILE_SOURCE
from grosz.events.parse import Rejected, parse
from grosz.imports.message import Message
from grosz.imports.sound_runs import SoundRuns

EARLY = time(0, 0)
LATE = time(23, 59)
_RUN = "meter.intervals"

# Ids are made of this spelling, so it can never change.
_in_one_spelling = json.JSONEncoder(sort_keys=True, check_circular=False).encode
_sorted_json = msgspec.json.Encoder(order="sorted").encode


class Place(NamedTuple):
    line: int
    text: str
    """The row as it stands in the file."""


class Draft(NamedTuple):
    """An event without its envelope."""

    place: Place
    type: str
    subject: str
    day: date
    data: Mapping[str, object]
    about: str = ""
    """With the type and the subject, the thing that it states. A file may state each thing in only one way."""
    at: time = LATE


class Problem(NamedTuple):
    place: Place
    cause: str


Outcome = Draft | Problem


class Envelopes:
    """Turns one file's outcomes into messages: each event once, and none that the fleet would reject."""

    def __init__(self, *, file: int) -> None:
        self._file = file
        self._stated: dict[bytes, tuple[str, int]] = {}
        self._sound = SoundRuns()

    def messages(self, outcomes: Iterable[Outcome], *, name: str) -> Iterator[Message]:
        for outcome in outcomes:
            result = self._event(outcome) if isinstance(outcome, Draft) else outcome
            origin = f"{name}:{outcome.place.line}"
            if isinstance(result, bytes):
                yield Message(result, origin, self._file)
            elif result:
                text = result.place.text.encode(errors="replace")
                yield Message(text, origin=origin, file=self._file, problem=f"{origin}: {result.cause.rstrip('.')}.")

    def _event(self, draft: Draft) -> bytes | Problem | None:
        event_id, event = _sealed(draft)
        thing = hashlib.blake2b(f"{draft.type}\0{draft.subject}\0{draft.about}".encode(), digest_size=16).digest()
        if thing in self._stated:
            first_id, line = self._stated[thing]
            cause = f"it disagrees with row {line} about {draft.subject} ({draft.about}). That row was sent; keep one"
            return None if first_id == event_id else Problem(draft.place, cause)
        try:
            self._check(draft, event)
        except Rejected as error:
            return Problem(draft.place, str(error))
        self._stated[thing] = event_id, draft.place.line
        return event

    def _check(self, draft: Draft, event: bytes) -> None:
        if draft.type != _RUN:
            parse(event)
        elif not self._sound.vouch_for(draft.subject, when := (draft.day, draft.at), draft.data):
            parse(event)
            self._sound.note(draft.subject, when, draft.data)


def _sealed(draft: Draft) -> tuple[str, bytes]:
    content = {"type": draft.type, "subject": draft.subject, "time": _moment(draft.day, draft.at), "data": draft.data}
    is_plain = draft.type == _RUN and draft.subject.isascii() and draft.subject.isprintable()
    # A run holds only times and whole numbers, which msgspec spells alike, and several times as fast.
    spelt = msgspec.json.format(_sorted_json(content), indent=0) if is_plain else _in_one_spelling(content).encode()
    event_id = hashlib.sha256(spelt).hexdigest()[:32]
    event = {"specversion": "1.0", "source": FILE_SOURCE, "id": event_id, **content}
    return event_id, msgspec.json.encode(event) if is_plain else to_json(event)


@lru_cache(maxsize=1 << 12)
def _moment(day: date, at: time) -> str:
    return datetime.combine(day, at, WARSAW).isoformat()
