"""`grosz release`: a person frees one held document."""

from datetime import datetime
from functools import partial
from pathlib import Path

import click

from grosz.billing.holds import REMEDIES
from grosz.cli import decisions, options, reach, screen, sources
from grosz.errors import GroszError
from grosz.store.standing import points


@click.command()
@click.argument("point", type=sources.typed_id)
@decisions.signed
@options.data
def release(point: str, by: str, reason: str, data: Path | None) -> None:
    """Free a document that is held as implausible or for approval.

    The release is for that document's period and amount alone, and the document records who gave it and why.
    """
    held, at = reach.read(data, partial(_stopped, point))
    bound = {"code": held.hold.code, "period_to": held.stopped_to, "gross": held.stopped_gross}
    event = decisions.record("hold.released", point, at, by=by, reason=reason, **bound)
    screen.paragraph(f"Held as {held.hold.code}: {held.hold.reason}")
    done = f"Released {screen.plain(held.stopped_gross)} zł, for the period to {held.stopped_to}."
    decisions.send(data, event, at, done=done)


async def _stopped(point: str, snapshot: reach.Snapshot) -> tuple[points.HeldPoint, datetime]:
    found = await points.held(snapshot.db, point=point)
    if not found:
        raise GroszError(f"Point {point!r} is not held. `grosz holds` lists those that are.")
    (held,) = found
    if held.stopped_to is None:
        code, why = held.hold
        raise GroszError(screen.plain(f"A release cannot lift the hold {code}. {why} {REMEDIES[code]}"))
    return held, await decisions.moment(snapshot)
