"""What the printer and the mailer hand over, and when.

A document that goes through KSeF is held back at `invoice.issued`. It is handed over at `invoice.registered`, or
before that at `invoice.registration_delayed`. So nothing behind it on the topic waits for KSeF.
"""

from collections.abc import Sequence
from typing import NamedTuple

from grosz.billing.messages import Arrival
from grosz.errors import GroszError
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.events.ksef import InvoiceRegistered, KsefStamp
from grosz.events.output import Payload, Published
from grosz.fleet.monitoring import logs
from grosz.store.database import Connection
from grosz.store.erasure import remains
from grosz.store.incoming import progress
from grosz.store.ksef import queue, registrations, switch
from grosz.store.ksef.registrations import Registration

Received = tuple[Arrival, Published[Payload]]


class NotRecoveredYet(GroszError):
    """A restored database has yet to take the document back from the topic."""


class Handover(NamedTuple):
    event: Published[Payload]
    body: bytes
    cause: Arrival
    ksef: KsefStamp | None = None
    is_first: bool = True
    """Otherwise the customer has had a copy: offline, or before it was asked for."""


async def handovers(db: Connection, received: Sequence[Received]) -> list[Handover]:
    """In a transaction. Events that KSeF has no part in come back as they are, unless their contract was erased."""
    erased = await remains.contracts_among(db, filter(None, (_contract_of(event) for _, event in received)))
    received = [(message, event) for message, event in received if _contract_of(event) not in erased]
    documents = [event.data for _, event in received if isinstance(event.data, Invoice)]
    stamped = [event.data.number for _, event in received if isinstance(event.data, KsefStamp)]
    if documents and (now := await switch.read(db)):
        # Enrolled here too, so that what is held back is sure to be sent, whenever the settings change.
        await queue.enrol(db, documents, now)
    numbers = [*(document.number for document in documents), *stamped]
    known = await registrations.of_documents(db, numbers) if numbers else {}
    bodies = await registrations.bodies(db, stamped) if stamped else {}
    found = []
    for message, event in received:
        if not isinstance(data := event.data, KsefStamp):
            if not (isinstance(data, Invoice) and _is_held_back(known.get(data.number))):
                found.append(Handover(event, message.value, message))
        elif body := bodies.get(data.number):
            found.append(_stamped(body, message, data, known.get(data.number)))
        else:
            await _await_recovery(db, message)
    return found


def _contract_of(event: Published[Payload]) -> str | None:
    return getattr(event.data, "contract", None)


async def stamp_of(db: Connection, event: Published[Payload]) -> KsefStamp | None:
    """As it stands now, for a copy that had to wait."""
    if not isinstance(event.data, Invoice):
        return None
    row = (await registrations.of_documents(db, [event.data.number])).get(event.data.number)
    return row.stamp if row else None


def _is_held_back(row: Registration | None) -> bool:
    return row is not None and not row.is_asked_for


def _stamped(body: bytes, cause: Arrival, told: KsefStamp, row: Registration | None) -> Handover:
    """The row may know more than the event, so a replay never takes a number off a copy."""
    had_copy = row and (row.is_asked_for or (isinstance(told, InvoiceRegistered) and row.certificate_link))
    stamp = row.stamp if row and row.state == "registered" else told
    return Handover(read_published(body), body, cause, stamp, is_first=not had_copy)


async def _await_recovery(db: Connection, message: Arrival) -> None:
    if (await progress.read(db)).get((message.topic, message.partition), 0) <= message.offset:
        raise NotRecoveredYet("A document that KSeF's news names is not in the database yet. A biller takes it back.")
    logs.warning("KSeF's news names no document", partition=message.partition, offset=message.offset)
