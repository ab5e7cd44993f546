"""`grosz explain`: a document in plain words."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import get_args

import click

from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import reach, screen, sources, tabular
from grosz.errors import GroszError
from grosz.events.catalogue import read_published
from grosz.events.invoices import Correction, Invoice
from grosz.imports.jsonl import read_lines
from grosz.reports.explain import explanation
from grosz.reports.explain.words import Language, Voice
from grosz.reports.hours import hours_behind
from grosz.reports.tables import Printout
from grosz.store.erasure import remains
from grosz.store.incoming import facts
from grosz.store.standing import points
from grosz.store.views import queries

Found = tuple[Invoice, list[str]]
"""A document, and the numbers of its period's later corrections."""
_ISSUED = (b'"invoice.issued"', b'"invoice.corrected"')
_HEAD_BYTES = 2**18


@click.command()
@click.argument("number", type=sources.typed_id)
@click.option(
    "--lang",
    "language",
    type=click.Choice(get_args(Language), case_sensitive=False),
    default="en",
    show_default=True,
    help="pl gives words for the customer, without events' ids and the notes of staff.",
)
@click.option("--hours", is_flag=True, help="Also list the hours and prices behind a prosumer's hourly deposits.")
@sources.files_or_database
def explain(number: str, language: Language, hours: bool, source: sources.Source) -> None:
    """Explain each line of a document, as known when it was issued.

    It reads the database. INPUT may instead be the invoices.jsonl of `run --out` or `preview --out`, that folder,
    or files to bill in memory.
    """
    number = number.strip().upper()
    files = [path / "invoices.jsonl" if path.is_dir() else path for path in source.inputs]
    say, traced = Voice(language), None
    if files and all(map(_holds_documents, files)):
        if hours:
            raise GroszError("--hours needs the meter data and prices. Give the input files, or the database.")
        document, later = _among(number, _documents_in(files, number))
    elif hours:
        (document, later), traced = source.ask(
            partial(_hours_of_files, number, say), partial(_hours_of_database, number, say)
        )
    else:
        document, later = source.ask(lambda run, _: _among(number, run.documents), partial(_of_database, number))
    for title, paragraphs in explanation(document, language):
        screen.paragraph(title, style="bold")
        for paragraph in paragraphs:
            screen.paragraph(paragraph, indent=2)
        screen.show()
    if traced:
        tabular.emit(traced, "table", None)
    if later:
        since = say("This period has since been corrected by", "Późniejsze korekty tego okresu:")
        screen.paragraph(f"{since} {', '.join(later)}.", style="bold")


async def _of_database(number: str, snapshot: reach.Snapshot) -> Found:
    document = await queries.document(snapshot.db, number) or await queries.document(snapshot.db, _slashed(number))
    if document is None:
        if day := await remains.document_erased_on(snapshot.db, _slashed(number)):
            raise GroszError(
                f"Document {_slashed(number)} was erased on {day}. Only its sums are kept, for `grosz report`."
            )
        raise _unknown(number)
    return document, await queries.later_corrections(snapshot.db, document.number)


def _hours_of_files(number: str, say: Voice, run: DryRun, _: BillingDay) -> tuple[Found, Printout]:
    document, _later = found = _among(number, run.documents)
    then = BillingDay(run.rules, run.market_facts, document.issue_date)
    return found, hours_behind(document, run.points[document.point], then, say)


async def _hours_of_database(number: str, say: Voice, snapshot: reach.Snapshot) -> tuple[Found, Printout]:
    document, _later = found = await _of_database(number, snapshot)
    then = BillingDay(snapshot.today.rules, await facts.of_market(snapshot.db), document.issue_date)
    (file,) = await points.load_whole(snapshot.db, [document.point])
    return found, hours_behind(document, file, then, say)


def _slashed(number: str) -> str:
    """A PDF's name stands for its number."""
    return number if "/" in number else "/".join(number.removesuffix(".PDF").rsplit("-", 2))


def _among(number: str, documents: Iterable[Invoice]) -> Found:
    """They come in order of issue."""
    found, later = None, dict[str, None]()
    for document in documents:
        if document.number == _slashed(number):
            found = document
        elif (
            found and isinstance(document, Correction) and document.corrects == getattr(found, "corrects", found.number)
        ):
            later[document.number] = None
    if found is None:
        raise _unknown(number)
    return found, list(later)


def _unknown(number: str) -> GroszError:
    return GroszError(f"There is no document {number!r}. A number looks like FV/2026/000001.")


def _holds_documents(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return any(kind in head for kind in _ISSUED)


def _documents_in(files: Sequence[Path], number: str) -> Iterator[Invoice]:
    """Only corrections, and the lines that name this number, are parsed."""
    wanted = (f'"{_slashed(number)}"'.encode(errors="replace"), _ISSUED[1])
    for position, path in enumerate(files):
        with path.open("rb") as stream:
            for line in (line for batch in read_lines(stream, name=str(path), file=position) for line in batch):
                if not any(mark in line.value for mark in wanted):
                    continue
                try:
                    data = read_published(line.value).data
                except (ValueError, RecursionError):
                    raise GroszError(f"{line.origin}: this is not a document as Grosz wrote it.") from None
                if isinstance(data, Invoice):
                    yield data
