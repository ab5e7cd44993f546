"""Which Maven repository to ask, and with what credentials."""

import base64
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import Request
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from grosz.errors import GroszError

CENTRAL = "https://repo.maven.apache.org/maven2"


@dataclass(frozen=True)
class Repository:
    url: str
    headers: Mapping[str, str] = field(repr=False)

    def request(self, path: str) -> Request:
        request = Request(f"{self.url}/{path}", headers={"User-Agent": "grosz"})
        for name, value in self.headers.items():
            request.add_unredirected_header(name, value)  # Credentials must not follow a redirect.
        return request


def repository() -> Repository:
    """GROSZ_MAVEN_URL, else the mirror of Central in Maven's settings, else Central."""
    if url := os.environ.get("GROSZ_MAVEN_URL"):
        return _at(url, headers={}, source="the repository in GROSZ_MAVEN_URL")
    settings = Element("all")
    settings.extend([_read(path) for path in _settings_files()])
    mirror = _mirror_of_central(settings)
    if mirror is None:
        return Repository(CENTRAL, {})
    name = _text(mirror, "id")
    servers = [each for each in settings.iterfind("*/{*}servers/{*}server") if _text(each, "id") == name]
    source = f"the mirror `{name}` in Maven's settings.xml"
    return _at(_text(mirror, "url"), headers=_headers(servers[0], source=source) if servers else {}, source=source)


def _settings_files() -> Iterator[Path]:
    """The user's, which come first, and those of the Maven installation."""
    yield Path.home() / ".m2" / "settings.xml"
    if home := os.environ.get("MAVEN_HOME"):
        yield Path(home, "conf", "settings.xml")
    elif program := shutil.which("mvn"):
        yield Path(program).resolve().parent.parent / "conf" / "settings.xml"


def _at(url: str, *, headers: dict[str, str], source: str) -> Repository:
    if not url.startswith(("https://", "http://", "file:")):
        raise GroszError(f"The address of {source} must start with https://, http:// or file:.")
    parts = urlsplit(url)
    if parts.username is not None:
        headers = headers | _basic(unquote(parts.username), unquote(parts.password or ""))
    return Repository(parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/"), headers)


def _read(path: Path) -> Element:
    try:
        return ElementTree.parse(path).getroot()
    except FileNotFoundError:
        return Element("settings")
    except (OSError, ElementTree.ParseError) as error:
        raise GroszError(f"Cannot read {path}: {error}. Repair it, or set GROSZ_MAVEN_URL.") from error


def _mirror_of_central(settings: Element) -> Element | None:
    """As in Maven, a mirror of exactly `central` wins over the first one whose pattern covers it."""
    mirrors = settings.findall("*/{*}mirrors/{*}mirror")
    exact = [mirror for mirror in mirrors if _text(mirror, "mirrorOf") == "central"]
    covering = [mirror for mirror in mirrors if _covers_central(_text(mirror, "mirrorOf"))]
    return next(iter(exact + covering), None)


def _covers_central(pattern: str) -> bool:
    names = {name.strip() for name in pattern.split(",")}
    return "!central" not in names and not names.isdisjoint({"central", "*", "external:*"})


def _headers(server: Element, *, source: str) -> dict[str, str]:
    properties = server.iterfind("{*}configuration/{*}httpHeaders/{*}property")
    headers = {_text(each, "name"): _text(each, "value") for each in properties}
    username, password = _text(server, "username"), _text(server, "password")
    if re.fullmatch(r"\{.+\}", password):
        raise GroszError(
            f"The password of {source} is encrypted, and only Maven can read it. "
            "Set GROSZ_MAVEN_URL to the mirror's address, with user:password@ before the host."
        )
    return headers | _basic(username, password) if username else headers


def _basic(username: str, password: str) -> dict[str, str]:
    return {"Authorization": "Basic " + base64.b64encode(f"{username}:{password}".encode()).decode()}


def _text(element: Element, child: str) -> str:
    text = element.findtext(f"{{*}}{child}", "").strip().replace("${user.home}", str(Path.home()))
    return re.sub(r"\$\{env\.(\w+)\}", lambda match: _variable(match[1]), text)


def _variable(name: str) -> str:
    if name not in os.environ:
        raise GroszError(f"Maven's settings.xml uses the variable {name}, which is not set.")
    return os.environ[name]
