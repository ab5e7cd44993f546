"""Claims points so that a contract's are billed in the order of their ids, as that decides which takes its credit."""

from collections.abc import Sequence

from grosz.store.database import Connection
from grosz.store.queues import marks
from grosz.store.queues.marks import DuePoint, Snapshot


async def claim_in_turn(db: Connection, *, after: str, seen_in: Snapshot, limit: int) -> list[DuePoint]:
    """A point keeps its mark while an earlier one of its contract is due and not in the batch."""
    while claimed := await marks.claim_points(db, after=after, seen_in=seen_in, limit=limit):
        if ready := await _whose_turn_it_is(db, claimed):
            return ready
        after = claimed[-1].id
    return []


async def _whose_turn_it_is(db: Connection, claimed: Sequence[DuePoint]) -> list[DuePoint]:
    ids = [point.id for point in claimed]
    if not (first_due := await _first_due_elsewhere(db, ids)):
        return list(claimed)
    contracts: dict[str, list[str]] = {id: [] for id in ids}
    for id, contract in await db.fetch("SELECT point, contract FROM supplies WHERE point = ANY($1)", ids):
        contracts[id].append(contract)
    ready = []
    for point in claimed:
        if all(first_due.get(contract, point.id) >= point.id for contract in contracts[point.id]):
            ready.append(point)
        else:
            first_due |= {each: min(point.id, first_due.get(each, point.id)) for each in contracts[point.id]}
    return ready


async def _first_due_elsewhere(db: Connection, ids: Sequence[str]) -> dict[str, str]:
    """By contract. A point whose day has come is due, though the clock has yet to mark it."""
    rows = await db.fetch(
        """
        SELECT contract, earlier.point
        FROM (SELECT contract, max(point) AS last FROM supplies WHERE point = ANY($1) GROUP BY contract) AS own,
        LATERAL (
            SELECT point FROM supplies WHERE contract = own.contract AND point < last AND point <> ALL($1) AND (
                (SELECT true FROM due_points WHERE id = point)
                OR (SELECT wake_on <= (SELECT day FROM fleet) FROM points WHERE id = point)
            ) ORDER BY point LIMIT 1
        ) AS earlier
        """,
        ids,
    )
    return {row[0]: row[1] for row in rows}
