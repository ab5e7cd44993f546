"""`grosz rejected`: bad messages, and sending them again once mended."""

import asyncio
from collections.abc import AsyncIterator, Collection, Sequence
from functools import partial
from pathlib import Path

import click

from grosz.billing.messages import conflict, is_repeat, read_fact
from grosz.cli import options, reach, tabular
from grosz.cli.screen import count, show, tell
from grosz.dates import WARSAW
from grosz.errors import GroszError
from grosz.events.envelope import Event
from grosz.events.parse import Rejected
from grosz.fleet.kafka.routing import addressed
from grosz.imports import Message
from grosz.reports import mending
from grosz.reports.tables import Printout, Table
from grosz.store.database import Connection, connect
from grosz.store.incoming import rejections
from grosz.store.views import queries

# A message may take a megabyte.
_BATCH = 100


@click.command()
@options.data
@click.option(
    "--export", metavar="FILE", type=click.Path(dir_okay=False, path_type=Path), help="Write them here, for mending."
)
@click.option(
    "--resend",
    metavar="FILE",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Send this file's mended messages, and close their rejections.",
)
@click.option("--dismiss", metavar="N", type=int, multiple=True, help="Close this one unsent.")
@click.option("--dismiss-all", is_flag=True, help="Close them all unsent.")
@tabular.form
def rejected(
    data: Path | None, export: Path | None, resend: Path | None, dismiss: tuple[int, ...], dismiss_all: bool, form: str
) -> None:
    """List rejected messages, and send mended ones again.

    Export them, mend the file, and resend it. A message that is still bad is named and stays open, and the exit
    status is then 1.
    """
    if sum(map(bool, (export, resend, dismiss, dismiss_all))) > 1:
        raise click.UsageError("Give one of --export, --resend, --dismiss and --dismiss-all.")
    if export:
        show(reach.read(data, partial(_export, export)))
    elif resend:
        _resend(data, resend)
    elif dismiss or dismiss_all:
        _dismiss(data, dismiss or None)
    else:
        tabular.emit(reach.read(data, _listed), form, None, cut_long_tables=True)


async def _open(db: Connection) -> AsyncIterator[rejections.Rejection]:
    after = 0
    while batch := await rejections.still_open(db, after=after, limit=_BATCH):
        for rejection in batch:
            yield rejection
        after = batch[-1].position


async def _listed(snapshot: reach.Snapshot) -> Printout:
    rows = [
        (str(position), f"{at.astimezone(WARSAW):%Y-%m-%d %H:%M}", mending.where(message), message.reason)
        async for position, at, message in _open(snapshot.db)
    ]
    hint = " To mend them, add --export FILE." if rows else ""
    table = Table("rejections", "Rejected", ("n", "when", "where", "why"), rows)
    return Printout([table], [f"{count(len(rows), 'open rejection')}.{hint}"])


async def _export(path: Path, snapshot: reach.Snapshot) -> str:
    if not await rejections.still_open(snapshot.db, limit=1):
        return "No rejection is open, so nothing was written."
    if path.exists():
        raise GroszError(f"{path} exists, and may hold someone's mending. Name a new file.")
    path.touch(mode=0o600)  # Messages hold personal data.
    written = 0
    with path.open("w", encoding="utf-8") as file:
        file.write(mending.PREFACE)
        async for position, _, message in _open(snapshot.db):
            file.write(mending.entry(position, message))
            written += 1
    return f"Wrote {count(written, 'rejection')} to {path}. Mend it, then give it to --resend."


def _resend(data: Path | None, path: Path) -> None:
    try:
        with path.open(encoding="utf-8-sig") as file:
            mended = list(mending.read_mended(file, name=path.name))
    except UnicodeError:
        raise GroszError(f"{path} is not in UTF-8. Save it so, and try again.") from None
    good, bad = reach.read(data, partial(_judge, mended, path.name))
    messages = [Message(value, f"{path.name}:{line}", 0) for each in good for line, value in each.messages]
    if messages:
        # Closed only once Kafka has them. Sending them twice does no harm.
        reach.send(data, addressed(messages))
        _close(data, {each.rejection for each in good})
    show(f"Sent {count(len(messages), 'message')}, and closed {count(len(good), 'rejection')}; {bad:,} still bad.")
    click.get_current_context().exit(1 if bad else 0)


async def _judge(
    mended: Sequence[mending.Mended], name: str, snapshot: reach.Snapshot
) -> tuple[list[mending.Mended], int]:
    """Those that the workers would now accept, and how many they would not."""
    still_open = await queries.open_rejections(snapshot.db, [each.rejection for each in mended])
    good, bad, seen = [], 0, dict[str, Event]()
    for each in mended:
        if each.rejection not in still_open:
            tell(f"Rejection {each.rejection} is not open, and was passed over.")
            continue
        faults = [(line, fault) for line, value in each.messages if (fault := await _fault(value, seen, snapshot))]
        for line, fault in faults:
            tell(f"{name}:{line}: {fault}")
        bad += bool(faults)
        good += [each] if each.messages and not faults else []
    return good, bad


async def _fault(value: bytes, seen: dict[str, Event], snapshot: reach.Snapshot) -> str | None:
    try:
        event = read_fact(value, (), snapshot.today.rules)
    except Rejected as refusal:
        return refusal.reason
    agrees_with_file = is_repeat(seen.setdefault(event.key, event), event)
    return (
        None
        if agrees_with_file and not await queries.conflicts_with_a_fact(snapshot.db, event)
        else conflict(event).reason
    )


def _dismiss(data: Path | None, positions: Sequence[int] | None) -> None:
    found = reach.read(data, lambda snapshot: queries.open_rejections(snapshot.db, positions))
    if unknown := sorted(set(positions or ()) - found):
        raise GroszError(f"Not open: {', '.join(map(str, unknown))}. Nothing was dismissed.")
    _close(data, found)
    show(f"Dismissed {count(len(found), 'rejection')}.")


def _close(data: Path | None, positions: Collection[int]) -> None:
    async def close(url: str) -> None:
        async with connect(url) as db:
            await rejections.close(db, positions)

    with reach.database_url(data) as url:
        asyncio.run(close(url))
