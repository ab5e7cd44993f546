"""Documents' KSeF numbers, looked up from either end."""

from collections.abc import Collection
from typing import NamedTuple

from grosz.store.database import Connection


class NumberedDocument(NamedTuple):
    ksef_number: str
    number: str
    contract: str


_SELECT = "SELECT ksef_number, number, contract FROM ksef_documents WHERE ksef_number IS NOT NULL"


async def by_ksef_number(db: Connection, ksef_numbers: Collection[str]) -> dict[str, NumberedDocument]:
    rows = await db.fetch(f"{_SELECT} AND ksef_number = ANY($1)", ksef_numbers)
    return {row["ksef_number"]: NumberedDocument._make(row) for row in rows}


async def of_documents(db: Connection, numbers: Collection[str]) -> dict[str, str]:
    rows = await db.fetch(f"{_SELECT} AND number = ANY($1)", numbers)
    return {row["number"]: row["ksef_number"] for row in rows}
