"""Output on `billing.rejected`."""

from base64 import b64decode
from typing import ClassVar

from pydantic import Field

from grosz.events import topics
from grosz.events.output import Payload


class MessageRejected(Payload):
    """A message that could not become a fact, and why."""

    type: ClassVar[str] = "message.rejected"
    topic: ClassVar[str] = topics.REJECTED

    reason: str
    input_topic: str = Field(alias="topic")
    partition: int
    offset: int
    origin: str | None = Field(default=None, description="The file and line, where `grosz` sent it.")
    original: str | None = Field(default=None, description="The message, if it is short and readable.")
    original_base64: str = Field(description="Its exact bytes, cut one byte past the size limit.")
    headers: dict[str, str] | None = Field(default=None, description="Its CloudEvents headers, in binary mode.")
    is_shortened: bool | None = Field(
        default=None,
        description="The topic refused it whole, so only the first bytes are here. `grosz rejected` has all.",
    )

    @property
    def original_bytes(self) -> bytes:
        return b64decode(self.original_base64)
