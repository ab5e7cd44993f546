"""Taking an event back."""

from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from grosz.events.contracts import ContractEvent
from grosz.events.envelope import Data, Event
from grosz.events.values import Id, Text

VOIDED = "event.voided"


class Void(Data):
    source: Id
    id: Id = Field(description="With `source`, names the event that is voided.")
    by: Text
    reason: Text


class EventVoided(ContractEvent):
    """From its time, all is as if another event had never come. It takes that event's topic and subject."""

    type: Literal["event.voided"]
    data: Void

    @property
    def target(self) -> tuple[str, str, str]:
        return self.subject, self.data.source, self.data.id


def voided_in(events: Iterable[Event]) -> set[tuple[str, str, str]]:
    """The subject, source and id of each event that these take back."""
    return {event.target for event in events if type(event) is EventVoided}


def not_voided(events: list[Event]) -> list[Event]:
    """The voids themselves stay, whatever is said of them."""
    if not (voided := voided_in(events)):
        return events
    return [e for e in events if (e.subject, e.source, e.id) not in voided or type(e) is EventVoided]
