"""`grosz convert`: users' files as events."""

import gc
import sys
from functools import partial
from pathlib import Path

import click

from grosz.imports import read_inputs


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--point", metavar="ID", help="The point for meter files that name none.")
def convert(inputs: tuple[Path, ...], point: str | None) -> None:
    """Print files as events, in JSON Lines.

    INPUT is a file or a folder: CSV or xlsx tables, operators' and TGE's exports, CSIRE messages or JSON Lines.
    Remarks and bad rows go to standard error. The exit status is 1 if any row was bad.
    """
    tell = partial(click.echo, err=True)
    out = sys.stdout.buffer
    all_good = True
    gc.set_threshold(200_000, 10, 10)  # A table's days make many objects and no cycles.
    for message in read_inputs(inputs, point=point, remark=tell):
        if message.problem is None:
            out.write(message.value + b"\n")
        else:
            all_good = False
            tell(message.problem)
    out.flush()
    gc.freeze()  # Or the interpreter would walk them all as it ends.
    if not all_good:
        sys.exit(1)
