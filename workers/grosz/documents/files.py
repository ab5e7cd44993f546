"""Files that appear whole or not at all."""

import os
import re
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from secrets import token_hex

from grosz.errors import GroszError

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./-]{0,99}")


def file_stem(name: str) -> str:
    """FV/2026/000001 as FV-2026-000001. An odd name also gets a digest, so that it cannot take another's file."""
    stem = re.sub(r"[^A-Za-z0-9_-]", "-", name)
    if _PLAIN.fullmatch(name):
        return stem
    digest = blake2b(name.encode(errors="surrogatepass"), digest_size=8).hexdigest()
    return f"{stem[:80].strip('-')}-{digest}".lstrip("-")


def write_file(path: Path, content: bytes) -> Path:
    """A file that already has this content is not touched, so a replay wakes nothing that watches the folder."""
    try:
        if not (path.exists() and path.read_bytes() == content):
            path.parent.mkdir(parents=True, exist_ok=True)
            _replace(path, content)
    except OSError as error:
        raise GroszError(f"cannot write {path}: {error.strerror}. Check the folder and its free space.") from error
    return path


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise
