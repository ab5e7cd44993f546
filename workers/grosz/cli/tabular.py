"""A report on the screen, or as JSON or CSV, and the options that choose."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from grosz.cli import screen
from grosz.dates import ALWAYS, NEVER, Month, Period
from grosz.events.values import FIRST_DAY, LAST_DAY
from grosz.reports.tables import Printout, Table, as_csv, as_json

F = TypeVar("F", bound=Callable[..., Any])
ROWS_SHOWN = 60
_WORDS = {"rce": "RCE", "kwh": "kWh", "mwh": "MWh", "vat": "VAT", "zl": "zł"}

form = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv"]),
    default="table",
    is_eager=True,
    help="How to print it (default: table).",
)


def options(*parts: str) -> Callable[[F], F]:
    """The first part is the one that CSV gives unless told."""
    only = click.option(
        "--only",
        metavar="PART",
        type=click.Choice(parts),
        callback=lambda context, _, part: part or (parts[0] if context.params["form"] == "csv" else None),
        help=f"One table: {', '.join(parts)}. CSV holds one, by default the first.",
    )
    return lambda command: form(only(command))


class _Month(click.ParamType):
    name = "month"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Month:
        try:
            month = Month.parse(str(value))
        except (ValueError, OverflowError):
            self.fail(f"{value!r} is not a month like 2026-04", param, ctx)
        if not FIRST_DAY <= month.first <= LAST_DAY:
            self.fail(f"{month} is outside {FIRST_DAY.year} to {LAST_DAY.year}", param, ctx)
        return month


def months(command: F) -> F:
    first = click.option("--from", "first", type=_Month(), help="The first month, like 2026-04.")
    return first(click.option("--to", "last", type=_Month(), help="The last month.")(command))


def span(first: Month | None, last: Month | None) -> Period:
    if first and last and last < first:
        raise click.UsageError(f"--to {last} is before --from {first}.")
    return Period(first.first if first else ALWAYS, last.last if last else NEVER)


def emit(report: Printout, form: str, only: str | None, *, cut_long_tables: bool = False) -> None:
    tables = [report.table(only)] if only else report.tables
    if form == "json":
        _write(as_json(Printout(tables, report.notes)) + "\n")
    elif form == "csv":
        _write(as_csv(tables[0]))
        for note in report.notes:
            screen.tell(note)
    else:
        for table in tables:
            if table.rows:
                _show(table, ROWS_SHOWN if cut_long_tables else len(table.rows))
            elif only:
                screen.show(f"{table.title}: none.")
        for note in report.notes:
            screen.paragraph(note)


def _write(text: str) -> None:
    """In UTF-8, whatever the terminal's encoding."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def _show(table: Table, limit: int) -> None:
    """Columns with nothing in them are left out."""
    filled = [n for n in range(len(table.columns)) if any(row[n] not in (None, "") for row in table.rows)]
    footer = [table.total(table.columns[n]) for n in filled]
    part = f": the first {limit} of {len(table.rows):,}, and --format csv has all" if len(table.rows) > limit else ""
    screen.table(
        table.title + part,
        [_heading(table.columns[n]) for n in filled],
        ([row[n] for n in filled] for row in table.rows[:limit]),
        footer=["Total", *footer[1:]] if table.summed and len(table.rows) > 1 else (),
    )


def _heading(column: str) -> str:
    words = " ".join(_WORDS.get(word, word) for word in column.split("_")).replace(" per ", "/")
    return words if words.startswith(("kWh", "zł")) else words[0].upper() + words[1:]
