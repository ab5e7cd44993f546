"""`grosz approve`: a person lets a change's many corrections go out."""

from datetime import datetime
from functools import partial
from pathlib import Path

import click

from grosz.cli import decisions, options, reach, screen, sources
from grosz.errors import GroszError
from grosz.store.queues import changes


@click.command()
@click.argument("change", type=sources.typed_id)
@decisions.signed
@click.option("--yes", is_flag=True, help="Do not ask.")
@options.data
def approve(change: str, by: str, reason: str, yes: bool, data: Path | None) -> None:
    """Show a change's count and total, and let its corrections go out.

    CHANGE is named as in `grosz holds`. The exit status is 1 if you answer no.
    """
    waiting, at = reach.read(data, partial(_waiting, change))
    event = decisions.record("change.approved", change, at, by=by, reason=reason)
    screen.paragraph(
        f"{change} calls for {screen.count(waiting.corrections, 'correction')} at "
        f"{screen.count(waiting.points, 'point')}. In all, customers "
        f"{'are credited' if waiting.gross < 0 else 'pay another'} {abs(waiting.gross):,} zł gross."
    )
    if not yes:
        click.confirm("Issue them?", abort=True)
    decisions.send(data, event, at, done="Approved.")


async def _waiting(change: str, snapshot: reach.Snapshot) -> tuple[changes.Waiting, datetime]:
    if change in snapshot.today.approved:
        raise GroszError(f"The change {change!r} is already approved.")
    waiting = next((each for each in await changes.waiting(snapshot.db) if each.change == change), None)
    if waiting is None:
        raise GroszError(f"No change {change!r} waits for approval. `grosz holds` lists those that do.")
    if not waiting.is_counted:
        raise GroszError(
            f"Its corrections are still being counted: {waiting.corrections:,} so far, for {waiting.gross:,} zł. "
            "Try again when the workers have looked at every point."
        )
    return waiting, await decisions.moment(snapshot)
