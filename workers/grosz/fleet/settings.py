"""Settings from the environment. Any of them may instead be in a file, named by the same variable with `_FILE`."""

import os
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from grosz.errors import GroszError

_PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")


def setting(name: str) -> str | None:
    value, file = os.environ.get(name), os.environ.get(f"{name}_FILE")
    if value and file:
        raise GroszError(f"Both {name} and {name}_FILE are set. Keep one.")
    if not file:
        return value or None
    try:
        return Path(file).read_text(encoding="utf-8").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        raise GroszError(f"Cannot read the file that {name}_FILE names: {type(error).__name__}.") from None


def _required(name: str, hint: str) -> str:
    if value := setting(name):
        return value
    raise GroszError(f"{name} is not set. {hint}")


def _one_of(name: str, choices: tuple[str, ...], default: str) -> str:
    value = (setting(name) or default).upper()
    if value not in choices:
        raise GroszError(f"{name} must be one of {', '.join(choices)}.")
    return value


def whole_number(name: str, default: int, *, least: int = 1) -> int:
    value = setting(name) or str(default)
    if not (value.isascii() and value.isdigit() and least <= int(value[:10]) < 10**9):
        raise GroszError(f"{name} must be a whole number, {least} or more.")
    return int(value)


def database_url() -> str:
    url = _required("GROSZ_DATABASE_URL", "Set it to PostgreSQL's URL, or give --data DIR for the embedded services.")
    return _with_password(url)


def standby_url() -> str | None:
    """Where reports and the desk's pages read, if not on the primary."""
    return _with_password(url) if (url := setting("GROSZ_STANDBY_URL")) else None


def _with_password(url: str) -> str:
    password = setting("GROSZ_DATABASE_PASSWORD")
    return f"{url}{'&' if '?' in url else '?'}password={quote(password, safe='')}" if password else url


@dataclass(frozen=True)
class Brokers:
    addresses: str
    security: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @staticmethod
    def from_environment() -> "Brokers":
        hint = "Set it to host:port, with commas between brokers, or give --data DIR for the embedded services."
        return Brokers(_required("GROSZ_KAFKA_BROKERS", hint), _security())

    @property
    def client_options(self) -> dict[str, Any]:
        addresses = [address.strip() for address in self.addresses.split(",")]
        return {"bootstrap_servers": addresses, "client_id": "grosz", **self.security}


def _security() -> dict[str, Any]:
    user = setting("GROSZ_KAFKA_USERNAME")
    implied = "SASL_SSL" if user else "SSL" if os.environ.get("GROSZ_KAFKA_CA_FILE") else "PLAINTEXT"
    protocol = _one_of("GROSZ_KAFKA_PROTOCOL", _PROTOCOLS, implied)
    options: dict[str, Any] = {"security_protocol": protocol}
    if protocol.endswith("SSL"):
        options["ssl_context"] = _tls_context()
    if protocol.startswith("SASL"):
        options["sasl_mechanism"] = _one_of("GROSZ_KAFKA_MECHANISM", _MECHANISMS, "SCRAM-SHA-512")
        options["sasl_plain_username"] = _required("GROSZ_KAFKA_USERNAME", f"{protocol} needs it.")
        options["sasl_plain_password"] = _required("GROSZ_KAFKA_PASSWORD", f"{protocol} needs it.")
    return options


def _tls_context() -> ssl.SSLContext:
    """The broker's certificate and name are always checked."""
    ca, certificate, key = (os.environ.get(f"GROSZ_KAFKA_{name}_FILE") or None for name in ("CA", "CERT", "KEY"))
    try:
        context = ssl.create_default_context(cafile=ca)
        if certificate:
            context.load_cert_chain(certificate, key, password=setting("GROSZ_KAFKA_KEY_PASSWORD") or "")
    except OSError as error:
        raise GroszError(f"Cannot load the files of GROSZ_KAFKA_CA_FILE, _CERT_FILE or _KEY_FILE: {error}.") from None
    return context


@dataclass(frozen=True)
class Services:
    brokers: Brokers
    database_url: str = field(repr=False)

    @staticmethod
    def from_environment() -> "Services":
        return Services(Brokers.from_environment(), database_url())

    @staticmethod
    def are_named() -> bool:
        return bool(setting("GROSZ_KAFKA_BROKERS") or setting("GROSZ_DATABASE_URL"))


def patience_seconds() -> int:
    """How long a silent worker keeps its partitions and its locks."""
    return whole_number("GROSZ_PATIENCE_SECONDS", 30, least=3)
