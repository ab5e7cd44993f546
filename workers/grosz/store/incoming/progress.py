"""How far each partition is accounted for here. Kafka's committed offsets are only where consumers resume."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from grosz.store.database import Connection, columns
from grosz.store.incoming import landmarks
from grosz.store.incoming.landmarks import Landmark

Partition = tuple[str, int]


class OffsetSpan(NamedTuple):
    """Offsets from `start` up to, and not including, `end`, with no message among them left out."""

    topic: str
    partition: int
    start: int
    end: int
    landmark: Landmark | None = None
    """How it ends, by which its log can be told from another."""


async def read(db: Connection) -> dict[Partition, int]:
    rows = await db.fetch("SELECT topic, partition, next_offset FROM progress")
    return {(topic, partition): offset for topic, partition, offset in rows}


async def advance(db: Connection, spans: Sequence[OffsetSpan]) -> None:
    """A span counts only where it joins what is already accounted for. Its landmark is kept either way."""
    if not spans:
        return
    # The join is judged again under the row's lock, as `rewind` may have come between.
    await db.execute(
        """
        WITH span (topic, partition, start, next) AS (
            SELECT * FROM unnest($1::text[], $2::integer[], $3::bigint[], $4::bigint[])
        )
        INSERT INTO progress SELECT topic, partition, next FROM span
        WHERE start <= coalesce(
            (SELECT next_offset FROM progress WHERE (topic, partition) = (span.topic, span.partition)), 0
        )
        ON CONFLICT (topic, partition) DO UPDATE SET next_offset = greatest(progress.next_offset, excluded.next_offset)
        WHERE progress.next_offset >= (
            SELECT start FROM span WHERE (topic, partition) = (excluded.topic, excluded.partition)
        )
        """,
        *columns(_first_runs(spans)),
    )
    await landmarks.record(db, [span.landmark for span in spans if span.landmark])


def _first_runs(spans: Iterable[OffsetSpan]) -> list[tuple[str, int, int, int]]:
    """Each partition's lowest span, with those that carry it on."""
    runs: dict[Partition, tuple[int, int]] = {}
    for topic, partition, start, end in sorted(span[:4] for span in spans):
        first, reached = runs.get((topic, partition), (start, end))
        runs[topic, partition] = first, max(reached, end) if start <= reached else reached
    return [(*partition, *run) for partition, run in runs.items()]


async def locked(db: Connection, partition: Partition) -> int:
    """Where it stands, once those who are advancing it have committed."""
    query = "SELECT next_offset FROM progress WHERE (topic, partition) = ($1, $2) FOR UPDATE"
    return await db.fetchval(query, *partition) or 0


async def rewind(db: Connection, partition: Partition, offset: int) -> None:
    query = "UPDATE progress SET next_offset = least(next_offset, $3) WHERE (topic, partition) = ($1, $2)"
    await db.execute(query, *partition, offset)


def behind(progress: Mapping[Partition, int], ends: Mapping[Partition, int]) -> dict[Partition, int]:
    """How many offsets each partition has yet to be read, where it has any."""
    return {part: left for part, end in ends.items() if (left := end - progress.get(part, 0)) > 0}
