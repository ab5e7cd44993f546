"""From messages to facts or rejections: the step that the fleet and the dry run share."""

from base64 import b64encode
from datetime import date
from hashlib import blake2b
from typing import NamedTuple

from grosz.billing.admission import admit
from grosz.billing.contracts.history import Unpriced
from grosz.billing.metering.series import Run
from grosz.dates import ALWAYS, DAY
from grosz.events.contracts import NoticeReported
from grosz.events.envelope import FILE_SOURCE, Event
from grosz.events.output import Outgoing, outgoing, stable_id
from grosz.events.parse import MAX_MESSAGE_BYTES, Headers, Rejected, parse
from grosz.events.readings import HoldReleased, MeterRead, ReadWithdrawn
from grosz.events.rejections import MessageRejected
from grosz.tariffs.rulebook import Rulebook

# Headers that `grosz send` adds: where the message came from, when its file was sent, and why a row is unreadable.
ORIGIN, SENT, PROBLEM = "grosz-origin", "grosz-sent", "grosz-problem"
MAX_READABLE_BYTES = 2000
_HOW_IT_CAME = dict.fromkeys(("sent", "entered_by", "entered_because"))


class Arrival(NamedTuple):
    """A Kafka record, or its like in a dry run."""

    topic: str
    partition: int
    offset: int
    value: bytes
    headers: Headers


def read_fact(value: bytes, headers: Headers, rules: Rulebook) -> Event:
    if len(headers) > 1 and (problem := _header(headers, PROBLEM)):
        raise Rejected(problem)
    event = parse(value, headers)
    admit(event, rules)
    if event.source == FILE_SOURCE and (sent := sent_at(headers)):
        return event.model_copy(update={"sent": sent})
    return event


def sent_at(headers: Headers) -> int:
    """When the message's file was sent, or 0."""
    sent = _header(headers, SENT) or ""
    return int(sent) if sent.isdecimal() and len(sent) < 19 else 0


def _header(headers: Headers, name: str) -> str | None:
    return next((_text(value) for key, value in headers if key == name), None)


def _text(value: bytes | None) -> str:
    return (value or b"")[:2000].decode(errors="replace").replace("\0", "\ufffd")


def is_repeat(before: Event | Run, now: Event | Run) -> bool:
    """Whether two facts with one name say the same, however they were spelt, and whoever sent them, and when."""
    if isinstance(before, Run) and isinstance(now, Run):
        return before._replace(sent=0) == now._replace(sent=0)
    return type(before) is type(now) and vars(before) | _HOW_IT_CAME == vars(now) | _HOW_IT_CAME


def conflict(event: Event) -> Rejected:
    return Rejected(
        f"id: {event.id!r} from {event.source!r} came before with other content, which stands. "
        "To restate it, send a new id with a later time"
    )


def rejection(message: Arrival, reason: str, day: date) -> tuple[MessageRejected, Outgoing]:
    kept = message.value[: MAX_MESSAGE_BYTES + 1]
    readable = _text(kept) if len(kept) <= MAX_READABLE_BYTES else None
    data = MessageRejected(
        reason=reason,
        input_topic=message.topic,
        partition=message.partition,
        offset=message.offset,
        origin=_header(message.headers, ORIGIN),
        original=readable if readable and readable.encode() == kept else None,
        original_base64=b64encode(kept).decode(),
        headers={_text(k.encode()): _text(v) for k, v in message.headers[:50] if k.startswith("ce_")} or None,
    )
    id = stable_id(message.topic, message.partition, message.offset, blake2b(kept).hexdigest())
    return data, outgoing(data, id=id, subject=message.topic, day=day)


def changes_bills_from(event: Event) -> date | None:
    """The first day whose bill a point's or a contract's fact may change. None if it changes no bill."""
    if isinstance(event, MeterRead | ReadWithdrawn):
        return event.data.date - DAY
    if isinstance(event, NoticeReported):
        return event.data.month.first if event.data.month else event.data.effective
    if isinstance(event, HoldReleased):
        return event.day
    return None if isinstance(event, Unpriced) else ALWAYS
