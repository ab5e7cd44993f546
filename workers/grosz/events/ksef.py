"""A document's way through KSeF: the reports and requests that come in, and what goes out on `billing.invoices`."""

from datetime import datetime
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field, StringConstraints

from grosz.events import topics
from grosz.events.contracts import ContractEvent
from grosz.events.envelope import Data
from grosz.events.output import Payload
from grosz.events.values import Id, Instant, Text

KSEF_NUMBER = r"[0-9]{10}-[0-9]{8}-[0-9A-F]{12}-[0-9A-F]{2}"


def checksum(text: str) -> str:
    """The CRC-8 that ends KSeF's numbers: polynomial 0x07, from 0."""
    crc = 0
    for byte in text.encode():
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ 0x07 if crc & 0x80 else crc << 1) & 0xFF
    return f"{crc:02X}"


def _checked_number(number: str) -> str:
    if checksum(number[:-3]) != number[-2:]:
        raise ValueError(f"the KSeF number {number} has a wrong checksum")
    return number


KsefNumber = Annotated[str, StringConstraints(pattern=f"^{KSEF_NUMBER}$"), AfterValidator(_checked_number)]
Sha256 = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9+/]{43}=$"), Field(description="Of the XML, in base64.")]
Link = Annotated[str, StringConstraints(max_length=1500, pattern=r"^https?://[!-~]+$")]
SessionReference = Annotated[str, StringConstraints(pattern=r"^[0-9A-Z-]{36}$")]
Attempt = Annotated[int, Field(ge=1, lt=10**6, description="1 at first, and one more for each retry by a person.")]


class AboutDocument(Data):
    number: Id = Field(description="The document's own number.")
    point: Id


class AboutXml(AboutDocument):
    hash: Sha256
    link: Link = Field(description="What the document's QR code holds.")
    corrects_ksef_number: KsefNumber | None = Field(default=None, description="The invoice that a correction names.")


class Acceptance(AboutXml):
    ksef_number: KsefNumber
    registered_at: Instant
    offline: bool = Field(default=False, description="KSeF took it as an offline invoice.")
    session: SessionReference | None = Field(default=None, description="The session whose UPO lists it.")


class KsefAccepted(ContractEvent):
    """KSeF gave a document its number."""

    type: Literal["ksef.accepted"]
    data: Acceptance


class KsefRefusal(AboutDocument):
    code: Id = Field(description="KSeF's status, like `450`, or `not_rendered` or `xml_changed`.")
    reason: Text
    attempt: Attempt = 1


class KsefRefused(ContractEvent):
    """A document cannot be registered, and waits for a person."""

    type: Literal["ksef.refused"]
    data: KsefRefusal


class OfflineCopy(AboutXml):
    certificate_link: Link = Field(description="What the second QR code holds: the seller's signature.")


class KsefDelayed(ContractEvent):
    """A document has waited too long for its number, and is handed over offline."""

    type: Literal["ksef.delayed"]
    data: OfflineCopy


class SendingRequest(AboutDocument):
    by: Text
    reason: Text
    attempt: Attempt = 1
    render_again: bool = Field(default=False, description="The XML that was refused is dropped.")


class KsefRequested(ContractEvent):
    """A person asks for an older document to be sent, or for a refused one to be sent again."""

    type: Literal["ksef.requested"]
    data: SendingRequest


KsefFact = KsefAccepted | KsefRefused | KsefDelayed | KsefRequested
KSEF_FACT_TYPES = ("ksef.accepted", "ksef.refused", "ksef.delayed", "ksef.requested")


class RegistrationNews(Payload):
    topic: ClassVar[str] = topics.INVOICES

    number: str
    contract: str
    point: str


class KsefStamp(RegistrationNews):
    """What a copy of the document must show outside KSeF."""

    hash: str = Field(description="The SHA-256 of the document's XML, in base64.")
    link: str = Field(description="What the document's QR code holds.")
    corrects_ksef_number: str | None = Field(default=None, description="The invoice that a correction names.")


class InvoiceRegistered(KsefStamp):
    """An invoice or a correction has its KSeF number. The key is the point."""

    type: ClassVar[str] = "invoice.registered"

    ksef_number: str
    registered_at: datetime
    offline: bool


class RegistrationDelayed(KsefStamp):
    """A document has no KSeF number yet, and may be handed over with these two codes. The key is the point."""

    type: ClassVar[str] = "invoice.registration_delayed"

    certificate_link: str = Field(description="What the second QR code holds: the seller's signature.")


class RegistrationFailed(RegistrationNews):
    """A document cannot be registered in KSeF until a person acts. The key is the point."""

    type: ClassVar[str] = "invoice.registration_failed"

    code: str
    reason: str
    attempt: int
