"""What prosumers' periods left to the next, kept so that the biller need not start from the first."""

from collections.abc import AsyncIterator, Sequence

from pydantic import TypeAdapter, ValidationError

from grosz.billing.prosumers.carry import Carried
from grosz.billing.reconcile import Outcome, PointFile
from grosz.dates import ALWAYS
from grosz.store.database import Connection, columns

_FORM = TypeAdapter(Carried)


async def load(db: Connection, files: Sequence[PointFile]) -> None:
    """Gives each file what stood before the first day that it has loaded."""
    recent = {file.id: file for file in files if file.loaded_from > ALWAYS}
    if not recent:
        return
    rows = await db.fetch(
        """
        SELECT point, contract, last_day, body
        FROM unnest($1::text[], $2::date[]) AS wanted (id, first_day), LATERAL (
            SELECT * FROM carried WHERE point = id AND last_day < first_day ORDER BY last_day DESC LIMIT 1
        ) AS latest
        """,
        *columns((file.id, file.loaded_from) for file in recent.values()),
    )
    for point, contract, last_day, body in rows:
        try:
            recent[point].carried[contract, last_day] = _FORM.validate_json(body)
        except ValidationError:
            continue  # Another release wrote it. The point is walked from its first period.


async def latest(db: Connection) -> AsyncIterator[Carried]:
    """After the last billed period of each point under each contract. It needs a transaction."""
    query = """
        SELECT DISTINCT ON (point, contract) carried.body FROM carried JOIN documents USING (point, last_day, contract)
        WHERE revision = 0 ORDER BY point, contract, last_day DESC
    """
    async for (body,) in db.cursor(query, prefetch=1000):
        yield _FORM.validate_json(body)


async def save(db: Connection, outcomes: Sequence[tuple[PointFile, Outcome]]) -> None:
    """Where billed periods were all walked again, what they left before goes: the point may be a prosumer no more."""
    walked = [
        (file.id, file.loaded_from)
        for file, outcome in outcomes
        if outcome.is_settled and file.ledger and file.ledger[-1].period.last >= file.loaded_from
    ]
    if walked:
        await db.execute(
            """
            DELETE FROM carried USING unnest($1::text[], $2::date[]) AS walked (id, first_day)
            WHERE point = id AND last_day >= first_day
            """,
            *columns(walked),
        )
    rows = [
        (file.id, last_day, contract, _FORM.dump_json(carried))
        for file, outcome in outcomes
        for (contract, last_day), carried in outcome.carried.items()
    ]
    if rows:
        await db.execute(
            """
            INSERT INTO carried SELECT * FROM unnest($1::text[], $2::date[], $3::text[], $4::bytea[])
            ON CONFLICT (point, last_day, contract) DO UPDATE SET body = excluded.body
            WHERE carried.body <> excluded.body
            """,
            *columns(rows),
        )
