"""Issued documents: their numbers, and the forms in which the core reads them back."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import count
from struct import iter_unpack
from typing import Any, NamedTuple

from pydantic_core import to_json

from grosz.billing.invoicing.approvals import Proposal
from grosz.billing.ledger import (
    BilledPeriod,
    Entry,
    event_id_of,
    is_restated,
    number_of,
    numbered,
    raises_metered_use,
    series_of,
    supplied_in,
)
from grosz.dates import DAY, Period
from grosz.errors import GroszError
from grosz.events.invoices import Correction, Invoice
from grosz.events.output import Published
from grosz.store import bodies
from grosz.store.database import Connection
from grosz.store.queues import outbox
from grosz.tariffs.rulebook import Settings

COLUMNS = (
    *("number", "point", "contract", "first_day", "last_day", "revision", "corrects", "issue_date", "due_date"),
    *("supplied_from", "supplied_to", "kwh", "charges", "offer", "estimated", "net", "vat", "gross", "body"),
    *("deposit_used", "is_restated", "to_pay", "raises_metered_use"),
)
_BODY = COLUMNS.index("body")
_POSTGRESQL_EPOCH = date(2000, 1, 1)


def document_from(body: bytes, *, is_correction: bool) -> Invoice:
    """From its event, as published or as stored."""
    model = Published[Correction] if is_correction else Published[Invoice]
    return model.model_validate_json(bodies.unpack(body)).data


def row_of(document: Invoice, revision: int, body: bytes) -> tuple[Any, ...]:
    """The values of `COLUMNS`, with the body as it is given."""
    return (
        *(document.number, document.point, document.contract, document.first, document.last, revision),
        *(document.corrects if isinstance(document, Correction) else None, document.issue_date, document.due_date),
        *(supplied_in(document) or (None, None)),
        *(document.use.kwh, [line.charge for line in document.lines if line.charge] or None),
        *(document.offer, document.estimated, document.net, document.vat, document.gross, body),
        *(document.deposit_used, is_restated(document), document.to_pay, raises_metered_use(document)),
    )


async def issue(db: Connection, proposals: Sequence[Proposal], settings: Settings) -> None:
    """Numbers, stores and queues them. Call it last: the series stay locked until the commit."""
    if not proposals:
        return
    blanks = [_Blank.of(proposal, settings) for proposal in proposals]
    drawn = Counter(blank.series for blank in blanks)
    serials = {series: count(await _draw(db, series, how_many)) for series, how_many in sorted(drawn.items())}
    rows = [blank.row(next(serials[blank.series])) for blank in blanks]
    await db.copy_records_to_table("documents", records=rows, columns=COLUMNS)
    await outbox.queue_documents(db, [(row[1], row[0]) for row in rows])


class _Blank(NamedTuple):
    """A document's row under the serial 0. It is made before the counter is locked, so that others wait less."""

    series: str
    nip: str
    event_id: str
    values: tuple[Any, ...]

    @staticmethod
    def of(proposal: Proposal, settings: Settings) -> "_Blank":
        draft, billed, _ = proposal
        document, event = numbered(draft, series := series_of(draft, settings), 0)
        values = row_of(document, billed.revision + 1 if billed else 0, event.body)
        return _Blank(series, draft.seller.nip, event.id, values)

    def row(self, serial: int) -> tuple[Any, ...]:
        number, values = number_of(self.series, serial), self.values
        body = values[_BODY].replace(self.event_id.encode(), event_id_of(self.nip, number).encode(), 1)
        body = body.replace(b'"number":' + to_json(values[0]), b'"number":' + to_json(number), 1)
        return number, *values[1:_BODY], bodies.pack(body), *values[_BODY + 1 :]


async def _draw(db: Connection, series: str, how_many: int) -> int:
    """The first of so many numbers."""
    first: int = await db.fetchval(
        """
        INSERT INTO counters VALUES ($1, $2) ON CONFLICT (series) DO UPDATE SET last = counters.last + $2
        RETURNING last - $2 + 1
        """,
        series,
        how_many,
    )
    return first


async def continue_series(db: Connection, first_numbers: Mapping[str, int]) -> None:
    """A series cannot be moved once it has a document: that would leave a gap or repeat a number."""
    for series, first in sorted(first_numbers.items()):
        began_at = await db.fetchval(
            """
            INSERT INTO counters (series, first, last) VALUES ($1, $2, $2 - 1) ON CONFLICT (series) DO UPDATE SET
                first = CASE WHEN counters.last < counters.first THEN $2 ELSE counters.first END,
                last = CASE WHEN counters.last < counters.first THEN $2 - 1 ELSE counters.last END
            RETURNING first
            """,
            series,
            first,
        )
        if began_at != first:
            raise GroszError(
                f"settings.first_numbers: {series} has already begun at {began_at}, and cannot begin at {first}. "
                "Take it out, or choose another invoice_series."
            )


async def take_back(db: Connection, document: Invoice, body: bytes) -> None:
    """Takes back a document that is on its topic and not here, as after a restore."""
    series, _, serial = document.number.rpartition("/")
    await db.execute(
        "INSERT INTO counters VALUES ($1, $2) ON CONFLICT (series) DO UPDATE SET last = greatest(counters.last, $2)",
        series,
        int(serial),
    )
    revision = (isinstance(document, Correction) or document.replaces is not None) and await db.fetchval(
        "SELECT coalesce(max(revision), 0) + 1 FROM documents WHERE (point, last_day, contract) = ($1, $2, $3)",
        document.point,
        document.last,
        document.contract,
    )
    row = row_of(document, int(revision), bodies.pack(body))
    await db.copy_records_to_table("documents", records=[row], columns=COLUMNS)


async def known_numbers(db: Connection, numbers: Collection[str]) -> set[str]:
    return {number for (number,) in await db.fetch("SELECT number FROM documents WHERE number = ANY($1)", numbers)}


async def billed_periods(db: Connection, points: Collection[str]) -> dict[str, list[BilledPeriod]]:
    """Each point's periods in date order, without their documents. It is the biller's largest read."""
    rows = await db.fetch(
        """
        SELECT point, contract, coalesce(corrects, number), revision, kwh, charges,
            date_send(issue_date) || date_send(first_day) || date_send(last_day)
                || coalesce(date_send(supplied_from) || date_send(supplied_to), '')
        FROM documents WHERE point = ANY($1) ORDER BY point, last_day, contract, revision
        """,
        points,
    )
    ledgers: dict[str, list[BilledPeriod]] = {point: [] for point in points}
    for point, contract, number, revision, kwh, charges, packed_days in rows:
        day, period, supplied = _days(packed_days)
        issued_on = day
        if revision:
            invoice = ledgers[point].pop()
            assert (invoice.contract, invoice.period, invoice.revision + 1) == (contract, period, revision)
            issued_on = invoice.issued_on if number == invoice.number else day
        fields = contract, period, number, issued_on, revision, day, supplied, kwh, charges or (), None
        ledgers[point].append(tuple.__new__(BilledPeriod, fields))
    return ledgers


@lru_cache(4096)
def _days(packed: bytes) -> tuple[date, Period, Period | None]:
    """Most documents share their dates, so they are unpacked once."""
    day, first, last, *supplied = (_POSTGRESQL_EPOCH + DAY * count for (count,) in iter_unpack(">i", packed))
    return day, Period(first, last), Period(*supplied) if supplied else None


async def load_documents(db: Connection, ledgers: Mapping[str, list[BilledPeriod]], since: Mapping[str, date]) -> None:
    """Gives their latest document to the periods that end on or after each point's day."""
    wanted = {
        (point, billed.period.last, billed.contract, billed.revision): position
        for point, day in since.items()
        for position, billed in enumerate(ledgers[point])
        if billed.period.last >= day
    }
    if not wanted:
        return
    rows = await db.fetch(
        """
        SELECT point, last_day, contract, revision, corrects, body FROM documents
        JOIN unnest($1::text[], $2::date[], $3::text[], $4::integer[]) AS wanted (point, last_day, contract, revision)
        USING (point, last_day, contract, revision)
        """,
        *zip(*wanted, strict=True),
    )
    for point, last_day, contract, revision, corrects, body in rows:
        ledger, position = ledgers[point], wanted[point, last_day, contract, revision]
        ledger[position] = ledger[position]._replace(loaded=document_from(body, is_correction=corrects is not None))


async def entries(db: Connection, contracts: Collection[str]) -> dict[str, list[Entry]]:
    """Each contract's documents, in order of issue."""
    rows = await db.fetch(
        """
        SELECT contract, number, point, issue_date, due_date, gross, corrects, is_restated, deposit_used,
            raises_metered_use
        FROM documents WHERE contract = ANY($1) ORDER BY issue_date, corrects IS NOT NULL, length(number), number
        """,
        contracts,
    )
    found: dict[str, list[Entry]] = {contract: [] for contract in contracts}
    for contract, *entry in rows:
        found[contract].append(Entry(*entry))
    return found
