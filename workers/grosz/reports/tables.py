"""The shape of every report, and its JSON and CSV forms."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

Row = Sequence[object]
# What a spreadsheet would run as a formula, or would turn into a number and lose digits of.
_MISREAD = re.compile(r"\s*[=+\-@＝＋－＠]|0\d+$|\d{16,}$|\d+[eE][+-]?\d+$")


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    title: str
    columns: Sequence[str]
    """The keys in JSON, and the headings in CSV."""
    rows: Sequence[Row]
    summed: Sequence[str] = ()
    """The columns that have a total on the screen."""

    def records(self) -> list[dict[str, object]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def total(self, column: str) -> Decimal | None:
        cells = (row[self.columns.index(column)] for row in self.rows)
        figures = (Decimal(cell) for cell in cells if isinstance(cell, int | Decimal))
        return sum(figures, Decimal()) if column in self.summed else None


@dataclass(frozen=True, slots=True)
class Printout:
    tables: Sequence[Table]
    notes: Sequence[str] = ()

    def table(self, name: str) -> Table:
        return next(table for table in self.tables if table.name == name)


def as_json(report: Printout) -> str:
    """Decimals are strings, as in the events."""
    whole = {table.name: table.records() for table in report.tables} | {"notes": list(report.notes)}
    text = json.dumps(whole, default=_text, ensure_ascii=False, indent=2)
    return re.sub(r"[^\n -~]", lambda found: found[0] if found[0].isprintable() else json.dumps(found[0])[1:-1], text)


def as_csv(table: Table) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([table.columns, *(map(_cell, row) for row in table.rows)])
    return text.getvalue()


def _text(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value).lower() if isinstance(value, bool) else _text(value)
    text = "".join(character if character.isprintable() else " " for character in value)
    # Where the list separator is a semicolon, as in Poland, a cell starts after each one.
    text = re.sub(r"""(?<=;)(?=[\s"]*[=+\-@])""", "'", text)
    return f"'{text}" if _MISREAD.match(text) else text
