"""Which contracts name which points, so that a fact about one reaches the other."""

from collections.abc import Collection, Iterable

from grosz.events.contracts import ContractSigned, GasPoint
from grosz.store.database import Connection, columns

_LINKING_LOCK = 0x67726F02


async def lock(db: Connection) -> None:
    """Otherwise a signing and another event of its contract, stored at once, would not see each other."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _LINKING_LOCK)


async def link(db: Connection, signings: Iterable[ContractSigned]) -> None:
    rows = [
        (event.subject, point.id, terms.offer, point.area if isinstance(point, GasPoint) else "", terms.customer.id)
        for event in signings
        for terms in (event.data,)
        for point in terms.points
    ]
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
