"""`grosz losses`: what Kafka has lost, and a person's word that billing may go on."""

import asyncio
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import click

from grosz.cli import options, reach, tabular
from grosz.cli.screen import paragraph
from grosz.dates import WARSAW
from grosz.errors import GroszError
from grosz.events import topics
from grosz.reports.tables import Printout, Table
from grosz.store.database import connect
from grosz.store.incoming import losses as stored
from grosz.store.incoming.losses import Loss
from grosz.store.standing import state

_NUMBERS = re.compile(r"([0-9]{1,15})(?:-([0-9]{1,15}))?")
_MOST_AT_ONCE = 100_000


def _numbers(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> set[int]:
    numbers: set[int] = set()
    for part in (part.strip() for text in given for part in text.split(",")):
        found = _NUMBERS.fullmatch(part)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not 0 < len(run) <= _MOST_AT_ONCE:
            raise click.BadParameter(f"{part!r} is not a loss's number, like 3, or a range, like 3-14.")
        numbers.update(run)
    return numbers


@click.command()
@options.data
@click.option("--all", "with_accepted", is_flag=True, help="Also those that were accepted, with who and why.")
@click.option("--accept", metavar="NUMBERS", multiple=True, callback=_numbers, help="Accept these, like 3 or 3-14.")
@click.option("--by", metavar="NAME", default="", help="Who decided.")
@click.option("--reason", default="", help="Why.")
@tabular.options("losses", "accepted")
def losses(
    data: Path | None, with_accepted: bool, accept: set[int], by: str, reason: str, form: str, only: str | None
) -> None:
    """List what Kafka has lost, and accept it so that billing goes on.

    Nothing new is billed while records that were deleted unread are not accepted. Have them sent again first.
    """
    by, reason = by.strip(), reason.strip()
    if len({bool(accept), bool(by), bool(reason)}) > 1:
        raise click.UsageError("--accept, --by and --reason go together.")
    if accept:
        with reach.database_url(data) as url:
            paragraph(asyncio.run(_accept(url, accept, by, reason)))
    else:
        found = reach.read(data, lambda snapshot: stored.ever(snapshot.db))
        tabular.emit(_report(found, with_accepted or only == "accepted"), form, only)


async def _accept(url: str, numbers: set[int], by: str, reason: str) -> str:
    async with connect(url) as db, db.transaction():
        await state.read(db)
        known = {loss.id: loss for loss in await stored.ever(db)}
        if unknown := numbers - known.keys():
            raise GroszError(f"There is no loss {min(unknown)}, so none was accepted. `grosz losses` lists them.")
        if not (new := sorted(number for number in numbers if not known[number].accepted_at)):
            return "That was accepted before, and the first acceptance stands. See `grosz losses --all`."
        await stored.accept(db, new, by=by, reason=reason)
        return f"Accepted: {', '.join(map(str, new))}. {_verdict(await stored.still_open(db))}"


def _report(found: Sequence[Loss], with_accepted: bool) -> Printout:
    waiting = [loss for loss in found if not loss.accepted_at]
    rows = [(loss.id, _local(loss.found_at), loss.kind, loss.place, meaning_of(loss)) for loss in waiting]
    accepted = [
        (loss.id, loss.kind, loss.place, _local(loss.accepted_at), loss.accepted_by, loss.accepted_because)
        for loss in found
        if loss.accepted_at and with_accepted
    ]
    tables = [
        Table("losses", "Losses", ("number", "found", "kind", "where", "what"), rows),
        Table("accepted", "Accepted", ("number", "kind", "where", "when", "by", "reason"), accepted),
    ]
    hint = ["Then run: grosz losses --accept NUMBERS --by NAME --reason TEXT"] if waiting else []
    return Printout(tables, [_verdict(waiting), *hint])


def _verdict(waiting: Sequence[Loss]) -> str:
    if stopping := [str(loss.id) for loss in waiting if loss.stops_billing]:
        return f"Nothing new is billed until these are accepted: {', '.join(stopping)}."
    return f"Billing goes on. {'Look into those that are open.' if waiting else 'No loss is open.'}"


def meaning_of(loss: Loss) -> str:
    is_input, offsets = loss.topic in topics.INPUTS, loss.next_offset - loss.first_offset
    if loss.kind == "missed":
        return f"Deleted before the {loss.role} read them. It got {loss.recovered:,} of {offsets:,} from PostgreSQL."
    if loss.kind == "unread" and is_input:
        return "Deleted before they were stored. Have the senders send that time's messages again."
    if loss.kind == "unread":
        return "Issued, and deleted before this database took them back. Their numbers may be used again."
    if is_input:
        return "The log went back, and is read again. What had been stored is safe; have the rest sent again."
    return f"The log went back. Events published again from PostgreSQL: {loss.recovered:,}."


def _local(at: datetime) -> str:
    return f"{at.astimezone(WARSAW):%Y-%m-%d %H:%M}"
