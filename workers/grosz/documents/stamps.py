"""Matches documents with what KSeF said of them."""

from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from hashlib import sha256

from grosz.documents.errors import DocumentError
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.events.ksef import InvoiceRegistered, KsefStamp, RegistrationDelayed

_MARKS = [kind.type.encode() for kind in (InvoiceRegistered, RegistrationDelayed)]


class KsefStamps:
    """The stamps among some output events. A number stands over offline codes."""

    def __init__(self, events: Iterable[bytes]) -> None:
        self._found: dict[tuple[str, str], KsefStamp] = {}
        for body in (body for body in events if any(mark in body for mark in _MARKS)):
            with suppress(ValueError, RecursionError):
                if isinstance(stamp := read_published(body).data, KsefStamp):
                    self._add(stamp)

    def _add(self, stamp: KsefStamp) -> None:
        if not isinstance(self._found.get((stamp.number, stamp.point)), InvoiceRegistered):
            self._found[stamp.number, stamp.point] = stamp

    def of(self, data: object) -> KsefStamp | None:
        return self._found.get((data.number, data.point)) if isinstance(data, Invoice) else None


def require_own(stamp: KsefStamp, doc: Invoice) -> None:
    if (stamp.number, stamp.point) != (doc.number, doc.point):
        raise DocumentError(f"the KSeF codes given for {doc.number} are another document's")


def require_same_xml(stamp: KsefStamp, xml: bytes) -> None:
    if b64encode(sha256(xml).digest()).decode() != stamp.hash:
        raise DocumentError(
            f"the XML of {stamp.number} is not what went to KSeF, and is not written. `grosz ksef get` has those bytes"
        )
