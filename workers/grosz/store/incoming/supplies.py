"""Which contracts name which points, so that a fact about one reaches the other."""

from collections.abc import Collection, Iterable

from grosz.billing.contracts.links import links_in
from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event
from grosz.store.database import Connection, columns
from grosz.store.incoming import facts

_LINKING_LOCK = 0x67726F02


async def lock(db: Connection) -> None:
    """Otherwise a signing and another event of its contract, stored at once, would not see each other."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _LINKING_LOCK)


async def link(db: Connection, new: Iterable[Event]) -> None:
    """The new events are already stored. An amendment's points and offers go with those of its contract's others."""
    said: dict[str, list[Event]] = {}
    for event in new:
        if isinstance(event, ContractSigned | ContractAmended):
            said.setdefault(event.subject, []).append(event)
    if not said:
        return
    query = "SELECT DISTINCT subject FROM facts WHERE subject = ANY($1) AND type = 'contract.amended'"
    if amended := [contract for (contract,) in await db.fetch(query, said.keys())]:
        for contract, event in await facts.of_contracts(db, amended):
            said[contract].append(event)
    rows = sorted({(contract, *link) for contract, events in said.items() for link in links_in(events)})
    if rows:
        await db.execute(
            """
            INSERT INTO supplies SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[])
            ON CONFLICT DO NOTHING
            """,
            *columns(rows),
        )


async def of_contracts(db: Connection, contracts: Collection[str]) -> set[tuple[str, str]]:
    """Pairs of a contract and a point."""
    rows = await db.fetch("SELECT contract, point FROM supplies WHERE contract = ANY($1)", contracts)
    return {(contract, point) for contract, point in rows}


async def of_points(db: Connection, points: Collection[str]) -> set[tuple[str, str]]:
    rows = await db.fetch("SELECT contract, point FROM supplies WHERE point = ANY($1)", points)
    return {(contract, point) for contract, point in rows}


async def contracts_of_customer(db: Connection, customer: str) -> set[str]:
    return {id for (id,) in await db.fetch("SELECT contract FROM supplies WHERE customer = $1", customer)}
