"""Finding contracts and documents by what a caller can say of them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from pydantic import BaseModel, Field

from grosz.dates import NEVER
from grosz.desk.context import FleetDatabase, Present
from grosz.desk.views.documents import ListedDocument, document_row
from grosz.desk.views.headings import ContractHeading, headings
from grosz.desk.views.paging import PAGE_ROWS, Paged, page_of
from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event, known_by
from grosz.imports.cells.words import fold
from grosz.store.desk import lists, search
from grosz.store.desk.search import SearchWord
from grosz.store.incoming import facts
from grosz.store.ksef import numbers

INDEXED_AT_ONCE = 200
_LONGEST_QUERY, _MOST_WORDS, _LONGEST_WORD, _LONGEST_NAMES = 200, 8, 80, 300
_SERIAL = re.compile(r"(?:(?P<series>.*?)[\W_]*(?P<year>20[0-9]{2})[\W_]*)?(?P<serial>[0-9]{1,9})")
# Marks ids, numbers and addresses, which are matched as one word. It sorts before any name, so they are listed first.
_WHOLE = "#"
_BEFORE_A_NUMBER = re.compile(r"^(nip|ppe|pl|\W)+(?=\d)", re.IGNORECASE)


class SearchResults(BaseModel):
    documents: list[ListedDocument]
    contracts: Paged[ContractHeading]
    is_complete: bool = Field(description="False while the index is still being built, as after an upgrade.")


def words_in(text: str) -> list[str]:
    parts = re.split(r"[\W_]+", unicodedata.normalize("NFC", text))
    return [word[:_LONGEST_WORD] for part in parts if (word := fold(part))]


def _whole(text: str) -> str:
    return _WHOLE + fold(text)[:_LONGEST_WORD]


async def catch_up(database: FleetDatabase) -> bool:
    """Indexes a batch of the contracts that have changed, and tells whether there was one."""
    async with database.pool.acquire() as db:
        if not await search.is_behind(db):
            return False
        async with db.transaction():
            events: dict[str, list[Event]] = {id: [] for id in await search.take_backlog(db, limit=INDEXED_AT_ONCE)}
            for contract, event in await facts.of_contracts(db, events.keys(), but=("payment.received",)):
                events[contract].append(event)
            await search.replace(db, events.keys(), (word for each in events.items() for word in _words_of(*each)))
    return True


def _words_of(contract: str, events: list[Event]) -> Iterator[SearchWord]:
    """A former name or address still finds the contract. A voided one does not."""
    names, others = [], [contract]
    for name, *numbers_and_addresses in _named_in(known_by(events, NEVER)[0]):
        names += words_in(name or "")
        others += filter(None, numbers_and_addresses)
    names = list(dict.fromkeys(names))
    beside = "".join(f" {word}" for word in names)[:_LONGEST_NAMES]
    yield from (SearchWord(word, contract, beside) for word in names)
    yield from (SearchWord(word, contract, "") for word in set(map(_whole, others)))


def _named_in(events: Iterable[Event]) -> Iterator[Sequence[str | None]]:
    for event in events:
        if isinstance(event, ContractSigned | ContractAmended):
            said = event.data
            points = event.data.points if isinstance(event, ContractSigned) else event.data.points_added
            yield None, *(point.id for point in points)
            if who := said.customer:
                yield who.name, who.id, who.email, who.nip, who.eu_vat, who.tax_id


async def find(now: Present, query: str, after: str) -> SearchResults:
    query = query.strip()[:_LONGEST_QUERY]
    if query:
        ids, next = await _matching(now, query, after)
    else:
        ids, next = page_of(await lists.contracts_after(now.db, after, limit=PAGE_ROWS + 1), str)
    return SearchResults(
        documents=[] if after or not query else await _documents(now, query),
        contracts=Paged(items=await headings(now, ids), next=next),
        is_complete=not (query and await search.is_behind(now.db)),
    )


async def _matching(now: Present, query: str, after: str) -> tuple[Sequence[str], str | None]:
    """The cursor is the last word and contract that were shown."""
    if not (words := list(dict.fromkeys(words_in(query)))[:_MOST_WORDS]):
        return [], None
    word, _, contract = after.partition(" ")
    starts = {_whole(query): [], _whole(_BEFORE_A_NUMBER.sub("", query)): [], await search.rarest(now.db, words): words}
    found: list[SearchWord] = []
    for start, others in sorted(starts.items()):
        if (room := PAGE_ROWS + 1 - len(found)) > 0:
            found += await search.matches(now.db, start, others, after=(word, contract), limit=room)
    shown, next = page_of(found, lambda match: f"{match.word} {match.contract}")
    return list(dict.fromkeys(match.contract for match in shown)), next


async def _documents(now: Present, query: str) -> list[ListedDocument]:
    """However the number is spaced or cased, with or without its zeros, series and year. A KSeF number will do."""
    wanted = [found.number for found in (await numbers.by_ksef_number(now.db, [query.upper()])).values()]
    if said := _SERIAL.fullmatch(query.lower().removesuffix(".pdf")):
        for series in await lists.counters(now.db):
            name, _, year = series.rpartition("/")
            if said["year"] in (None, year) and fold(said["series"] or "") in ("", fold(name)):
                wanted.append(f"{series}/{int(said['serial']):06}")
    return list(map(document_row, await lists.documents_numbered(now.db, wanted))) if wanted else []
