"""Sends each file to the reader for its content."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from grosz.imports.folders import list_files
from grosz.imports.jsonl import read_lines
from grosz.imports.message import Message


def read_inputs(paths: Sequence[Path], *, point: str | None = None, remark: Callable[[str], None]) -> Iterator[Message]:
    """Every event in the files and folders, as a stream."""
    return chain.from_iterable(_batches(list_files(paths, remark=remark)))


def _batches(files: list[Path]) -> Iterator[Iterable[Message]]:
    for position, path in enumerate(files):
        with path.open("rb") as stream:
            yield from read_lines(stream, name=path.name, file=position)
