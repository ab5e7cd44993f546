"""Tables and progress in a terminal. Users' text is never read as markup or as a control sequence."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Say = Callable[[str], None]
_WIDTH_WHEN_PIPED = 150


def _console(*, stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=None if is_terminal else _WIDTH_WHEN_PIPED)


def plain(value: object) -> str:
    if value is None:
        return ""
    text = f"{value:,}" if type(value) in (int, Decimal) else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def show(text: str = "", *, style: str = "") -> None:
    _console().print(Text(plain(text), style), soft_wrap=True)


def tell(text: str) -> None:
    """A remark, on standard error."""
    print(plain(text), file=sys.stderr, flush=True)


def table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], *, footer: Sequence[object] = ()
) -> None:
    """Numbers go to the right. Only columns of sentences are wrapped while there is room for that."""
    rows = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, show_footer=bool(footer), pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for position, name in enumerate(columns):
        cells = [row[position] for row in rows]
        is_number = any(type(cell) in (int, Decimal) for cell in cells)
        is_prose = any(not isinstance(cell, date) and len(plain(cell)) > 28 for cell in cells)
        total = Text(plain(footer[position])) if footer else ""
        justify = "right" if is_number else "left"
        grid.add_column(name, total, justify=justify, no_wrap=not is_prose, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        grid.add_row(*(Text(plain(cell)) for cell in row))
    console = _console()
    # A cut amount is worse than a wrapped line, so a narrow terminal gets the table at the width that it needs.
    needed = sum(
        max((len(cell) for cell in column.cells), default=0) + 2 if column.no_wrap else 22 for column in grid.columns
    )  # type: ignore[arg-type]
    console.width = max(console.width, needed + 8)
    show(title, style="bold")
    console.print(grid, crop=False)
    console.print()


@contextmanager
def progress() -> Iterator[Say]:
    """One line that changes in a terminal; in a log, a line for each step, without the counts after its colon."""
    if sys.stderr.isatty():
        with _console(stderr=True).status("") as status:
            yield lambda text: status.update(Text(plain(text)))
        return
    steps: set[str] = set()

    def say(text: str) -> None:
        if (step := text.partition(":")[0]) not in steps:
            steps.add(step)
            tell(step)

    yield say
