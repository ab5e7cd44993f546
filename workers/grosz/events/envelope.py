"""The CloudEvents envelope of input messages, and which of two statements stands."""

from collections.abc import Callable, Hashable, Iterable
from datetime import UTC, date, datetime
from typing import ClassVar, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from grosz.dates import NEVER, local_day
from grosz.events.values import Id, Instant, Text

FILE_SOURCE = "grosz/file"
VOIDED = "event.voided"
EventName = tuple[str, str, str]
"""Subject, source and id."""


class Data(BaseModel):
    """An input event's data. An unknown field is refused: a misspelt one would otherwise bill by its default."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", serialize_by_alias=True, defer_build=True)


class Event(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, extra="ignore", serialize_by_alias=True, defer_build=True)
    topic: ClassVar[str]

    specversion: Literal["1.0"]
    source: Id
    id: Id
    type: str
    subject: Id
    time: Instant = Field(description="When the seller learned of it.")
    sent: int = Field(default=0, ge=0, lt=2**63, alias="groszsent", description="Orders files; set by `grosz send`.")
    entered_by: Text | None = Field(default=None, alias="groszby", description="Who entered it; set by the desk.")
    entered_because: Text | None = Field(default=None, alias="groszreason", description="Why they did.")

    @property
    def day(self) -> date:
        """The billing day from which the event counts."""
        return local_day(self.time)

    @property
    def key(self) -> str:
        return f"{self.source}#{self.id}"

    @property
    def restated_at(self) -> datetime:
        """A file's row bears the time of what it describes, so the row is news only from when its file was sent."""
        return max(self.time, datetime.fromtimestamp(self.sent // 10**6, UTC)) if 0 < self.sent < 10**16 else self.time

    @property
    def voids(self) -> EventName | None:
        return None


E = TypeVar("E", bound=Event)
K = TypeVar("K", bound=Hashable)


def precedence(event: Event) -> tuple[datetime, int, str, str]:
    return event.time, event.sent, event.id, event.source


def latest(statements: list[E]) -> E:
    """The later time stands, then the greater id. Among files, the one sent later, whatever day its row names."""
    if len(statements) == 1:
        return statements[0]
    last_sent = max(event.sent for event in statements)
    return max((event for event in statements if event.sent in (0, last_sent)), key=precedence)


def standing(events: Iterable[E], about: Callable[[E], K]) -> dict[K, E]:
    """For each thing, the statement that stands."""
    statements: dict[K, list[E]] = {}
    for event in events:
        statements.setdefault(about(event), []).append(event)
    return {thing: latest(said) for thing, said in statements.items()}


def known_by(facts: Iterable[Event], day: date) -> tuple[list[Event], date]:
    """The facts that count on a day, less those voided by then, and the next day on which another starts to."""
    known, next_day, has_voids = [], NEVER, False
    for fact in facts:
        if (counts_from := fact.day) <= day:
            known.append(fact)
            has_voids |= fact.type == VOIDED
        else:
            next_day = min(next_day, counts_from)
    if has_voids:
        voided = voided_in(known)
        known = [fact for fact in known if fact.voids or (fact.subject, fact.source, fact.id) not in voided]
    return known, next_day


def voided_in(known: Iterable[Event]) -> set[EventName]:
    return {fact.voids for fact in known if fact.type == VOIDED and fact.voids}


def voided_among(facts: Iterable[Event], known: Iterable[Event]) -> list[Event]:
    """Those that a known void takes back. Voiding a void does nothing."""
    voided = voided_in(known)
    return (
        [fact for fact in facts if not fact.voids and (fact.subject, fact.source, fact.id) in voided] if voided else []
    )
