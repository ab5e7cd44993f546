"""What a file's reader left out or assumed, told once for the file."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from grosz.imports.cells.numbers import written


class Remarks:
    def __init__(self) -> None:
        self._notes: dict[str, None] = {}
        self._left_out: Counter[str] = Counter()
        self._exported_kwh = Decimal(0)

    def note(self, sentence: str) -> None:
        self._notes[sentence] = None

    def leave_out(self, what: str) -> None:
        self._left_out[what] += 1

    def leave_out_export(self, kwh: Decimal) -> None:
        self._exported_kwh += kwh

    def __iter__(self) -> Iterator[str]:
        yield from self._notes
        if self._exported_kwh:
            yield f"left out {written(self._exported_kwh)} kWh of exported energy, which is not billed"
        for what, count in self._left_out.items():
            yield f"left out {what}: {count:,}"
