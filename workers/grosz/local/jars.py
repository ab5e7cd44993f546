"""Kafka's jars: fetched once into the user's cache, and checked against `kafka.lock` at every start."""

import hashlib
import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from grosz.errors import GroszError
from grosz.local import files, maven
from grosz.local.server import Say

_DOWNLOADS_AT_ONCE = 8
_TRIES = 3
_TIMEOUT_SECONDS = 30
_LOCK_SECONDS = 900
_MAX_JAR_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Jar:
    sha256: str
    path: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def pinned() -> list[Jar]:
    lines = Path(__file__).with_name("kafka.lock").read_text(encoding="utf-8").splitlines()
    return [Jar(*line.split()) for line in lines if not line.startswith("#")]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "grosz" / "kafka"


def fetch(jars: Sequence[Jar], *, into: Path, say: Say) -> list[Path]:
    """Make sure that the folder holds every jar, unchanged, and return their paths."""
    if _missing(jars, folder=into):
        lock = files.lock(files.private_folder(into) / "download.lock", wait_seconds=_LOCK_SECONDS)
        if lock is None:
            raise GroszError(f"Another process is still downloading Kafka into {into}. Wait for it, or end it.")
        with lock:
            _download_all(_missing(jars, folder=into), into=into, say=say)
    return [into / jar.name for jar in jars]


def _missing(jars: Sequence[Jar], *, folder: Path) -> list[Jar]:
    return [jar for jar in jars if not ((path := folder / jar.name).is_file() and jar.matches(path.read_bytes()))]


def _download_all(jars: Sequence[Jar], *, into: Path, say: Say) -> None:
    if not jars:
        return
    repository = maven.repository()
    say(f"Downloading Apache Kafka into {into} (once)")
    with ThreadPoolExecutor(_DOWNLOADS_AT_ONCE) as pool:
        for jar, content in zip(jars, pool.map(lambda jar: _download(jar, repository), jars), strict=True):
            files.write_whole(into / jar.name, content)


def _download(jar: Jar, repository: maven.Repository) -> bytes:
    for attempt in range(_TRIES):
        time.sleep(attempt / 4)
        try:
            with urlopen(repository.request(jar.path), timeout=_TIMEOUT_SECONDS) as response:
                content: bytes = response.read(_MAX_JAR_BYTES)
        except (OSError, HTTPException) as error:
            cause = str(error)
            if isinstance(error, HTTPError) and error.code < 500 and error.code != 429:
                break
        else:
            if jar.matches(content):
                return content
            cause = "its SHA-256 checksum is not the pinned one"
    raise GroszError(
        f"Cannot fetch {jar.name} from {repository.url}: {cause}. "
        "Check the network, or name a Maven mirror in GROSZ_MAVEN_URL or ~/.m2/settings.xml."
    )
