"""Points' files going in to billing, and how each reconciliation ended."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.holds import Hold
from grosz.billing.metering.series import Run
from grosz.billing.reconcile import Outcome, PointFile
from grosz.dates import ALWAYS, DAY, NEVER
from grosz.events.readings import MeterRead
from grosz.events.voids import EventVoided
from grosz.store.database import Connection, columns
from grosz.store.incoming import facts, supplies
from grosz.store.issued import ledger
from grosz.store.queues import changes
from grosz.store.standing import carried, contracts


class HeldPoint(NamedTuple):
    point: str
    hold: Hold
    since: date
    stopped_to: date | None
    """With `stopped_gross`: the document that waits for a person."""
    stopped_gross: Decimal | None


async def open_files(db: Connection, changed_from: Mapping[str, date]) -> list[PointFile]:
    """With their contracts and billed periods. `fill` brings the rest, from `loaded_from` on."""
    links = sorted(await supplies.of_points(db, changed_from.keys()))
    contract_files = await contracts.load_files(db, {contract for contract, _ in links}, whole=False)
    ledgers = await ledger.billed_periods(db, changed_from.keys())
    files = {id: PointFile(id, ledger=ledgers[id], changed_from=day) for id, day in changed_from.items()}
    for contract, point in links:
        files[point].contracts.append(contract_files[contract])
    for file in files.values():
        file.loaded_from = _first_open_day(file)
    return list(files.values())


def _first_open_day(file: PointFile) -> date:
    """A guess at the earliest day that billing will look at. If it is too late, the core says so."""
    if not file.ledger or file.changed_from == ALWAYS:
        return ALWAYS
    touched = (billed.period.first for billed in file.ledger if billed.period.last >= file.changed_from)
    return min(touched, default=file.ledger[-1].period.last + DAY)


async def fill(db: Connection, files: Sequence[PointFile], *, for_day: date | None = None) -> None:
    """With `for_day`, the files are good for that billing day only."""
    by_id, runs_from = {file.id: file for file in files}, {file.id: file.loaded_from for file in files}
    joined = await facts.joined_runs(db, runs_from, for_day) if for_day else {}
    found = list(await facts.of_points(db, runs_from | dict.fromkeys(joined, NEVER)))
    # Joined runs have lost their names, by which a void finds one.
    if voided := {point: runs_from[point] for point, fact in found if point in joined and type(fact) is EventVoided}:
        found += [(point, fact) for point, fact in await facts.of_points(db, voided) if isinstance(fact, Run)]
    for point, fact in (*(each for each in joined.items() if each[0] not in voided), *found):
        if isinstance(fact, Run):
            by_id[point].runs.append(fact)
        else:
            by_id[point].events.append(fact)
    await carried.load(db, files)
    ledgers = {file.id: file.ledger for file in files}
    await ledger.load_documents(db, ledgers, {file.id: _first_document_needed(file) for file in files if file.ledger})


def _first_document_needed(file: PointFile) -> date:
    """A register's periods are open back to the last reading by the operator."""
    readings = [event.data for event in file.events if type(event) is MeterRead]
    firm = (
        reading.date + DAY
        for reading in readings
        if reading.by == "operator" and reading.date < file.changed_from - DAY
    )
    return min(file.loaded_from, max(firm, default=ALWAYS) if readings else NEVER)


async def load_whole(db: Connection, ids: Collection[str]) -> list[PointFile]:
    """Every fact and every period's latest document."""
    files = await open_files(db, dict.fromkeys(ids, ALWAYS))
    await fill(db, files)
    return files


async def save(db: Connection, outcomes: Sequence[tuple[PointFile, Outcome]], day: date) -> None:
    """A held point is looked at daily, whatever else would wake it."""
    rows = (
        (
            file.id,
            min(outcome.wake_on, day + DAY) if outcome.hold else outcome.wake_on,
            NEVER if outcome.is_settled else _unsettled_from(file),
            NEVER if outcome.hold else outcome.quiet_from,
            *((*outcome.hold, day) if outcome.hold else (None, None, None)),
            *((outcome.stopped.last, outcome.stopped.gross) if outcome.stopped else (None, None)),
        )
        for file, outcome in outcomes
    )
    await db.execute(
        """
        INSERT INTO points SELECT * FROM unnest(
            $1::text[], $2::date[], $3::date[], $4::date[],
            $5::text[], $6::text[], $7::date[], $8::date[], $9::numeric[]
        )
        ON CONFLICT (id) DO UPDATE SET
            wake_on = excluded.wake_on, revisit_from = excluded.revisit_from, quiet_from = excluded.quiet_from,
            hold_code = excluded.hold_code, hold_reason = excluded.hold_reason,
            held_since = CASE points.hold_code
                WHEN excluded.hold_code THEN points.held_since ELSE excluded.held_since
            END,
            stopped_to = excluded.stopped_to, stopped_gross = excluded.stopped_gross
        WHERE points IS DISTINCT FROM excluded
        """,
        *columns(rows),
    )
    withheld = ((file.id, *withheld) for file, outcome in outcomes for withheld in outcome.withheld)
    await carried.save(db, outcomes)
    await changes.withhold(db, [file.id for file, _ in outcomes], withheld)


def _unsettled_from(file: PointFile) -> date:
    """What is billed now may yet be changed by a fact that is stored and does not count today."""
    return min(file.changed_from, file.ledger[-1].period.last + DAY if file.ledger else ALWAYS)


async def held(db: Connection, *, code: str | None = None, point: str | None = None) -> list[HeldPoint]:
    rows = await db.fetch(
        """
        SELECT id, hold_code, hold_reason, held_since, stopped_to, stopped_gross FROM points
        WHERE hold_code IS NOT NULL AND hold_code = coalesce($1, hold_code) AND id = coalesce($2, id) ORDER BY id
        """,
        code,
        point,
    )
    return [HeldPoint(id, Hold(code, reason), *rest) for id, code, reason, *rest in rows]
