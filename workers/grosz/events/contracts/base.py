"""What every event of a contract starts from."""

from typing import ClassVar

from grosz.events import topics
from grosz.events.envelope import Data, Event


class ContractEvent(Event):
    topic: ClassVar[str] = topics.CONTRACTS


class Nothing(Data):
    pass
