"""`grosz holds`: what is stopped, why, and what frees it."""

from collections import Counter
from functools import partial
from pathlib import Path

import click

from grosz.billing.holds import REMEDIES
from grosz.cli import options, reach, sources, tabular
from grosz.cli.ksef.looking import held_table
from grosz.cli.screen import count
from grosz.reports.tables import Printout, Table
from grosz.store.queues import changes
from grosz.store.standing import contracts, points
from grosz.store.views import queries


@click.command()
@options.data
@click.option("--code", metavar="CODE", type=click.Choice(list(REMEDIES)), help="Only points held for this cause.")
@click.option("--point", metavar="ID", type=sources.typed_id, help="Only this point.")
@tabular.options("points", "remedies", "changes", "contracts", "ksef")
def holds(data: Path | None, code: str | None, point: str | None, form: str, only: str | None) -> None:
    """List held points, changes and documents, with the cause and the remedy.

    Most holds lift themselves once the missing fact is sent.
    """
    tabular.emit(reach.report(data, partial(_holds, code, point)), form, only, cut_long_tables=True)


async def _holds(code: str | None, point: str | None, snapshot: reach.Snapshot) -> Printout:
    db, today = snapshot
    held = await points.held(db, code=code, point=point)
    waiting = [change for change in await changes.waiting(db) if change.change not in today.approved]
    codes = Counter(each.hold.code for each in held)
    rows = [(each.point, each.hold.code, each.since, each.hold.reason) for each in held]
    remedies = [(code, number, REMEDIES[code]) for code, number in codes.most_common()]
    tables = [
        Table("points", "Held points", ("point", "code", "since", "why"), rows),
        Table("remedies", "What frees them", ("code", "points", "remedy"), remedies),
        change_table(waiting if code in (None, "approval_needed") and not point else []),
        Table("contracts", "Contracts", ("contract", "why"), [] if code or point else await _contracts(snapshot)),
        await held_table(db, point, is_wanted=code is None),
    ]
    return Printout(tables, [f"As of {today.date}: {count(len(held), 'point')} held."])


def change_table(waiting: list[changes.Waiting]) -> Table:
    rows = [(*change[:4], "" if change.is_counted else "still being counted") for change in waiting]
    return Table(
        "changes", "Changes that wait for approval", ("change", "corrections", "points", "gross", "note"), rows
    )


async def _contracts(snapshot: reach.Snapshot) -> list[tuple[str, str]]:
    waiting = await contracts.waiting_events(snapshot.db)
    unsigned = [
        (id, f"Not signed, with {count(n, 'event')} waiting. Send its contract.signed.") for id, n in waiting.items()
    ]
    return [*unsigned, *(await queries.faulty_contracts(snapshot.db)).items()]
