"""Java's class-data archive: written when Kafka first stops, it shortens every later start."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from grosz.local import files
from grosz.local.java import Java


@dataclass(frozen=True)
class ClassArchive:
    path: Path
    draft: Path | None  # Where this run writes the archive, if it does.

    @classmethod
    def of(cls, java: Java, jars: Sequence[Path], *, workspace: Path) -> Self:
        # Java accepts an archive only with the same build and the same jars, times included.
        identity = repr([java.banner, *((str(jar), jar.stat().st_mtime_ns) for jar in jars)])
        path = jars[0].with_name(f"classes-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.jsa")
        return cls(path, workspace / path.name if java.shares_classes and not path.exists() else None)

    @property
    def flags(self) -> list[str]:
        if self.draft:
            return [f"-XX:ArchiveClassesAtExit={self.draft}"]
        return [f"-XX:SharedArchiveFile={self.path}"] if self.path.exists() else []

    def keep(self) -> None:
        """Move a finished draft to the cache, unless another broker is doing the same."""
        if self.draft and self.draft.exists():
            if lock := files.lock(self.path.with_name("classes.lock"), wait_seconds=0):
                with lock:
                    files.write_whole(self.path, self.draft.read_bytes())
            self.draft.unlink()
