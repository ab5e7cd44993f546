"""Sends each file to the reader for its content."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO

from grosz.errors import GroszError
from grosz.imports.containers import sniff
from grosz.imports.folders import list_files
from grosz.imports.jsonl import read_lines
from grosz.imports.message import BadFileError, Message, shown_name


def read_inputs(paths: Sequence[Path], *, point: str | None = None, remark: Callable[[str], None]) -> Iterator[Message]:
    """Every event in the files and folders, as a stream.

    `point` is for meter files that name none. `remark` is told what was left out or assumed.
    A path that does not exist raises `GroszError` at once.
    """
    files = list_files(paths, remark=remark)
    return chain.from_iterable(_Inputs(files, point=point, remark=remark).batches())


class _Inputs:
    """Everything but JSON Lines is imported when first met, to keep start-up short."""

    def __init__(self, files: list[Path], *, point: str | None, remark: Callable[[str], None]) -> None:
        self._files = files
        self._point = point
        self._remark = remark
        self._known_points: frozenset[str] | None = None

    def batches(self) -> Iterator[Iterable[Message]]:
        for position, path in enumerate(self._files):
            name = shown_name(path)
            try:
                with _opened(path) as stream:
                    yield from self._read(stream, path=path, position=position)
            except BadFileError as error:
                yield [Message(name.encode(), origin=name, file=position, problem=f"{name}: {error}.")]

    def _read(self, stream: IO[bytes], *, path: Path, position: int) -> Iterator[Iterable[Message]]:
        kind = _kind(stream, path)
        if kind == "empty":
            self._remark(f"{shown_name(path)}: it is empty.")
            return
        if kind == "events":
            yield from read_lines(stream, name=shown_name(path), file=position)
            return
        from grosz.imports import files, points

        def default_point() -> str:
            return points.default_point(given=self._point, file_name=path.stem, known=self._contract_points)

        if path.suffix.lower() in {".jsonl", ".ndjson"} and not files.is_table(stream, kind=kind):
            yield from read_lines(stream, name=shown_name(path), file=position)
            return
        source = files.InputFile(shown_name(path), position=position, default_point=default_point, remark=self._remark)
        for message in files.read_file(stream, kind=kind, source=source):
            yield (message,)

    def _contract_points(self) -> frozenset[str]:
        if self._known_points is None:
            self._known_points = frozenset(chain.from_iterable(map(_points_in, filter(Path.is_file, self._files))))
        return self._known_points


def _points_in(path: Path) -> Iterator[str]:
    from grosz.imports import files, points

    try:
        with _opened(path) as stream:
            kind = _kind(stream, path)
            if kind == "events":
                yield from points.in_events(chain.from_iterable(read_lines(stream, name="", file=0)))
            else:
                yield from files.contract_points(stream, kind=kind)
    except BadFileError:
        return  # It is reported when its own turn comes.


def _kind(stream: IO[bytes], path: Path) -> sniff.Kind:
    return sniff.kind_of(stream.read(sniff.HEAD_BYTES), suffix=path.suffix)


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """The file, or a copy of a pipe, since readers go back to the start."""
    try:
        with path.open("rb") as stream:
            if stream.seekable():
                yield stream
                return
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                copy.seek(0)
                yield copy
    except BrokenPipeError:
        raise  # From a remark, not from the file.
    except OSError as error:
        raise GroszError(f"Cannot read {path}: {error.strerror}.") from error
