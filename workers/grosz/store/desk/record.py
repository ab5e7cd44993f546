"""The record of who saw and did what. A row is never changed."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

from grosz.store.database import Connection

Deed = Literal[
    "logged_in",
    "logged_out",
    "was_refused",
    "searched",
    "saw_list",
    "saw_contract",
    "saw_point",
    "saw_document",
    "saw_pdf",
    "saw_form",
    "previewed",
    "saw_outcome",
    "confirmed",
]
_LONGEST_SUBJECT, _LONGEST_DETAIL = 256, 2000


class RecordLine(NamedTuple):
    id: int
    at: datetime
    name: str
    role: str | None
    deed: Deed
    subject: str | None
    detail: str | None
    draft: UUID | None


async def write(
    db: Connection,
    name: str,
    role: str | None,
    deed: Deed,
    *,
    subjects: Sequence[str] = (),
    detail: str | None = None,
    draft: UUID | None = None,
) -> None:
    """One row for each subject, so that all that was seen of a contract can be listed."""
    each: Sequence[str | None] = [subject[:_LONGEST_SUBJECT] for subject in subjects]
    await db.execute(
        "INSERT INTO desk_record (name, role, deed, subject, detail, draft) "
        "SELECT $1, $2, $3, unnest($4::text[]), $5, $6",
        *(name, role, deed, each or [None], detail and detail[:_LONGEST_DETAIL], draft),
    )


async def read(
    db: Connection, *, name: str | None, subject: str | None, only_done: bool, before: int, limit: int
) -> list[RecordLine]:
    """The newest first."""
    wanted = {column: value for column, value in (("name", name), ("subject", subject)) if value}
    wanted |= {"deed": "confirmed"} if only_done else {}
    tests = "".join(f" AND {column} = ${place}" for place, column in enumerate(wanted, start=3))
    rows = await db.fetch(
        f"SELECT {', '.join(RecordLine._fields)} FROM desk_record WHERE id < $1{tests} ORDER BY id DESC LIMIT $2",
        *(before, limit, *wanted.values()),
    )
    return list(map(RecordLine._make, rows))
