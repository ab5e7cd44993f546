"""`grosz ksef status` and `get`, and KSeF's part of `grosz holds`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from grosz.cli import options, reach, screen, sources, tabular
from grosz.dates import WARSAW
from grosz.documents.files import file_stem, write_file
from grosz.errors import GroszError
from grosz.reports.tables import Printout, Table
from grosz.store.database import Connection
from grosz.store.issued import ledger
from grosz.store.ksef import queue, sessions, switch
from grosz.store.ksef.registrations import Registration
from grosz.store.views import ksef as views

numbers = click.argument("numbers", metavar="[NUMBER]...", nargs=-1, type=sources.typed_id)
_FILE_AT_FAULT = "Once the cause is mended: grosz ksef retry --render-again."
_REMEDIES = {
    "410": "Grant the permission in KSeF, then: grosz ksef retry.",
    "440": "Give Grosz a series of its own. If that invoice is this sale, send ksef.accepted with its number.",
    "invoice_refused": "It goes once its invoice is registered.",
    "retrying": "It is sent again by itself.",
    **dict.fromkeys(("430", "450", "not_rendered", "xml_changed"), _FILE_AT_FAULT),
}


@click.command()
@numbers
@options.data
@tabular.options("ksef")
def status(numbers: tuple[str, ...], data: Path | None, form: str, only: str | None) -> None:
    """Count documents by state, or show these ones.

    A NUMBER is a document's own, or its KSeF number.
    """
    tabular.emit(reach.report(data, partial(_documents, numbers) if numbers else _overview), form, only)


@click.command()
@click.argument("number", type=sources.typed_id)
@click.option("--out", metavar="DIR", required=True, type=options.FOLDER, help="Where the files go.")
@options.data
def get(number: str, out: Path, data: Path | None) -> None:
    """Write a document's XML as it was sent, and its UPO.

    The UPO is the receipt for a whole session, and lists its other invoices too. The exit status is 1 if either is
    not there.
    """
    row, xml, upo = reach.report(data, partial(_files, number))
    for ending, content, lack in ((".xml", xml, _lacks_xml(row)), (".upo.xml", upo, _lacks_upo(row))):
        screen.show(str(write_file(out / f"{file_stem(row.number)}{ending}", content)) if content else lack)
    click.get_current_context().exit(0 if xml and upo else 1)


async def held_table(db: Connection, point: str | None, *, is_wanted: bool) -> Table:
    held = await views.held(db, point=point) if is_wanted else []
    rows = [(*each, _REMEDIES.get(each.code, "Once the cause is mended: grosz ksef retry.")) for each in held]
    return Table("ksef", "Documents not in KSeF", ("number", "point", "code", "why", "remedy"), rows)


async def find(db: Connection, names: Sequence[str]) -> list[Registration]:
    """Raises unless each is found."""
    typed = [name.strip() for name in names]
    found = await views.named(db, [*typed, *(name.upper() for name in typed)])
    known = {name for row in found for name in (row.number, row.ksef_number)}
    for name in (name for name in typed if not {name, name.upper()} & known):
        if await ledger.known_numbers(db, [name, name.upper()]):
            raise GroszError(f"{name} has not gone to KSeF. To send it: grosz ksef send {name}")
        raise GroszError(f"No document has the number or the KSeF number {name!r}.")
    return found


async def _overview(snapshot: reach.Snapshot) -> Printout:
    db = snapshot.db
    now, backlog = await switch.read(db), await views.backlog(db)
    counts = [*backlog.counts.items(), ("registered", await views.registered_count(db))]
    notes = _switch_notes(now) if now and now.is_on else ["KSeF is off. A worker with GROSZ_KSEF_URL switches it on."]
    if backlog.last_day:
        notes.append(f"The oldest document without a number is due in KSeF by the end of {backlog.last_day}.")
    if backlog.counts["refused"]:
        notes.append("`grosz holds` says why documents were refused.")
    return Printout([Table("ksef", "Documents", ("state", "documents"), counts)], notes)


def _switch_notes(now: switch.KsefSwitch) -> list[str]:
    whose = "every customer's" if now.takes_consumers else "businesses'"
    notes = [f"On since {now.since.astimezone(WARSAW):%Y-%m-%d %H:%M}, for {whose} documents."]
    if not now.is_worked:
        notes.append("No worker is sending them: start `grosz worker ksef` with GROSZ_KSEF_URL.")
    elif now.trouble:
        notes.append(f"The last call failed: {now.trouble.rstrip('.')}.")
    return notes


async def _documents(names: Sequence[str], snapshot: reach.Snapshot) -> Printout:
    rows = [(row.number, row.state, row.ksef_number, _detail(row)) for row in await find(snapshot.db, names)]
    return Printout([Table("ksef", "Documents", ("number", "state", "ksef_number", "detail"), rows)])


def _detail(row: Registration) -> str:
    if row.registered_at:
        return f"{row.registered_at.astimezone(WARSAW):%Y-%m-%d %H:%M}, {'offline' if row.is_offline else 'online'}"
    said = [f"{row.code} {row.reason}" if row.reason else "", "Handed over offline." if row.certificate_link else ""]
    if row.state == "waiting" and row.hash is None:
        said.append("It has no XML yet. A correction gets it once its invoice has a number.")
    return " ".join(filter(None, said))


async def _files(name: str, snapshot: reach.Snapshot) -> tuple[Registration, bytes | None, bytes | None]:
    row, *_ = await find(snapshot.db, [name])
    xml = (await queue.xml_of(snapshot.db, [row.number])).get(row.number)
    pages = await sessions.upo_pages(snapshot.db, row.session) if row.session else []
    return row, xml, next((page for page in pages if row.ksef_number and row.ksef_number.encode() in page), None)


def _lacks_xml(row: Registration) -> str:
    return "Its XML is not here. KSeF has it, under its number." if row.ksef_number else "It has no XML yet."


def _lacks_upo(row: Registration) -> str:
    return "Its UPO has not been fetched." if row.ksef_number else f"It has no UPO, as it is {row.state}."
