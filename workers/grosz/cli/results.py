"""What `run` and `preview` leave behind: the output folder, and a summary on the screen."""

import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
import msgspec

from grosz import documents
from grosz.cli.screen import Say, count, short_table, show, tell
from grosz.dates import ALWAYS, Month, Period
from grosz.documents.stamps import KsefStamps
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.fleet.run.results import Results
from grosz.money import ZERO
from grosz.tariffs.rulebook import Rulebook


def prepare(out: Path | None, *, printing: bool) -> None:
    """Finds out before the work that its results have nowhere to go."""
    if printing and out is None:
        raise click.UsageError("--print needs --out DIR.")
    if out:
        out.mkdir(parents=True, exist_ok=True)


def write(results: Results, out: Path) -> None:
    for topic in topics.OUTPUTS:
        _write_lines(out / f"{topic.removeprefix('billing.')}.jsonl", results.events[topic])
    held = ({"point": point, **hold._asdict()} for point, hold in results.holds.items())
    waiting = ({"contract": contract, "events": events} for contract, events in results.waiting.items())
    for name, rows in (("held", held), ("waiting", waiting)):
        _write_lines(out / f"{name}.jsonl", (json.dumps(row, ensure_ascii=False).encode() for row in rows))


def _write_lines(path: Path, lines: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(line + b"\n" for line in lines)


def print_documents(results: Results, out: Path, say: Say) -> None:
    events = [*results.events[topics.INVOICES], *results.events[topics.NOTIFICATIONS]]
    stamps = KsefStamps(results.events[topics.INVOICES])
    for done, body in enumerate(events):
        say(f"Printing: {done:,} of {len(events):,}")
        try:
            event = read_published(body)
            documents.print_to(out / "documents", event, ksef=stamps.of(event.data))
        except documents.DocumentError as error:
            tell(str(error))


def finish(results: Results, rules: Rulebook, out: Path | None, *, printing: bool) -> None:
    """Shows the summary, and ends with the job's exit status."""
    issued = [row for row in map(_document_row, results.events[topics.INVOICES]) if row]
    _show_documents(issued)
    short_table("Held", ("Point", "Code", "Why"), [(point, *hold) for point, hold in results.holds.items()])
    short_table("Waiting for a contract to be signed", ("Contract", "Events"), list(results.waiting.items()))
    rejected = results.events[topics.REJECTED]
    short_table(
        "Rejected",
        ("Where", "Why"),
        [_rejection_row(body) for body in rejected[len(rejected) - results.rejected_now :]],
    )
    prices, notices = (len(results.events[topic]) for topic in (topics.PRICES, topics.NOTIFICATIONS))
    counts = (count(len(issued), "document"), count(prices, "price"), count(notices, "notice"))
    show(f"{', '.join(counts)}; {len(results.holds):,} held, {results.rejected_now:,} rejected.", style="bold")
    if results.unmatched_entries:
        show(f"Bank entries that wait for a person: {results.unmatched_entries:,}. `grosz payments` lists them.")
    if out:
        show(f"The events are in {out}" + (f", and the PDF and XML files in {out / 'documents'}." if printing else "."))
    else:
        show("Add --out DIR to keep the events.")
    if issued and (advice := rules.seller.advice(_last_billing_day(results))):
        show(advice)
    click.get_current_context().exit(1 if results.rejected_now else 0)


def _last_billing_day(results: Results) -> date:
    return date.fromisoformat(json.loads(results.events[topics.INVOICES][-1])["time"][:10])


class _Summary(msgspec.Struct, rename={"first": "from", "last": "to"}):
    """The little that is shown of an event on the invoices' topic. Only a document has a gross."""

    number: str = ""
    point: str = ""
    offer: str = ""
    first: date = ALWAYS
    last: date = ALWAYS
    estimated: bool = False
    net: Decimal = ZERO
    vat: Decimal = ZERO
    gross: Decimal | None = None
    deposit_used: Decimal = ZERO


class _Summarised(msgspec.Struct):
    data: _Summary


_summarised = msgspec.json.Decoder(_Summarised).decode


def _document_row(body: bytes) -> tuple[Any, ...] | None:
    data = _summarised(body).data
    if data.gross is None:
        return None
    period, month = Period(data.first, data.last), Month.of(data.first)
    days = f"{month if period == month.period else period}{' est.' if data.estimated else ''}"
    return data.number, data.point, data.offer, days, data.net, data.vat, data.gross, data.deposit_used


def _show_documents(rows: list[tuple[Any, ...]]) -> None:
    columns = ("Number", "Point", "Offer", "Period", "Net", "VAT", "Gross", "Deposit")
    shown = len(columns) if any(row[-1] for row in rows) else -1
    footer = ("Total, zł", "", "", "", *(sum((row[n] for row in rows), ZERO) for n in (4, 5, 6, 7)))
    short_table("Invoices and corrections", columns[:shown], [row[:shown] for row in rows], footer[:shown])


def _rejection_row(body: bytes) -> tuple[str, str]:
    data = json.loads(body)["data"]
    where = data.get("origin") or f"{data['topic']}/{data['partition']}/{data['offset']}"
    return where, data["reason"].removeprefix(f"{where}: ")
