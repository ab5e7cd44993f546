"""Tables and progress in a terminal. Users' text is never read as markup or as a control sequence."""

import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

Say = Callable[[str], None]
_WIDTH_WHEN_PIPED = 150
_PARAGRAPH_WIDTH = 100
_LONGEST_UNWRAPPED = 28
_NARROWEST_WRAPPED = 20
_GAP = 2
_SHORT_ROWS = 25


def _console(*, stderr: bool = False) -> Console:
    has_width = (sys.stderr if stderr else sys.stdout).isatty() or os.environ.get("COLUMNS", "").isdecimal()
    return Console(stderr=stderr, highlight=False, width=None if has_width else _WIDTH_WHEN_PIPED)


def plain(value: object) -> str:
    if value is None:
        return ""
    text = f"{value:,}" if type(value) in (int, Decimal) else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def show(text: str = "", *, style: str = "") -> None:
    _console().print(Text(plain(text), style), soft_wrap=True)


def paragraph(text: str, *, indent: int = 0, style: str = "") -> None:
    """Wrapped at spaces only, so that dates and ids stay whole."""
    width, margin = min(max(_console().width, 40), _PARAGRAPH_WIDTH), " " * indent
    wrapper = textwrap.TextWrapper(width, margin, margin, break_long_words=False, break_on_hyphens=False)
    for line in wrapper.wrap(plain(text)):
        show(line, style=style)


def tell(text: str) -> None:
    """A remark, on standard error."""
    print(plain(text), file=sys.stderr, flush=True)


def table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], *, footer: Sequence[object] = ()
) -> None:
    """Numbers go to the right. Only columns of sentences are wrapped while there is room for that."""
    rows = list(rows)
    texts = [[plain(cell) for cell in row] for row in (columns, *rows, *([footer] if footer else []))]
    console = _console()
    widths = _widths(list(zip(*texts, strict=True)), console.width)
    grid = Table(box=box.SIMPLE_HEAD, show_footer=bool(footer), pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for position, width in enumerate(widths):
        is_number = any(type(row[position]) in (int, Decimal) for row in rows)
        ends = Text(texts[0][position]), Text(texts[-1][position])
        grid.add_column(*ends, justify="right" if is_number else "left", width=width, overflow="fold")
    for row in texts[1 : len(rows) + 1]:
        grid.add_row(*map(Text, row))
    # A cut amount is worse than a wrapped line, so a narrow terminal gets the table at the width that it needs.
    console.width = max(console.width, sum(widths) + _GAP * len(widths))
    show(title, style="bold")
    console.print(grid, crop=False)
    console.print()


def short_table(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], footer: Sequence[object] = ()
) -> None:
    """Only the first rows, and nothing where there are none."""
    if rows:
        part = f": the first {_SHORT_ROWS} of {len(rows):,}" if len(rows) > _SHORT_ROWS else ""
        table(title + part, columns, rows[:_SHORT_ROWS], footer=footer)


def _widths(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """The widest columns of sentences give way first, then headings of several words, and then nothing."""
    widths = [max(map(cell_len, column)) for column in columns]
    words = [max(cell_len(word) for text in column for word in text.split(" ")) for column in columns]
    cells = [max(map(cell_len, column[1:]), default=0) for column in columns]
    prose = [
        min(max(word, _NARROWEST_WRAPPED), 2 * _LONGEST_UNWRAPPED, cell)
        for word, cell in zip(words, cells, strict=True)
    ]
    least = [
        min(width, wrapped if cell > _LONGEST_UNWRAPPED else max(cell, word))
        for width, word, cell, wrapped in zip(widths, words, cells, prose, strict=True)
    ]
    widths = [min(width, max(room, narrowest)) for width, narrowest in zip(widths, least, strict=True)]
    for _ in range(sum(widths) + _GAP * (len(widths) - 1) - room):
        if loose := [n for n, width in enumerate(widths) if width > least[n]]:
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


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
