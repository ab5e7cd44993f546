"""`grosz contract`: one contract's statement."""

from functools import partial

import click

from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import reach, sources, tabular
from grosz.errors import GroszError
from grosz.events.notices import RequestRefused
from grosz.reports.contract import PARTS, statement
from grosz.reports.tables import Printout
from grosz.store.erasure import remains
from grosz.store.incoming import supplies
from grosz.store.standing import books
from grosz.store.views import queries


@click.command()
@click.argument("id", type=sources.typed_id)
@sources.files_or_database
@tabular.options(*PARTS)
def contract(id: str, source: sources.Source, form: str, only: str | None) -> None:
    """Show a contract's timeline, terms, documents and balance.

    For a contract that is not signed yet, it shows the events that wait for it.
    It reads the database, or with INPUT, bills those files in memory.
    """
    tabular.emit(source.ask(partial(_of_files, id), partial(_of_database, id)), form, only)


def _of_files(id: str, run: DryRun, today: BillingDay) -> Printout:
    if id not in run.contracts:
        raise _unknown(id, [file.id for file in run.points[id].contracts] if id in run.points else [])
    periods = {document.number: document.period for document in run.documents if document.contract == id}
    holds = {point: hold for point, hold in run.holds.items() if any(f.id == id for f in run.points[point].contracts)}
    refused = {key for key, notice in run.contracts[id].notices.items() if notice.type == RequestRefused.type}
    refusals = [event.body for event in run.output if event.id in refused]
    return statement(run.books(id), today, periods=periods, holds=holds, refusals=refusals)


async def _of_database(id: str, snapshot: reach.Snapshot) -> Printout:
    db, today = snapshot
    own = (await books.load(db, [id]))[id]
    if not own.file.events:
        if day := await remains.contract_erased_on(db, id):
            raise GroszError(f"Contract {id!r} was erased on {day}.")
        raise _unknown(id, sorted(contract for contract, _ in await supplies.of_points(db, [id])))
    periods, holds = await queries.periods_of(db, id), await queries.holds_of(db, id)
    refusals = await queries.notices_of(db, id, RequestRefused.type)
    return statement(own, today, periods=periods, holds=holds, refusals=refusals)


def _unknown(id: str, contracts_of_point: list[str]) -> GroszError:
    hint = f" That is a point, on {', '.join(map(repr, contracts_of_point))}." if contracts_of_point else ""
    return GroszError(f"No event names the contract {id!r}.{hint}")
