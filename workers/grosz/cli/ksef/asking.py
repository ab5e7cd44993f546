"""`grosz ksef send`, `retry` and `off`."""

import asyncio
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

import click

from grosz.cli import decisions, options, reach, screen, tabular
from grosz.cli.ksef import looking
from grosz.dates import Month, Period
from grosz.errors import GroszError
from grosz.fleet.kafka.routing import Record
from grosz.store.database import connect
from grosz.store.issued import ledger
from grosz.store.ksef import switch
from grosz.store.ksef.registrations import Registration
from grosz.store.standing import state
from grosz.store.views import ksef as views
from grosz.store.views.ksef import UnsentDocument


@click.command()
@looking.numbers
@tabular.months
@click.option("--yes", is_flag=True, help="Send them. Without it, they are only listed.")
@decisions.signed
@options.data
def send(
    numbers: tuple[str, ...],
    first: Month | None,
    last: Month | None,
    yes: bool,
    by: str,
    reason: str,
    data: Path | None,
) -> None:
    """Send older documents, which were left out.

    Give their numbers, or --from for businesses' documents issued from that month on. An invoice cannot be taken out
    of KSeF again. Its customer is not mailed a second time.
    """
    if bool(numbers) == bool(first) or (last and not first):
        raise click.UsageError("Give either the documents' numbers or --from MONTH.")
    found, at = reach.read(data, partial(_unsent, numbers, tabular.span(first, last)))
    if not found:
        return screen.paragraph("There is nothing to send: no such document was left out.")
    rows = [(each.number, each.issue_date, each.contract, each.buyer.tax_number) for each in found]
    screen.short_table("Not in KSeF", ("Number", "Issued", "Contract", "Buyer's tax number"), rows)
    if not yes:
        return screen.paragraph("Nothing was sent. Add --yes to send these: it cannot be undone.")
    return _ask(data, [_request(each, at, by=by, reason=reason) for each in found])


@click.command()
@looking.numbers
@click.option("--all", "takes_all", is_flag=True, help="Every refused document.")
@click.option("--render-again", is_flag=True, help="Drop the XML that was refused, and write it with this release.")
@decisions.signed
@options.data
def retry(
    numbers: tuple[str, ...], takes_all: bool, render_again: bool, by: str, reason: str, data: Path | None
) -> None:
    """Send refused documents again."""
    if bool(numbers) == takes_all:
        raise click.UsageError("Give either the documents' numbers or --all.")
    found, at = reach.read(data, partial(_refused, numbers))
    if not found:
        return screen.paragraph("No document is refused.")
    for row in (row for row in found if render_again and row.certificate_link):
        screen.paragraph(f"{row.number} was handed over offline. If its XML changes, send its customer the new PDF.")
    said = {"by": by, "reason": reason, "render_again": render_again}
    return _ask(data, [_request(row, at, attempt=row.attempt + 1, **said) for row in found])


@click.command()
@options.data
def off(data: Path | None) -> None:
    """Stop taking documents for KSeF. A worker that starts with GROSZ_KSEF_URL switches it on again."""

    async def turn_off(url: str) -> int:
        async with connect(url) as db, db.transaction():
            await state.read(db)
            await switch.turn_off(db)
            return sum((await views.backlog(db)).counts.values())

    with reach.database_url(data) as url:
        left = asyncio.run(turn_off(url))
    screen.paragraph("KSeF is off: new documents are handed over without it. Unset GROSZ_KSEF_URL to keep it so.")
    if left:
        screen.paragraph(f"Still without a number, and held back until it is on: {screen.count(left, 'document')}.")


async def _require_on(snapshot: reach.Snapshot) -> switch.KsefSwitch:
    if not ((now := await switch.read(snapshot.db)) and now.is_on):
        raise GroszError("KSeF is off. Start `grosz worker ksef` with GROSZ_KSEF_URL first.")
    return now


async def _unsent(
    numbers: Sequence[str], issued_in: Period, snapshot: reach.Snapshot
) -> tuple[list[UnsentDocument], datetime]:
    now, typed = await _require_on(snapshot), [number.strip() for number in numbers]
    known = await ledger.known_numbers(snapshot.db, [*typed, *(number.upper() for number in typed)])
    if unknown := [number for number in typed if not {number, number.upper()} & known]:
        raise GroszError(f"No document has the number {unknown[0]!r}.")
    found = views.unsent(snapshot.db, issued_in=issued_in, numbers=known if numbers else None)
    # The role may not have reached the newest yet. Those go by themselves, and their copies wait for it.
    left_out = [each async for each in found if not now.takes(each.number, each.buyer)]
    return [each for each in left_out if numbers or not each.buyer.is_household], await decisions.moment(snapshot)


async def _refused(numbers: Sequence[str], snapshot: reach.Snapshot) -> tuple[list[Registration], datetime]:
    await _require_on(snapshot)
    found = await (looking.find(snapshot.db, numbers) if numbers else views.refused(snapshot.db))
    if other := next((row for row in found if row.state != "refused"), None):
        raise GroszError(f"{other.number} is {other.state}. Only a refused document can be retried.")
    return found, await decisions.moment(snapshot)


def _request(of: UnsentDocument | Registration, at: datetime, **said: object) -> Record:
    return decisions.record("ksef.requested", of.contract, at, number=of.number, point=of.point, **said)


def _ask(data: Path | None, requests: Sequence[Record]) -> None:
    reach.send(data, requests)
    screen.paragraph(f"Asked for {screen.count(len(requests), 'document')}. Follow with `grosz ksef status`.")
