"""A4 pages that fill from the top. Marks are gathered first and painted last, when the page count is known."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from grosz.documents.pdf.file import PAGE_HEIGHT, PageMarks, pdf_file
from grosz.documents.pdf.style import ACCENT, HEADING, LABEL, RULE, Style, clipped, width, wrapped
from grosz.documents.text import one_line, shortened

LEFT, RIGHT, TOP, BOTTOM = 44.0, 551.0, 36.0, 800.0
WIDTH = RIGHT - LEFT
# A taller row may be split between pages.
_KEPT_TOGETHER = 160.0

Run = tuple[str, Style]


class Cell(NamedTuple):
    x: float
    width: float
    runs: Sequence[Run]
    right: bool = False


class _SetLine(NamedTuple):
    x: float
    text: str
    leading: float
    style: Style


def _lines(cell: Cell) -> tuple[_SetLine, ...]:
    return _set(cell.x, cell.width, cell.right, *cell.runs)


@lru_cache(maxsize=4096)
def _set(x: float, room: float, right: bool, *runs: Run) -> tuple[_SetLine, ...]:
    """Most cells of an invoice are the same as on the one before."""
    return tuple(
        _SetLine(x + room - width(line, style) if right else x, line, style.leading, style)
        for text, style in runs
        for line in wrapped(text, style, room)
    )


class Shade(NamedTuple):
    colour: str
    left: float = LEFT


class Paper:
    """`y` is the distance from the page's top edge to where the next thing goes."""

    def __init__(self) -> None:
        self._pages = [PageMarks([], [])]
        self.y = TOP

    @property
    def page_count(self) -> int:
        return len(self._pages)

    def need(self, height: float) -> bool:
        """Turns the page unless so much room is left, and says whether it did."""
        if self.y + height <= BOTTOM:
            return False
        self._pages.append(PageMarks([], []))
        self.y = TOP
        return True

    def together(self, draw: Callable[[], None]) -> None:
        """What would run over the page's end is drawn again on a fresh page, unless that wastes most of this one."""
        pages, page, start = self.page_count, self._pages[-1], self.y
        shapes, texts = len(page.shapes), len(page.texts)
        draw()
        if self.page_count > pages and start > PAGE_HEIGHT / 2:
            del self._pages[pages:], page.shapes[shapes:], page.texts[texts:]
            self.need(PAGE_HEIGHT)
            draw()

    def text(self, x: float, baseline: float, text: str, style: Style, *, anchor: float = 0) -> None:
        """One line, with its left end at x; an anchor of 0.5 centres it there, and 1 puts its right end there."""
        self._pages[-1].texts.append((x - anchor * width(text, style) if anchor else x, baseline, text, style))

    def box(self, x: float, y: float, across: float, down: float, colour: str) -> None:
        self._pages[-1].shapes.append(_box(x, y, across, down, colour))

    def shape(self, operators: str) -> None:
        self._pages[-1].shapes.append(operators)

    def rule(self, *, left: float = LEFT, colour: str = RULE, thickness: float = 0.4) -> None:
        self.box(left, self.y, RIGHT - left, thickness, colour)

    def row(
        self,
        cells: Sequence[Cell],
        *,
        padding: float = 0,
        shade: Shade | None = None,
        on_new_page: Callable[[], None] | None = None,
    ) -> None:
        """Cells side by side, line by line."""
        lines = list(zip_longest(*map(_lines, cells)))
        leadings = [max([run.leading for run in line if run]) for line in lines]
        if self.need(min(sum(leadings) + 2 * padding, _KEPT_TOGETHER)) and on_new_page:
            on_new_page()
        self._advance(padding, shade)
        for line, leading in zip(lines, leadings, strict=True):
            if self.need(leading) and on_new_page:
                on_new_page()
            baseline = self.y + leading * 0.76
            self._pages[-1].texts.extend([(run.x, baseline, run.text, run.style) for run in line if run])
            self._advance(leading, shade)
        self._advance(padding, shade)

    def paragraph(self, text: str, style: Style, *, before: float = 0) -> None:
        self.y += before
        self.row([Cell(LEFT, WIDTH, [(text, style)])])

    def heading(self, text: str, *, keep: float = 50) -> None:
        """It stays on one page with so much of what follows."""
        self.y += 11 if self.y > TOP else 0
        self.need(HEADING.leading + keep)
        self.paragraph(text, HEADING)
        self.y += 3

    def finish(self, *, title: str, author: str, footer: str) -> bytes:
        for number, page in enumerate(self._pages, start=1):
            frame = _frame(footer, f"Strona {number} z {self.page_count}")
            page.shapes.extend(frame.shapes)
            page.texts.extend(frame.texts)
        return pdf_file(self._pages, title=shortened(one_line(title), 200), author=shortened(one_line(author), 200))

    def _advance(self, height: float, shade: Shade | None) -> None:
        if shade and height:
            # The overlap hides the seam that viewers draw between touching boxes.
            self.box(shade.left, self.y, RIGHT - shade.left, height + 0.4, shade.colour)
        self.y += height


@lru_cache(maxsize=4096)
def _box(x: float, y: float, across: float, down: float, colour: str) -> str:
    return f"{colour} rg {x:.2f} {PAGE_HEIGHT - y - down:.2f} {across:.2f} {down:.2f} re f"


def _frame(footer: str, page_number: str) -> PageMarks:
    frame = Paper()
    frame.box(LEFT, 22, WIDTH, 3, ACCENT)
    frame.y = BOTTOM + 6
    frame.rule()
    frame.text(LEFT, frame.y + 11, clipped(footer, LABEL, WIDTH - 70), LABEL)
    frame.text(RIGHT, frame.y + 11, page_number, LABEL, anchor=1)
    return frame._pages[0]
