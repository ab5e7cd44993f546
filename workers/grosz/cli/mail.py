"""`grosz mail`: mail that waits or has failed, and what a person can do about it."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

import click

from grosz import dates
from grosz.cli import options, reach, tabular
from grosz.cli.screen import count, show
from grosz.documents.mail.bounces import Bounce, bounces_in
from grosz.errors import GroszError
from grosz.events.catalogue import read_published
from grosz.fleet.steps import mail_fates
from grosz.reports.tables import Printout, Table
from grosz.store.database import Connection, connect
from grosz.store.issued import mailings
from grosz.store.issued.mailings import Mailing
from grosz.store.queues import waiting_mail
from grosz.store.standing import state

_LISTED = 10_000
_Action = Callable[[Connection, date], Awaitable[str]]


@click.command()
@options.data
@click.option("--now", is_flag=True, help="Have all waiting mail tried now.")
@click.option("--give-up", metavar="ID", multiple=True, help="Fail this waiting mail, and report it so.")
@click.option("--again", metavar="ID", multiple=True, help="Send this failed or written mail again.")
@click.option("--again-for", metavar="WORDS", help="Send again all failed mail whose reason has these words.")
@click.option(
    "--bounces",
    metavar="PATH",
    type=click.Path(exists=True, path_type=Path),
    help="Read bounces from an .eml file, an mbox, or a folder such as a Maildir.",
)
@tabular.form
def mail(
    data: Path | None,
    now: bool,
    give_up: tuple[str, ...],
    again: tuple[str, ...],
    again_for: str | None,
    bounces: Path | None,
    form: str,
) -> None:
    """List mail that waits or has failed, send it again, or read bounces."""
    if sum(map(bool, (now, give_up, again, again_for, bounces))) > 1:
        raise click.UsageError("Give one of --now, --give-up, --again, --again-for and --bounces.")
    if now:
        _act(data, _hurry)
    elif give_up:
        _act(data, partial(_give_up, give_up))
    elif again or again_for:
        _act(data, partial(_send_again, again, again_for))
    elif bounces:
        _act(data, partial(_take_bounces, _bounces_at(bounces)))
    else:
        tabular.emit(reach.read(data, _listed), form, None, cut_long_tables=True)


async def _listed(snapshot: reach.Snapshot) -> Printout:
    waiting = await mailings.with_status(snapshot.db, "waiting", limit=_LISTED)
    failed = await mailings.with_status(snapshot.db, "failed", limit=_LISTED)
    rows = [_row(mailing) for mailing in (*waiting, *failed)]
    table = Table("mail", "Mail", ("id", "status", "type", "contract", "why"), rows)
    cut = [f"At most {_LISTED:,} of each are listed."] if _LISTED in (len(waiting), len(failed)) else []
    return Printout([table], [f"{len(waiting):,} waiting, {len(failed):,} failed.", *cut])


def _row(mailing: Mailing) -> tuple[str | None, ...]:
    data = read_published(mailing.body).data if mailing.body else None
    return mailing.id, mailing.status, data.type if data else None, getattr(data, "contract", None), mailing.reason


def _act(data: Path | None, action: _Action) -> None:
    async def in_one_transaction(url: str) -> str:
        async with connect(url) as db, db.transaction():
            fleet = await state.read(db)
            return await action(db, fleet.day if fleet.day and not fleet.is_live else dates.today())

    with reach.database_url(data) as url:
        show(asyncio.run(in_one_transaction(url)))


async def _hurry(db: Connection, _: date) -> str:
    await waiting_mail.hurry(db)
    return f"The mailer will now try {count((await waiting_mail.measure(db)).size, 'waiting mail')}."


async def _give_up(ids: Sequence[str], db: Connection, today: date) -> str:
    for id in dict.fromkeys(ids):
        body = await _event_of(db, id, "waiting")
        await mail_fates.conclude(db, read_published(body), "failed", "given up by a person", today)
    return f"Gave up {count(len(set(ids)), 'mail')}."


async def _send_again(ids: Sequence[str], words: str | None, db: Connection, _: date) -> str:
    chosen = await mailings.failed_for(db, words) if words else list(dict.fromkeys(ids))
    if not chosen:
        raise GroszError(f"No failed mail has {words!r} in its reason. `grosz mail` lists them.")
    for id in chosen:
        body = await _event_of(db, id, "failed", "written")
        await mail_fates.set_aside(db, read_published(body), body, "to be sent again")
    return f"The mailer will send {count(len(chosen), 'mail')} again."


async def _event_of(db: Connection, id: str, *statuses: str) -> bytes:
    if not (mailing := await mailings.lock(db, id)):
        raise GroszError(f"There is no mail {id!r}, so nothing was changed. `grosz mail` lists the ids.")
    if mailing.status not in statuses:
        raise GroszError(f"The mail {id} is {mailing.status}, not {' or '.join(statuses)}, so nothing was changed.")
    if not mailing.body:
        raise GroszError(f"The event of the mail {id} is not in this database, so nothing was changed.")
    return mailing.body


def _bounces_at(path: Path) -> list[Bounce]:
    from grosz.documents.mail.inboxes import FileInbox  # Slow to import, and `grosz --help` imports every command.

    return [bounce for raw in FileInbox(path).unread() for bounce in bounces_in(raw)]


async def _take_bounces(bounces: Sequence[Bounce], db: Connection, today: date) -> str:
    results = Counter([await mail_fates.take_bounce(db, bounce, today) for bounce in bounces])
    return (
        f"Read {count(len(bounces), 'bounce')}: {results['failed']} new, {results['known']} known already, "
        f"{results['foreign']} not of mail that Grosz sent."
    )
