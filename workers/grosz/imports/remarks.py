"""What a file's reader left out or assumed, told once for the file."""

from collections import Counter
from collections.abc import Iterator


class Remarks:
    def __init__(self) -> None:
        self._notes: dict[str, None] = {}
        self._left_out: Counter[str] = Counter()
        self.goes_with_other_rows = False
        """Its rows are sent within another table's events, so it gives none of its own."""
        self.unused: dict[str, None] = {}
        """The kinds of rows that were left out, though a file may have been sent for their sake."""

    def note(self, sentence: str) -> None:
        self._notes[sentence] = None

    def leave_out(self, what: str, *, is_routine: bool = False) -> None:
        """A file that gives nothing is a problem, unless all that it left out is routine, as a row of totals is."""
        self._left_out[what] += 1
        if not is_routine:
            self.unused[what] = None

    def __iter__(self) -> Iterator[str]:
        yield from self._notes
        for what, count in self._left_out.items():
            yield f"left out {what}: {count:,}"
