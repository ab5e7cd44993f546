"""What Kafka has lost, each on record until a person accepts it, and after."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from grosz.store.database import Connection
from grosz.store.incoming.progress import OffsetSpan

LossKind = Literal["rewound", "unread", "missed"]
"""A log went back; records were deleted before the database had them; or before a consumer of output had."""
_LOGS_LOCK = 0x67726F12


class Loss(NamedTuple):
    id: int
    kind: LossKind
    topic: str
    partition: int
    first_offset: int
    next_offset: int
    role: str | None
    """The consumer of output that missed the records."""
    recovered: int
    found_at: datetime
    accepted_at: datetime | None
    accepted_by: str | None
    accepted_because: str | None

    @property
    def stops_billing(self) -> bool:
        """Until a person accepts it."""
        return self.kind == "unread"

    @property
    def place(self) -> str:
        return f"{self.topic}/{self.partition}, offsets {self.first_offset} to {self.next_offset - 1}"


_SELECT = f"SELECT {', '.join(Loss._fields)} FROM losses"


async def lock(db: Connection) -> None:
    """Several workers watch each log, and only the first to see a loss records it."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _LOGS_LOCK)


async def record(
    db: Connection, kind: LossKind, span: OffsetSpan, *, role: str | None = None, recovered: int = 0
) -> None:
    """A consumer that repeats its step reports its loss once."""
    await db.execute(
        """
        INSERT INTO losses (topic, partition, first_offset, next_offset, kind, role, recovered)
        SELECT $1, $2, $3, $4, $5, $6, $7 WHERE NOT EXISTS (
            SELECT FROM losses WHERE (topic, partition, first_offset, next_offset, role) = ($1, $2, $3, $4, $6)
        )
        """,
        *(*span[:4], kind, role, recovered),
    )


async def still_open(db: Connection) -> list[Loss]:
    return list(map(Loss._make, await db.fetch(f"{_SELECT} WHERE accepted_at IS NULL ORDER BY id")))


async def ever(db: Connection) -> list[Loss]:
    return list(map(Loss._make, await db.fetch(f"{_SELECT} ORDER BY id")))


async def topics_that_stop_billing(db: Connection) -> set[str]:
    rows = await db.fetch("SELECT topic FROM losses WHERE accepted_at IS NULL AND kind = 'unread'")
    return {topic for (topic,) in rows}


async def accept(db: Connection, ids: Collection[int], *, by: str, reason: str) -> None:
    """The first acceptance stands."""
    await db.execute(
        "UPDATE losses SET (accepted_at, accepted_by, accepted_because) = (now(), $2, $3) "
        "WHERE id = ANY($1) AND accepted_at IS NULL",
        *(ids, by, reason),
    )


async def yet_to_follow(db: Connection, role: str, topics: Sequence[str]) -> list[Loss]:
    """The logs that went back, and that the role's consumer group has not gone back with."""
    query = f"{_SELECT} WHERE topic = ANY($2) AND kind = 'rewound' AND $1 <> ALL(followed_by) ORDER BY id"
    return list(map(Loss._make, await db.fetch(query, role, topics)))


async def followed(db: Connection, role: str, loss: Loss) -> None:
    await db.execute("UPDATE losses SET followed_by = followed_by || $1::text WHERE id = $2", role, loss.id)
