"""What all output events share: the envelope, stable ids and the parties."""

from datetime import date, datetime
from functools import cache
from hashlib import blake2b
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

from pydantic import ConfigDict

from grosz.dates import midnight
from grosz.events.encoding import Encodable, encode
from grosz.events.tax_numbers import Taxpayer

SOURCE = "grosz"
_WIRE_NAMES = {"first": "from", "last": "to"}


class Output(Encodable):
    model_config = ConfigDict(
        frozen=True,
        alias_generator=lambda name: _WIRE_NAMES.get(name, name),
        populate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )


class Payload(Output):
    """An output event's data."""

    type: ClassVar[str]
    topic: ClassVar[str]


class Seller(Output):
    is_shared = True

    name: str
    address: str
    nip: str
    account: str
    email: str
    phone: str | None = None


class BuyerUnit(Output):
    """A local government's unit or a VAT group's member, for which the buyer buys."""

    model_config = ConfigDict(from_attributes=True)

    kind: Literal["local_government", "vat_group"]
    name: str
    address: str | None = None
    nip: str | None = None
    internal_id: str | None = None


class Buyer(Output, Taxpayer):
    id: str
    name: str
    address: str
    email: str | None = None
    nip: str | None = None
    eu_vat: str | None = None
    tax_id: str | None = None
    country: str | None = None
    unit: BuyerUnit | None = None


P = TypeVar("P", bound=Payload)


class Published(Output, Generic[P]):
    """The envelope, for those who read output. `time` is the start of the billing day."""

    specversion: Literal["1.0"]
    source: str
    id: str
    type: str
    subject: str
    time: datetime
    data: P


class Outgoing(NamedTuple):
    """An output event as it goes to Kafka. It is encoded once, so every delivery has the same bytes."""

    topic: str
    key: str
    id: str
    body: bytes


def stable_id(*parts: object) -> str:
    return blake2b("\x1f".join(map(str, parts)).encode(), digest_size=16).hexdigest()


@cache
def _time(day: date) -> str:
    return midnight(day).isoformat()


def outgoing(data: Payload, *, id: str, subject: str, day: date) -> Outgoing:
    envelope = {
        "specversion": "1.0",
        "source": SOURCE,
        "id": id,
        "type": data.type,
        "subject": subject,
        "time": _time(day),
        "data": data,
    }
    return Outgoing(data.topic, subject, id, encode(envelope))
