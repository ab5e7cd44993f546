"""Customers' traces in what is filed under no contract. These tables are read through, once for all the customers."""

import json
from collections.abc import AsyncIterator, Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from grosz.billing.erasure.mentions import Mentions
from grosz.events.bank import BankEntry, plain_account
from grosz.events.output import Published
from grosz.events.rejections import MessageRejected
from grosz.store.database import Connection
from grosz.store.incoming.rows import event_from


class TracedRejection(NamedTuple):
    id: str
    position: int
    is_open: bool
    customers: set[str]


class TracedEntry(NamedTuple):
    name: str
    counterpart: str | None
    waiting: Decimal
    customers: set[str]


async def rejections(db: Connection, mentions: Mentions) -> AsyncIterator[TracedRejection]:
    query = "SELECT id, position, closed_at IS NULL, body FROM rejections WHERE body <> ''"
    async for id, position, is_open, body in db.cursor(query):
        data = Published[MessageRejected].model_validate_json(body).data
        texts = (data.original_bytes.decode(encoding, "replace") for encoding in ("utf-8", "cp1250"))
        if customers := mentions.found_in(*texts, data.reason, data.origin, *(data.headers or {}).values()):
            yield TracedRejection(id, position, is_open, customers)


async def unbooked_entries(db: Connection, mentions: Mentions, *, old_by: date) -> AsyncIterator[TracedEntry]:
    """Those that wait, and old ones that were reversed or voided."""
    query = """
        SELECT name, counterpart, waiting, type, body FROM bank_entries
        JOIN bank_facts ON entry = name JOIN facts USING (id, source)
        WHERE type = 'bank.entry' AND (day IS NULL OR waiting <> 0 OR reversed <> 0)
    """
    async for name, counterpart, waiting, type, body in db.cursor(query):
        event = event_from(type, body)
        assert isinstance(event, BankEntry)
        data = event.data
        accounts = (plain_account(each) for each in (data.payer_account, data.virtual_account) if each)
        if (waiting or data.date <= old_by) and (customers := mentions.found_in(data.title, data.payer, *accounts)):
            yield TracedEntry(name, counterpart, waiting, customers)


async def drafts(db: Connection, mentions: Mentions, contracts: Collection[str]) -> list[UUID]:
    """One that was opened on another contract stays: it is a namesake's, or the next tenant's."""
    query = "SELECT id, file, about, typed, file_name, preview FROM desk_drafts"
    found = []
    async for id, file, about, *texts in db.cursor(query):
        if contract := json.loads(about).get("contract"):
            found += [id] * (contract in contracts)
        elif mentions.found_in(about, *texts, file and file.decode(errors="replace")):
            found.append(id)
    return found


async def record_lines(
    db: Connection, mentions: Mentions, subjects: Collection[str], drafts: Collection[UUID]
) -> list[int]:
    """Those about these subjects, those of their drafts, and those that name them."""
    found = await db.fetch("SELECT id FROM desk_record WHERE subject = ANY($1) OR draft = ANY($2)", subjects, drafts)
    ids = {id for (id,) in found}
    query = "SELECT id, detail FROM desk_record WHERE deed IN ('searched', 'was_refused', 'confirmed')"
    async for id, detail in db.cursor(query, prefetch=5000):
        typed, _, shown = (detail or "").rpartition(" → ")
        if mentions.found_in(typed, shown, *shown.split(", ")):
            ids.add(id)
    return sorted(ids)
