"""Keeps what was erased from coming back through a topic."""

import json
from collections.abc import Sequence
from datetime import date

from grosz.billing.messages import Arrival, rejection
from grosz.events import topics
from grosz.events.bank import BankEntry
from grosz.events.envelope import Event
from grosz.events.output import Outgoing, outgoing
from grosz.events.rejections import MessageRejected
from grosz.store.database import Connection
from grosz.store.erasure import remains

REASON = "subject: that contract was erased, so this message was not kept. A new contract needs a new id"


async def turned_away(db: Connection, events: Sequence[Event | None]) -> tuple[set[int], set[int]]:
    """The positions of those that were erased, and of new ones about an erased contract."""
    names = {position: _names_of(event) for position, event in enumerate(events) if event}
    erased = await remains.among(db, {name for each in names.values() for name in each})
    repeats = {position for position, (_, *own) in names.items() if not erased.keys().isdisjoint(own)}
    return repeats, {position for position, (subject, *_) in names.items() if subject in erased} - repeats


def _names_of(event: Event) -> list[str]:
    """Another statement may list a bank entry under another id."""
    entry = [remains.of_entry(event.name)] if isinstance(event, BankEntry) else []
    contract = remains.of_contract(event.subject) if event.topic == topics.CONTRACTS else ""
    return [contract, remains.of_event(event.source, event.id), *entry]


async def rejections_of(
    db: Connection, refused: Sequence[tuple[Arrival, str]], day: date
) -> list[tuple[MessageRejected, Outgoing]]:
    """One about an erased contract says where the message is, and nothing of it."""
    if not (refused and await remains.any_committed(db)):
        return [rejection(message, reason, day) for message, reason in refused]
    subjects = [remains.of_contract(_subject_of(message)) for message, _ in refused]
    erased, made = await remains.among(db, subjects), []
    for (message, reason), subject in zip(refused, subjects, strict=True):
        data, event = rejection(message, reason, day)
        if subject in erased:
            data, _ = rejection(message._replace(value=b"", headers=()), REASON, day)
            event = outgoing(data, id=event.id, subject=event.key, day=day)
        made.append((data, event))
    return made


def _subject_of(message: Arrival) -> str:
    try:
        header = dict(message.headers).get("ce_subject")
        subject = header.decode() if header else json.loads(message.value)["subject"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return ""
    return subject if isinstance(subject, str) and subject.isprintable() else ""
