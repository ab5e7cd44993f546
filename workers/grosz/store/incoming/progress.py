"""How far each partition is accounted for here. Kafka's committed offsets are only where consumers resume."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from grosz.store.database import Connection, columns

Partition = tuple[str, int]


class OffsetSpan(NamedTuple):
    """Offsets from `start` up to, and not including, `end`, with no message among them left out."""

    topic: str
    partition: int
    start: int
    end: int


async def read(db: Connection) -> dict[Partition, int]:
    rows = await db.fetch("SELECT topic, partition, next_offset FROM progress")
    return {(topic, partition): offset for topic, partition, offset in rows}


async def advance(db: Connection, spans: Iterable[OffsetSpan]) -> None:
    """A span counts only where it joins what is already accounted for. Give at most one for a partition."""
    if spans := sorted(spans):
        await db.execute(
            """
            INSERT INTO progress SELECT topic, partition, next
            FROM unnest($1::text[], $2::integer[], $3::bigint[], $4::bigint[]) AS span (topic, partition, start, next)
            WHERE start <= coalesce(
                (SELECT next_offset FROM progress WHERE (topic, partition) = (span.topic, span.partition)), 0
            )
            ON CONFLICT (topic, partition) DO UPDATE
            SET next_offset = greatest(progress.next_offset, excluded.next_offset)
            """,
            *columns(spans),
        )


async def restart(db: Connection, partitions: Iterable[Partition]) -> None:
    await db.executemany("DELETE FROM progress WHERE topic = $1 AND partition = $2", list(partitions))


def behind(progress: Mapping[Partition, int], ends: Mapping[Partition, int]) -> dict[Partition, int]:
    """How many offsets each partition has yet to be read, where it has any."""
    return {part: left for part, end in ends.items() if (left := end - progress.get(part, 0)) > 0}
