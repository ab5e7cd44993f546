"""The ledger's rows as they are, for checking. Nothing here trusts that they agree with each other."""

from collections.abc import AsyncIterator, Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

from grosz.dates import NEVER
from grosz.events.invoices import Invoice
from grosz.store.bodies import unpack
from grosz.store.database import Connection
from grosz.store.issued import ledger

# Each comes with its whole history.
BATCH_POINTS = 100


class DocumentRow(NamedTuple):
    values: dict[str, Any]
    """By the names in `ledger.COLUMNS`."""

    @property
    def number(self) -> str:
        return str(self.values["number"])

    @property
    def revision(self) -> int:
        return int(self.values["revision"])

    @property
    def period_key(self) -> tuple[str, date, str]:
        return self.values["point"], self.values["last_day"], self.values["contract"]

    def document(self) -> Invoice:
        return ledger.document_from(self.values["body"], is_correction=self.values["corrects"] is not None)

    def mismatches(self, document: Invoice) -> Iterator[str]:
        expected = ledger.row_of(document, self.revision, self.values["body"])
        for column, value in zip(ledger.COLUMNS, expected, strict=True):
            if self.values[column] != value:
                yield f"Its column {column} says {self.values[column]}, and its body says {value}."


async def counters(db: Connection) -> dict[str, range]:
    """The serials that each series has given out."""
    return {
        series: range(first, last + 1)
        for series, first, last in await db.fetch("SELECT series, first, last FROM counters")
    }


async def point_batches(db: Connection) -> AsyncIterator[list[str]]:
    """Every point that a contract, a reconciliation or a document names. It needs a transaction."""
    cursor = await db.cursor(
        "SELECT point FROM supplies UNION SELECT id FROM points UNION SELECT point FROM documents ORDER BY 1"
    )
    while rows := await cursor.fetch(BATCH_POINTS):
        yield [point for (point,) in rows]


async def rows_of(db: Connection, points: Collection[str]) -> list[DocumentRow]:
    """Each period's together, in order of revision."""
    rows = await db.fetch(
        f"""
        SELECT {", ".join(ledger.COLUMNS)} FROM documents WHERE point = ANY($1)
        ORDER BY point, last_day, contract, revision
        """,
        points,
    )
    return [DocumentRow(dict(row)) for row in rows]


async def standings(
    db: Connection, points: Collection[str], day: date, freed: Collection[str]
) -> dict[str, tuple[bool, bool, str | None]]:
    """Whether each is due, whether it was left settled, and its hold. `freed` changes withhold nothing any more."""
    rows = await db.fetch(
        """
        SELECT wanted.id, coalesce(wake_on <= $2, false)
            OR EXISTS (SELECT FROM due_points WHERE id = wanted.id)
            OR EXISTS (SELECT FROM withheld WHERE point = wanted.id AND change = ANY($3))
            OR EXISTS (
                SELECT FROM supplies JOIN sweeps ON target = 'points' AND point > done_to
                    AND supplies.offer = coalesce(sweeps.offer, supplies.offer)
                    AND supplies.area = coalesce(sweeps.area, supplies.area)
                WHERE point = wanted.id
            ),
            coalesce(revisit_from = $4, true), hold_code
        FROM unnest($1::text[]) AS wanted (id) LEFT JOIN points ON points.id = wanted.id
        """,
        points,
        day,
        freed,
        NEVER,
    )
    return {point: (is_due, is_settled, hold_code) for point, is_due, is_settled, hold_code in rows}


async def queued_documents(db: Connection) -> AsyncIterator[tuple[str, str, str | None]]:
    """Each number in the outbox, with its key there and its row's point, if it has a row."""
    async for number, key, point in db.cursor(
        "SELECT document, key, point FROM outbox LEFT JOIN documents ON number = document WHERE document IS NOT NULL"
    ):
        yield number, key, point


async def bodies(db: Connection, numbers: Collection[str]) -> dict[str, bytes]:
    rows = await db.fetch("SELECT number, body FROM documents WHERE number = ANY($1)", numbers)
    return {row["number"]: unpack(row["body"]) for row in rows}
