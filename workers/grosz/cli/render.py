"""`grosz render`: documents from a file as PDF and FA(3) XML."""

import sys
from collections.abc import Iterator, Sequence
from json import JSONDecodeError
from pathlib import Path

import click
from pydantic import ValidationError

from grosz import documents
from grosz.documents.files import file_stem
from grosz.documents.stamps import KsefStamps
from grosz.documents.text import one_line
from grosz.errors import GroszError
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.events.output import Payload, Published, stable_id
from grosz.imports.jsonl import read_lines
from grosz.imports.message import Message


@click.command()
@click.argument(
    "inputs",
    metavar="INVOICES.jsonl...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@click.option(
    "--out", metavar="DIR", required=True, type=click.Path(file_okay=False, path_type=Path), help="Where files go."
)
def render(inputs: tuple[Path, ...], out: Path) -> None:
    """Write a PDF and an FA(3) XML file for each invoice and correction.

    Files are named after the document's number, like FV-2026-000001.pdf. One whose KSeF number or offline codes
    are among the events gets them. Grosz's other output events are passed over. A bad line is named on standard error,
    the rest are rendered, and the exit status is 1.
    """
    run = _Run(out, KsefStamps(line.value for line in _lines([path for path in inputs if path.is_file()])))
    for line in _lines(inputs):
        run.take(line)
    click.echo(f"Rendered {run.rendered} document{'' if run.rendered == 1 else 's'} to {out}")
    if run.bad:
        sys.exit(1)


class _Run:
    def __init__(self, out: Path, stamps: KsefStamps) -> None:
        self._out, self._stamps = out, stamps
        self._digests: dict[str, str] = {}
        self.rendered = self.bad = 0

    def take(self, line: Message) -> None:
        try:
            event = read_published(line.value)
            if self._is_new_document(event):
                documents.print_to(self._out, event, ksef=self._stamps.of(event.data))
                self.rendered += 1
        except (ValueError, ArithmeticError, RecursionError, documents.DocumentError) as error:
            self.bad += 1
            click.echo(one_line(f"{line.origin}: {_problem(error)}"), err=True)

    def _is_new_document(self, event: Published[Payload]) -> bool:
        if not isinstance(event.data, Invoice):
            return False
        stem, digest = file_stem(event.data.number), stable_id(event.data.model_dump_json())
        earlier = self._digests.get(stem.lower())
        if earlier not in (None, digest):
            raise documents.DocumentError(f"a different document is already {stem}.pdf; render this one to another DIR")
        self._digests[stem.lower()] = digest
        return earlier is None


def _lines(paths: Sequence[Path]) -> Iterator[Message]:
    for number, path in enumerate(paths):
        try:
            with path.open("rb") as stream:
                for batch in read_lines(stream, name=str(path), file=number):
                    yield from batch
        except OSError as error:
            raise GroszError(f"cannot read {path}: {error.strerror}") from error


def _problem(error: Exception) -> str:
    if isinstance(error, ValidationError):
        return _first_fault(error)
    if isinstance(error, JSONDecodeError | UnicodeDecodeError | RecursionError):
        return "not valid JSON"
    return "a number or a date is out of range" if isinstance(error, ArithmeticError) else str(error)


def _first_fault(error: ValidationError) -> str:
    """Leaves out what only Python would care about: a class's instance, and the names of a union's branches."""
    faults = error.errors()
    first = next((fault for fault in faults if fault["type"] != "is_instance_of"), faults[0])
    place = ".".join(part for part in map(str, first["loc"]) if not part.endswith("]"))
    return f"{place or 'data'}: {first['msg'].removeprefix('Value error, ')}"
