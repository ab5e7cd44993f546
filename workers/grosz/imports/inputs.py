"""Sends each file to the reader for its content."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeVar, cast

from grosz.errors import GroszError
from grosz.imports.containers import sniff
from grosz.imports.folders import list_files
from grosz.imports.jsonl import read_lines
from grosz.imports.message import BadFileError, Message, shown_name

if TYPE_CHECKING:
    from grosz.imports.tables.table import InputTable

T = TypeVar("T")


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
        self._surveys: dict[object, object] = {}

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
        source = files.InputFile(shown_name(path), position, default_point, self._survey, self._remark)
        yield from zip(files.read_file(stream, kind=kind, source=source))  # In batches of one.

    def _contract_points(self) -> frozenset[str]:
        from grosz.imports import files, points

        if self._known_points is None:
            in_tables = self._survey(files.contract_points, fields=("offer",))
            self._known_points = frozenset(in_tables).union(points.in_events(self._ahead(_lines_in)))
        return self._known_points

    def _survey(self, gather: "Callable[[Iterable[InputTable]], T]", *, fields: tuple[str, ...]) -> T:
        from grosz.imports import files

        if gather not in self._surveys:
            self._surveys[gather] = gather(self._ahead(partial(files.tables_in, fields=fields, survey=self._survey)))
        return cast(T, self._surveys[gather])

    def _ahead(self, read: Callable[..., Iterator[T]]) -> Iterator[T]:
        """Looks through every file but a pipe, which can be read only once. A bad one is reported in its own turn."""
        for path in filter(Path.is_file, self._files):
            with suppress(BadFileError), _opened(path) as stream:
                yield from read(stream, kind=_kind(stream, path))


def _lines_in(stream: IO[bytes], *, kind: sniff.Kind) -> Iterator[Message]:
    return chain.from_iterable(read_lines(stream, name="", file=0) if kind == "events" else ())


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
