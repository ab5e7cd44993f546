"""The words by which contracts are found. A word is matched from its start."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from grosz.events.envelope import Event
from grosz.store.database import Connection, columns

NAMING_TYPES = ("contract.signed", "contract.amended", "event.voided")
_INDEXING_LOCK = 0x67726F21
_COUNTED_UP_TO = 200
_PAST_ANY_LETTER = "\U0010ffff"


class SearchWord(NamedTuple):
    word: str
    contract: str
    names: str


async def note(db: Connection, contract_events: Iterable[Event]) -> None:
    """Intake only notes the contracts. The desk works their words out, so a fleet without one pays next to nothing."""
    if contracts := {event.subject for event in contract_events if event.type in NAMING_TYPES}:
        await db.execute("INSERT INTO search_backlog (contract) SELECT unnest($1::text[])", contracts)


async def is_behind(db: Connection) -> bool:
    return await db.fetchval("SELECT min(id) FROM search_backlog") is not None


async def take_backlog(db: Connection, *, limit: int) -> set[str]:
    """The newest first, as those are looked for. Another desk waits here until the transaction ends."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _INDEXING_LOCK)
    rows = await db.fetch(
        "DELETE FROM search_backlog WHERE id = ANY(ARRAY(SELECT id FROM search_backlog ORDER BY id DESC LIMIT $1)) "
        "RETURNING contract",
        limit,
    )
    return {contract for (contract,) in rows}


async def replace(db: Connection, contracts: Collection[str], words: Iterable[SearchWord]) -> None:
    await db.execute("DELETE FROM search_words WHERE contract = ANY($1)", contracts)
    if arrays := columns(words):
        await db.execute("INSERT INTO search_words SELECT * FROM unnest($1::text[], $2::text[], $3::text[])", *arrays)


async def rarest(db: Connection, starts: Sequence[str]) -> str:
    """The one that begins the fewest words. Counting stops early, and of the common ones the longest is taken."""
    if len(starts) == 1:
        return starts[0]
    found: str = await db.fetchval(
        """
        SELECT start FROM unnest($1::text[]) AS start ORDER BY (
            SELECT count(*) FROM (SELECT FROM search_words WHERE word >= start AND word < start || $2 LIMIT $3) AS few
        ), length(start) DESC, start LIMIT 1
        """,
        *(starts, _PAST_ANY_LETTER, _COUNTED_UP_TO),
    )
    return found


async def matches(
    db: Connection, start: str, others: Sequence[str], *, after: tuple[str, str], limit: int
) -> list[SearchWord]:
    """Words that begin with `start`, where the name also has a word for each of `others`. All are letters or digits."""
    # `word >= $1` lets the planner see a narrow range. Without it, it starts parallel workers to read one page.
    rows = await db.fetch(
        """
        SELECT word, contract, names FROM search_words
        WHERE word >= $1 AND word < $3 AND (word, contract) > ($1, $2) AND names LIKE ALL($4)
        ORDER BY word, contract LIMIT $5
        """,
        *max(after, (start, "")),
        *(start + _PAST_ANY_LETTER, [f"% {other}%" for other in others], limit),
    )
    return list(map(SearchWord._make, rows))
