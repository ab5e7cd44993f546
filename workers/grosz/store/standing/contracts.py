"""Contracts' files going in to a review, and what comes out of it."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.contracts.history import ContractFile
from grosz.billing.ledger import IssuedNotice
from grosz.billing.notices.notifier import Owed
from grosz.events.arrears import ARREARS_TYPES
from grosz.events.debts import InterestNote
from grosz.events.ksef import KSEF_FACT_TYPES
from grosz.events.notices import DepositRefund, IndexNotice, OfferChangeNotice
from grosz.store.database import Connection, columns
from grosz.store.incoming import facts
from grosz.store.queues import outbox

_CHANGE_NO_BILL = ("payment.received", "payment_holiday.requested", *ARREARS_TYPES, *KSEF_FACT_TYPES)
_BEAR_ON_BILLING = (OfferChangeNotice.type, IndexNotice.type, DepositRefund.type, InterestNote.type)
# In the first format an answer has no note.
_REQUEST = """
    CASE WHEN starts_with(type, 'notice.request_') THEN convert_from(body, 'UTF8')::json #>> '{data,request_event}' END
"""


class ContractStanding(NamedTuple):
    """A row of `contracts`."""

    id: str
    wake_on: date
    waiting: int = 0
    fault: str | None = None
    offer: str | None = None
    notify_from: date | None = None
    notify_to: date | None = None
    told_month: date | None = None
    delivered_month: date | None = None
    failed_month: date | None = None
    needs: str | None = None
    """A list of `Need`, as JSON."""
    balance: Decimal | None = None
    overdue: Decimal | None = None


async def load_files(db: Connection, ids: Collection[str], *, whole: bool = True) -> dict[str, ContractFile]:
    """Unless `whole`, only what billing a point needs."""
    files = {id: ContractFile(id) for id in ids}
    for contract, event in await facts.of_contracts(db, ids, but=() if whole else _CHANGE_NO_BILL):
        files[contract].events.append(event)
    select = f"SELECT contract, id, type, day, coalesce(note, {_REQUEST}) FROM notices WHERE contract = ANY($1)"
    rows = await (db.fetch(select, ids) if whole else db.fetch(f"{select} AND type = ANY($2)", ids, _BEAR_ON_BILLING))
    for contract, id, type, day, note in rows:
        files[contract].notices[id] = IssuedNotice(type, day, note)
    return files


async def record_notices(db: Connection, notices: Iterable[tuple[str, Owed]]) -> set[str]:
    """Each with its contract. Returns the ids of those that were not here before."""
    arrays = columns((owed.event.id, contract, *owed.record, owed.event.body) for contract, owed in notices)
    insert = """
        INSERT INTO notices
        SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::date[], $5::text[], $6::bytea[])
        ON CONFLICT DO NOTHING RETURNING id
    """
    return {id for (id,) in await db.fetch(insert, *arrays)} if arrays else set()


async def issue_notices(db: Connection, notices: Sequence[tuple[str, Owed]]) -> list[Owed]:
    """Records and queues those that were not issued before, and returns them."""
    new = await record_notices(db, notices)
    issued = [notice for _, notice in notices if notice.event.id in new]
    await outbox.queue(db, [notice.event for notice in issued])
    return issued


async def save(db: Connection, standings: Sequence[ContractStanding]) -> None:
    names = ", ".join(ContractStanding._fields[1:])
    await db.execute(
        f"""
        INSERT INTO contracts (id, {names}) SELECT * FROM unnest(
            $1::text[], $2::date[], $3::integer[], $4::text[], $5::text[],
            $6::date[], $7::date[], $8::date[], $9::date[], $10::date[], $11::text[], $12::numeric[], $13::numeric[]
        )
        ON CONFLICT (id) DO UPDATE SET ({names}) = (SELECT {names} FROM (SELECT excluded.*) AS new)
        WHERE contracts IS DISTINCT FROM excluded
        """,
        *columns(standings),
    )


async def waiting_events(db: Connection) -> dict[str, int]:
    """By contract: the events that wait for it to be signed."""
    rows = await db.fetch("SELECT id, waiting FROM contracts WHERE waiting > 0 ORDER BY id")
    return {row["id"]: row["waiting"] for row in rows}
