"""What each batch ended with in Kafka. Offsets alone cannot tell a log from one that was cut and has grown again."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from grosz.store.database import Connection, columns

NO_RECORD = 0
_GIVEN = """
    (topic, partition, next_offset, first_offset, digest)
    IN (SELECT * FROM unnest($1::text[], $2::integer[], $3::bigint[], $4::bigint[], $5::bigint[]))
"""


class Landmark(NamedTuple):
    """The offsets from `start` up to `end` hold one committed record with this digest, or `NO_RECORD`."""

    topic: str
    partition: int
    end: int
    start: int
    digest: int


async def record(db: Connection, marks: Collection[Landmark]) -> None:
    if marks:
        await db.execute(
            """
            INSERT INTO landmarks
            SELECT * FROM unnest($1::text[], $2::integer[], $3::bigint[], $4::bigint[], $5::bigint[])
            ON CONFLICT DO NOTHING
            """,
            *columns(sorted(marks)),
        )


async def of_topics(db: Connection, topics: Sequence[str]) -> dict[tuple[str, int], dict[Landmark, bool]]:
    """Each partition's, lowest first, and whether each has been checked."""
    rows = await db.fetch(
        "SELECT topic, partition, next_offset, first_offset, digest, is_checked FROM landmarks "
        "WHERE topic = ANY($1) ORDER BY topic, partition, next_offset",
        topics,
    )
    found: dict[tuple[str, int], dict[Landmark, bool]] = {}
    for *mark, is_checked in rows:
        found.setdefault((mark[0], mark[1]), {})[Landmark(*mark)] = is_checked
    return found


def worth_keeping(marks: Sequence[Landmark]) -> set[Landmark]:
    """Of a log's checked landmarks: the last, and ever fewer further back, to bound what a loss has read again."""
    records = [mark for mark in marks if mark.digest != NO_RECORD]
    oldest_at_each_distance = {(records[-1].end - mark.end).bit_length(): mark for mark in reversed(records)}
    return {*oldest_at_each_distance.values(), *marks[-1:]}


async def keep_checked(db: Connection, marks: Collection[Landmark]) -> None:
    if marks:
        await db.execute(f"UPDATE landmarks SET is_checked = true WHERE NOT is_checked AND {_GIVEN}", *columns(marks))


async def forget(db: Connection, marks: Collection[Landmark]) -> bool:
    """Whether any was still there."""
    return bool(marks) and await db.execute(f"DELETE FROM landmarks WHERE {_GIVEN}", *columns(marks)) != "DELETE 0"


async def forget_after(db: Connection, partition: tuple[str, int], offset: int) -> None:
    query = "DELETE FROM landmarks WHERE (topic, partition) = ($1, $2) AND next_offset > $3"
    await db.execute(query, *partition, offset)
