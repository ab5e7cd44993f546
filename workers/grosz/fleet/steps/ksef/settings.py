"""The ksef role's settings, from the environment."""

import os
import re
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from grosz.errors import GroszError
from grosz.fleet.settings import setting, whole_number
from grosz.ksef.credentials import KeyedCertificate, KsefToken, load_certificate
from grosz.ksef.links import REAL_QR_URL, qr_url_of
from grosz.ksef.transport import is_loopback

_LOGIN = "GROSZ_KSEF_CERT_FILE", "GROSZ_KSEF_KEY_FILE", "GROSZ_KSEF_KEY_PASSWORD"
_OFFLINE = "GROSZ_KSEF_OFFLINE_CERT_FILE", "GROSZ_KSEF_OFFLINE_KEY_FILE", "GROSZ_KSEF_OFFLINE_KEY_PASSWORD"
_MOST_TOKEN_BYTES = 170  # With its timestamp, it must fit one RSA block.


@dataclass(frozen=True)
class KsefSettings:
    url: str
    qr_url: str
    proof: KeyedCertificate | KsefToken
    offline_signer: KeyedCertificate | None = None
    offline_after: timedelta = timedelta(minutes=15)
    takes_consumers: bool = False

    @property
    def is_real(self) -> bool:
        """A host that is not known to be a test system may be the real one."""
        return self.qr_url == REAL_QR_URL and not is_loopback(self.url)

    @staticmethod
    def from_environment() -> "KsefSettings | None":
        if not (url := _url("GROSZ_KSEF_URL")):
            return None
        usual_seconds = int(KsefSettings.offline_after.total_seconds())
        return KsefSettings(
            url,
            _url("GROSZ_KSEF_QR_URL") or qr_url_of(url),
            _proof(),
            _offline_signer(),
            timedelta(seconds=whole_number("GROSZ_KSEF_OFFLINE_SECONDS", usual_seconds)),
            _is_set("GROSZ_KSEF_CONSUMERS"),
        )


def _url(name: str) -> str | None:
    if not (url := (setting(name) or "").strip().rstrip("/")):
        return None
    if not (re.fullmatch(r"https?://[^\s@?#]{1,200}", url) and url.isascii() and _has_host(url)):
        raise GroszError(f"{name} must be like https://host/path, with no login or query.")
    if url.startswith("http:") and not is_loopback(url):
        raise GroszError(f"{name} must start with https://, unless it names this machine.")
    return url


def _has_host(url: str) -> bool:
    try:
        return bool(urlsplit(url).hostname) and urlsplit(url).port != 0
    except ValueError:
        return False


def _proof() -> KeyedCertificate | KsefToken:
    certificate, token = _certificate(*_LOGIN), (setting("GROSZ_KSEF_TOKEN") or "").strip()
    if certificate and token:
        raise GroszError("Both GROSZ_KSEF_CERT_FILE and a KSeF token are set. Keep one.")
    if len(token.encode()) > _MOST_TOKEN_BYTES:
        raise GroszError("GROSZ_KSEF_TOKEN is too long to be a KSeF token. A certificate goes in GROSZ_KSEF_CERT_FILE.")
    if not (certificate or token):
        raise GroszError("GROSZ_KSEF_URL needs a login: set GROSZ_KSEF_CERT_FILE or GROSZ_KSEF_TOKEN_FILE.")
    return certificate or KsefToken(token)


def _offline_signer() -> KeyedCertificate | None:
    signer = _certificate(*_OFFLINE)
    if signer and not signer.signs_offline:
        raise GroszError(
            "GROSZ_KSEF_OFFLINE_CERT_FILE is not of KSeF's Offline type: it may be the one for logging in."
        )
    return signer


def _certificate(name: str, key_name: str, password_name: str) -> KeyedCertificate | None:
    path, key_path = os.environ.get(name), os.environ.get(key_name)
    if not path:
        if key_path:
            raise GroszError(f"{key_name} needs {name}.")
        return None
    password = setting(password_name)
    try:
        return load_certificate(Path(path), Path(key_path) if key_path else None, password)
    except GroszError as error:
        raise GroszError(f"Check {name}, {key_name} and {password_name}_FILE: {error}.") from None


def _is_set(name: str) -> bool:
    value = (setting(name) or "false").strip().lower()
    if value not in ("true", "yes", "1", "false", "no", "0"):
        raise GroszError(f"{name} must be true or false.")
    return value in ("true", "yes", "1")
