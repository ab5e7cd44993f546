"""Where mail goes, from the environment. docs/mail.md lists the variables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self
from urllib.parse import unquote, urlsplit

from grosz.documents.mail.addresses import mailbox
from grosz.errors import GroszError

Tls = Literal["starttls", "implicit", "none"]
_PORTS: dict[Tls, int] = {"starttls": 587, "implicit": 465, "none": 25}
_SCHEMES = {"smtp": "starttls", "smtps": "implicit"}
LOOPBACK = ("localhost", "127.0.0.1", "::1")
_SERVER_KEYS = ("HOST", "PORT", "USER", "PASSWORD", "TLS", "CA_FILE")
_URL_FORM = (
    "GROSZ_SMTP_URL must look like smtp://user:password@host:587 or smtps://user:password@host:465. "
    "Percent-encode any / ? # or % in the password, or set GROSZ_SMTP_PASSWORD."
)


@dataclass(frozen=True, kw_only=True)
class MailSettings:
    """With no `host`, mail is written to `folder`."""

    host: str | None = None
    port: int = 587
    tls: Tls = "starttls"
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    sender: str | None = None
    templates: Path | None = None
    folder: Path = Path("out/mail")
    timeout_seconds: float = 30
    attempts: int = 4
    first_pause_seconds: float = 1

    def __post_init__(self) -> None:
        if (self.user is None) != (self.password is None):
            raise GroszError("an SMTP login needs both GROSZ_SMTP_USER and GROSZ_SMTP_PASSWORD")
        if self.user and self.tls == "none" and self.host not in LOOPBACK:
            raise GroszError("GROSZ_SMTP_TLS=none would send the password in clear. Use starttls or implicit.")
        if self.sender is not None and not (mailbox(self.sender) and self.sender.partition("@")[0].isascii()):
            raise GroszError("GROSZ_MAIL_FROM must be a bare address, like faktury@example.com")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        server = _server(environment)
        tls = _tls(server.get("TLS", "starttls"))
        return cls(
            host=server.get("HOST"),
            port=_whole(server.get("PORT"), "GROSZ_SMTP_PORT", most=65535) or _PORTS[tls],
            tls=tls,
            user=server.get("USER"),
            password=server.get("PASSWORD"),
            ca_file=_path(server.get("CA_FILE")),
            sender=environment.get("GROSZ_MAIL_FROM") or None,
            templates=_path(environment.get("GROSZ_MAIL_TEMPLATES")),
            folder=_path(environment.get("GROSZ_MAIL_DIR")) or cls.folder,
            timeout_seconds=_whole(environment.get("GROSZ_SMTP_TIMEOUT"), "GROSZ_SMTP_TIMEOUT", most=600)
            or cls.timeout_seconds,
            attempts=_whole(environment.get("GROSZ_SMTP_ATTEMPTS"), "GROSZ_SMTP_ATTEMPTS", most=8) or cls.attempts,
        )


def _server(environment: Mapping[str, str]) -> dict[str, str]:
    """A separate variable overrides its part of the URL."""
    url = secret(environment, "GROSZ_SMTP_URL")
    separate = {key: value for key in _SERVER_KEYS if (value := secret(environment, f"GROSZ_SMTP_{key}"))}
    server = {**(_url_parts(url) if url else {}), **separate}
    if "HOST" not in server and (login := server.keys() & {"USER", "PASSWORD"}):
        raise GroszError(f"GROSZ_SMTP_{min(login)} is set, but no server is. Set GROSZ_SMTP_HOST or GROSZ_SMTP_URL.")
    host = server.get("HOST", "")
    # An IPv6 address has at least two colons.
    if set(host) & set("@/ \r\n") or host.count(":") == 1:
        raise GroszError("GROSZ_SMTP_HOST must be a host's name alone. Use GROSZ_SMTP_PORT, or GROSZ_SMTP_URL.")
    return server


def secret(environment: Mapping[str, str], name: str) -> str | None:
    """From the variable, or from the file that NAME_FILE names."""
    value, file = environment.get(name), environment.get(f"{name}_FILE")
    if not file:
        return value
    if value:
        raise GroszError(f"both {name} and {name}_FILE are set. Keep one.")
    try:
        value = Path(file).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise GroszError(f"cannot read the file that {name}_FILE names: {cause}") from None
    if not value:
        raise GroszError(f"the file that {name}_FILE names is empty")
    return value


def _url_parts(url: str) -> dict[str, str]:
    try:
        parts = urlsplit(url.strip())
        port = parts.port
    except ValueError:
        # The error would quote the URL, and so the password.
        raise GroszError(_URL_FORM) from None
    if parts.scheme not in _SCHEMES or not parts.hostname or parts.path.strip("/") or parts.query or parts.fragment:
        raise GroszError(_URL_FORM)
    found = {
        "HOST": parts.hostname,
        "PORT": "" if port is None else str(port),
        "USER": unquote(parts.username or ""),
        "PASSWORD": unquote(parts.password or ""),
        "TLS": _SCHEMES[parts.scheme],
    }
    return {key: value for key, value in found.items() if value}


def _tls(text: str) -> Tls:
    for mode in _PORTS:
        if mode == text.lower():
            return mode
    raise GroszError("GROSZ_SMTP_TLS must be starttls, implicit or none")


def _whole(text: str | None, name: str, *, most: int) -> int | None:
    if not text:
        return None
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= most):
        raise GroszError(f"{name} must be a whole number from 1 to {most}")
    return int(text)


def _path(text: str | None) -> Path | None:
    return Path(text) if text else None
