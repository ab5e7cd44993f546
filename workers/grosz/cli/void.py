"""`grosz void`: a person takes an event back."""

from datetime import datetime
from functools import partial
from pathlib import Path

import click

from grosz.billing.metering.series import Run
from grosz.cli import decisions, options, reach, screen, sources
from grosz.cli.restoring import AGAIN, restored
from grosz.dates import WARSAW, day_of_quarter
from grosz.errors import GroszError
from grosz.events.envelope import VOIDED
from grosz.events.ksef import KSEF_FACT_TYPES
from grosz.events.parse import MODELS
from grosz.store.views import events
from grosz.store.views.events import StoredEvent

_SAID_WIDTH = 300


@click.command()
@click.argument("name", metavar="EVENT", type=sources.typed_id)
@click.option("--by", metavar="NAME", default="", help="Who decided.")
@click.option("--reason", default="", help="Why.")
@click.option("--restore", is_flag=True, help="Bring back an event that was voided by mistake.")
@click.option("--yes", is_flag=True, help="Do not ask.")
@options.data
def void(name: str, by: str, reason: str, restore: bool, yes: bool, data: Path | None) -> None:
    """Take an event back, as if it had never come. Issued documents are corrected.

    EVENT is `source#id`, or the id alone. Given a contract, a point or a price instead, it lists the events about it.
    """
    found, listed, at = reach.read(data, partial(_find, name))
    if len(found) != 1:
        _show(f"Events named {name}" if found else f"Events about {name}", found or listed)
        screen.paragraph("Nothing was voided. To void one of these: grosz void EVENT --by NAME --reason TEXT")
        click.get_current_context().exit(2 if by or reason else 0)
    (event,) = found
    _show("To be restored" if restore else "To be voided", found)
    if obstacle := _bar_to_restoring(event, listed) if restore else _bar_to_voiding(event):
        raise GroszError(obstacle)
    if not (by.strip() and reason.strip()):
        raise click.UsageError("Give --by and --reason, which stay on record.")
    if not yes:
        click.confirm(f"{'Restore' if restore else 'Void'} it, and correct what was issued?", abort=True)
    row, signed = event.row, {"by": by.strip(), "reason": reason.strip()}
    if restore:
        record = decisions.checked(restored(row, **signed))
    else:
        record = decisions.record(VOIDED, row.subject, at, source=row.source, id=row.id, **signed)
    decisions.send(data, record._replace(topic=MODELS[row.type].topic), at, done="Restored." if restore else "Voided.")


async def _find(name: str, snapshot: reach.Snapshot) -> tuple[list[StoredEvent], list[StoredEvent], datetime]:
    """The events of that name, and beside them any restored copy, or else all about that subject."""
    found = await events.named(snapshot.db, name)
    listed = await events.named(snapshot.db, name + AGAIN) if found else await events.about(snapshot.db, name)
    if not (found or listed):
        raise GroszError(f"No stored event is named {name!r}, and none is about it. A rejected one needs no void.")
    return found, listed, await decisions.moment(snapshot)


def _bar_to_voiding(event: StoredEvent) -> str | None:
    if event.row.type == VOIDED:
        return "Voiding a void does nothing. To bring back the event that it names, give that event and --restore."
    if event.row.type in KSEF_FACT_TYPES:
        return "A ksef.* fact cannot be voided: KSeF keeps what it was sent."
    return "It is already voided. To bring it back, add --restore." if event.is_voided else None


def _bar_to_restoring(event: StoredEvent, copies: list[StoredEvent]) -> str | None:
    if not event.is_voided:
        return "It is not voided. Name the event that is to come back."
    return f"It was already restored, as {copies[0].key}." if copies else None


def _show(title: str, found: list[StoredEvent]) -> None:
    """Each name has a line of its own, so that it can be copied whole."""
    click.echo(screen.plain(title))
    for event in found:
        click.echo(screen.plain(f"{event.day}  {event.key}{_sent(event)}{'  (voided)' * event.is_voided}"))
        click.echo(screen.plain(f"    {event.row.type} {event.row.subject}: {_said(event)[:_SAID_WIDTH]}"))
    click.echo()


def _sent(event: StoredEvent) -> str:
    """A row and its mended copy bear the same day, so this tells them apart."""
    sent = event.row.sent
    return f"  sent {datetime.fromtimestamp(sent // 10**6, WARSAW):%Y-%m-%d %H:%M}" if 0 < sent < 10**16 else ""


def _said(event: StoredEvent) -> str:
    if isinstance(fact := event.row.fact, Run):
        return f"{day_of_quarter(fact.quarter)} to {day_of_quarter(fact.end - 1)}"
    if "data" not in type(fact).model_fields:
        return ""
    return fact.model_dump_json(include={"data"}, exclude_unset=True).removeprefix('{"data":')[1:-2]
