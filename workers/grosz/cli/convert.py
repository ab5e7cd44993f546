"""`grosz convert`: users' files as events."""

import gc
import sys
from pathlib import Path

import click

from grosz.imports import read_inputs

_HELD_BYTES = 1 << 16


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--point", metavar="ID", help="The point for meter files that name none.")
def convert(inputs: tuple[Path, ...], point: str | None) -> None:
    """Print files as events, in JSON Lines.

    INPUT is a file or a folder: CSV or xlsx tables, operators' and TGE's exports, CSIRE messages or JSON Lines.
    Remarks and bad rows go to standard error. The exit status is 1 if any row was bad.
    """
    gc.set_threshold(200_000, 10, 10)  # A table's days make many objects and no cycles.
    out, all_good = _Lines(), True
    try:
        for value, _, _, problem in read_inputs(inputs, point=point, remark=out.tell):
            if problem is None:
                out.add(value)
            else:
                all_good = False
                out.tell(problem)
    finally:
        out.flush()
    gc.freeze()  # Or the interpreter would walk every object as it ends.
    if not all_good:
        sys.exit(1)


class _Lines:
    """Writes many at once, even where PYTHONUNBUFFERED is set."""

    def __init__(self) -> None:
        self._held = bytearray()

    def add(self, line: bytes) -> None:
        self._held += line + b"\n"
        if len(self._held) > _HELD_BYTES:
            self.flush()

    def tell(self, text: str) -> None:
        self.flush()
        click.echo(text, err=True)

    def flush(self) -> None:
        held, self._held = self._held, bytearray()
        while held:  # An unbuffered stream may take only a part.
            del held[: sys.stdout.buffer.write(held)]
        sys.stdout.buffer.flush()
