"""Reads `billing.invoices` for documents that go through KSeF.

Its offsets are kept in PostgreSQL and not in a consumer group, so a restored database reads again what it has lost.
"""

import asyncio
from collections.abc import Sequence

from grosz.billing.messages import Arrival
from grosz.events import topics
from grosz.events.invoices import Invoice
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.read_back import own_event
from grosz.fleet.kafka.reader import Reader
from grosz.store.erasure import remains
from grosz.store.incoming.progress import OffsetSpan
from grosz.store.ksef import queue, switch

_MESSAGES_BETWEEN_BREATHS = 100
_MOST_OFFSETS = 500


async def enrol_published(fleet: Fleet, reader: Reader) -> bool:
    """A batch from each partition. Returns whether any has more."""
    async with fleet.pool.acquire() as db:
        offsets = await switch.offsets(db)
    has_more = False
    for (topic, partition), end in sorted((await reader.ends([topics.INVOICES], stable=True)).items()):
        if (offset := offsets.get(partition, 0)) < end:
            start = max(offset, (await reader.starts([topic]))[topic, partition])
            span = OffsetSpan(topic, partition, start, min(end, start + _MOST_OFFSETS))
            await _enrol(fleet, reader, span, was=offset)
            has_more |= span.end < end
    return has_more


async def _enrol(fleet: Fleet, reader: Reader, span: OffsetSpan, *, was: int) -> None:
    documents, reached = [], span.start
    async for batch in reader.between(span):
        documents += await _documents_in(batch.messages)
        reached = batch.spans[0].end
    async with fleet.transaction() as db:
        erased = await remains.contracts_among(db, (document.contract for document in documents))
        if now := await switch.read(db):
            await queue.enrol(db, [document for document in documents if document.contract not in erased], now)
            await switch.advance(db, span.partition, was=was, now=reached)


async def _documents_in(messages: Sequence[Arrival]) -> list[Invoice]:
    documents = []
    for count, message in enumerate(messages):
        if count % _MESSAGES_BETWEEN_BREATHS == 0:
            await asyncio.sleep(0)
        if (event := own_event(message)) and isinstance(event.data, Invoice):
            documents.append(event.data)
    return documents
