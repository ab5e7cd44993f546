"""Tables whose columns fit their contents, and grids of labelled facts."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from grosz.documents.content.particulars import Fact
from grosz.documents.pdf.paper import LEFT, RIGHT, WIDTH, Cell, Paper, Run, Shade
from grosz.documents.pdf.style import BODY, GREY, LABEL, NOTE, STRONG, Style, width, wrapped

_GAP, _INSET = 13.0, 5.0
_WIDEST, _NARROWEST_WIDE = 130.0, 80.0
_GRID_COLUMNS = 4
_GRID_STEP = WIDTH / _GRID_COLUMNS


class PrintedRow(NamedTuple):
    cells: Sequence[str]
    style: Style = BODY
    note: str = ""
    shade: str | None = None
    opens_group: bool = False


class PrintedTable(NamedTuple):
    """The `wide` column takes the room that the others leave, and holds a row's note."""

    titles: Sequence[str]
    rows: Sequence[PrintedRow]
    numbers_from: int = 1
    wide: int = 0
    left: float = LEFT

    def draw(self, paper: Paper) -> None:
        widths = self._widths()

        def head() -> None:
            paper.row(self._cells(PrintedRow(self.titles, LABEL), widths), padding=2)
            paper.rule(left=self.left, colour=GREY, thickness=0.6)

        # A short table is not worth splitting.
        paper.need(14 + 14 * (len(self.rows) if len(self.rows) < 7 else 3))
        head()
        for row in self.rows:
            if row.opens_group and paper.need(46):
                head()
            shade = Shade(row.shade, self.left) if row.shade else None
            paper.row(self._cells(row, widths), padding=1.2, shade=shade, on_new_page=head)
            paper.rule(left=self.left)

    def _widths(self) -> list[float]:
        """Where room is short the wide column wraps first, since a figure must not."""
        widths = [self._natural(column) for column in range(len(self.titles))]
        least, widths[self.wide] = min(widths[self.wide], _NARROWEST_WIDE), 0
        room = RIGHT - self.left - 2 * _INSET - _GAP * (len(widths) - 1)
        if sum(widths) > room - least:
            widths = [each * (room - least) / sum(widths) for each in widths]
        widths[self.wide] = room - sum(widths)
        return widths

    def _natural(self, column: int) -> float:
        runs = {(self.titles[column], LABEL), *((row.cells[column], row.style) for row in self.rows)}
        return int(max(_widest(*run) for run in runs)) + 1

    def _cells(self, row: PrintedRow, widths: Sequence[float]) -> list[Cell]:
        cells, x = [], self.left + _INSET
        for column, (text, room) in enumerate(zip(row.cells, widths, strict=True)):
            runs: list[Run] = [(text, row.style)]
            if column == self.wide and row.note:
                runs.append((row.note, NOTE))
            cells.append(Cell(x, room, runs, column >= self.numbers_from))
            x += room + _GAP
        return cells


def fact_grid(paper: Paper, facts: Sequence[Fact], *, style: Style = STRONG) -> None:
    """Four facts to a row, or more where they all fit in one."""
    needs = [max(_widest(label, LABEL), _widest(value, style)) + _GAP for label, value in facts]
    one_row = len(facts) > _GRID_COLUMNS and sum(needs) <= WIDTH
    steps = [need + (WIDTH - sum(needs)) / len(needs) for need in needs] if one_row else [_GRID_STEP] * _GRID_COLUMNS
    for start in range(0, len(facts), len(steps)):
        places = zip(accumulate(steps, initial=LEFT), steps, facts[start:], strict=False)
        paper.row(
            [Cell(x, step - 6, [(label, LABEL), (value, style)]) for x, step, (label, value) in places], padding=2
        )


@lru_cache(maxsize=4096)
def _widest(text: str, style: Style) -> float:
    return max((width(line, style) for line in wrapped(text, style, _WIDEST)), default=0)
