"""Taking an event back."""

from typing import Literal

from pydantic import Field

from grosz.events.contracts import ContractEvent
from grosz.events.envelope import Data, EventName
from grosz.events.values import Id, Text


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
    def voids(self) -> EventName:
        return self.subject, self.data.source, self.data.id
