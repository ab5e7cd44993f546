"""The files that a list of paths stands for."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from grosz.errors import GroszError
from grosz.imports import limits
from grosz.imports.message import shown_name

_NOT_INPUT = frozenset(
    {".md", ".rst", ".toml", ".yaml", ".yml", ".ini", ".pdf", ".doc", ".docx", ".odt", ".eml", ".xsd"}
    | {".png", ".jpg", ".jpeg", ".gif", ".svg", ".py", ".sh", ".log", ".bak", ".tmp", ".db", ".lnk"}
)


def list_files(paths: Sequence[Path], *, remark: Callable[[str], None]) -> list[Path]:
    """Files in the order given, and each folder's in name order."""
    try:
        return [file for path in paths for file in _expand(path, remark)]
    except OSError as error:
        raise GroszError(f"Cannot read {error.filename}: {error.strerror}.") from error


def _expand(path: Path, remark: Callable[[str], None]) -> Iterator[Path]:
    if not path.exists():
        raise GroszError(f"{path} does not exist. Give a file or a folder.")
    return _walk(path, above=(), remark=remark) if path.is_dir() else iter([path])


def _walk(folder: Path, *, above: tuple[Path, ...], remark: Callable[[str], None]) -> Iterator[Path]:
    if folder.resolve() in above:
        return
    if len(above) > limits.FOLDER_DEPTH:
        raise GroszError(f"{folder} is over {limits.FOLDER_DEPTH} folders deep. Give the inner folder itself.")
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):
            continue
        if path.is_dir():
            yield from _walk(path, above=(*above, folder.resolve()), remark=remark)
        elif path.suffix.lower() in _NOT_INPUT or not path.is_file():
            remark(f"{shown_name(path)}: skipped, as it is not an input file.")
        else:
            yield path
