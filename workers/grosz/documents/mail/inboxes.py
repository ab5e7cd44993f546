"""Where bounces arrive: an IMAP mailbox, or files. Both are only read: nothing is flagged, moved or removed."""

import imaplib
import mailbox
import os
import re
import time
from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import unquote, urlsplit

from grosz.documents.mail.settings import LOOPBACK, MailSettings, secret
from grosz.documents.mail.smtp import tls_context
from grosz.errors import GroszError

VARIABLE = "GROSZ_MAIL_BOUNCES"
# A report and the returned headers come first. The rest is our own attachment.
_HEAD_BYTES = 256 * 2**10
_LOOK_BACK_DAYS = 90
_FETCHED_AT_ONCE = 50
_URL_FORM = (
    f"{VARIABLE} must be a folder, a file, or a URL like imaps://user:password@host/INBOX. "
    f"Percent-encode any / ? # or % in the password, or set {VARIABLE}_PASSWORD."
)


class Inbox(Protocol):
    def unread(self) -> Iterator[bytes]:
        """The mail that this object has not yet given. It blocks, and raises GroszError if it cannot be read."""


def inbox_from_environment(settings: MailSettings, environment: Mapping[str, str] = os.environ) -> Inbox | None:
    if not (place := secret(environment, VARIABLE)):
        return None
    if re.match(r"[^/]*:", place):  # Also a mistyped URL, whose password an error about a path would quote.
        return ImapInbox(place.strip(), secret(environment, f"{VARIABLE}_PASSWORD"), settings)
    return FileInbox(Path(place))


class FileInbox:
    """A mail, an mbox, or a folder of either, such as a Maildir."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._given: set[tuple[Path, int, int]] = set()

    def unread(self) -> Iterator[bytes]:
        try:
            for file in self._files():
                with suppress(FileNotFoundError):  # A mail reader moved it. It is read under its new name.
                    if (state := (file, (stat := file.stat()).st_size, stat.st_mtime_ns)) not in self._given:
                        yield from _mails_in(file)
                        self._given.add(state)
        except OSError as error:
            raise GroszError(f"cannot read bounces from {self._path}: {error.strerror}.") from None

    def _files(self) -> list[Path]:
        if self._path.is_file():
            return [self._path]
        # Listed first, since `rglob` would take a missing or closed folder for an empty one.
        tops = [top for top in self._path.iterdir() if top.name != "tmp"]
        return sorted(file for top in tops for file in (top, *top.rglob("*")) if file.is_file())


def _mails_in(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.startswith(b"From "):
        yield head.removeprefix(b"\xef\xbb\xbf")
        return
    with closing(mailbox.mbox(path, create=False)) as box:
        for key in box.iterkeys():
            yield box.get_bytes(key)[:_HEAD_BYTES]


class ImapInbox:
    """`imaps://` is TLS from the start. `imap://` needs STARTTLS, except on loopback."""

    def __init__(self, url: str, password: str | None, settings: MailSettings) -> None:
        try:
            parts = urlsplit(url)
            self._port = parts.port or (993 if parts.scheme == "imaps" else 143)
        except ValueError:
            raise GroszError(_URL_FORM) from None  # The error would quote the URL.
        self._host, self._is_implicit = parts.hostname or "", parts.scheme == "imaps"
        self._user, self._password = unquote(parts.username or ""), password or unquote(parts.password or "")
        if parts.scheme not in ("imap", "imaps") or not (self._host and self._user and self._password) or parts.query:
            raise GroszError(_URL_FORM)
        self._folder = _imap_name(unquote(parts.path.strip("/")) or "INBOX")
        self._context, self._timeout = tls_context(settings.ca_file), settings.timeout_seconds
        self._validity: object = None
        self._given: set[bytes] = set()

    def unread(self) -> Iterator[bytes]:
        step = "no trusted connection could be made"
        try:
            with self._connect() as client:
                step = "it refused the login"
                self._log_in(client)
                step = "it has no such folder"
                _answer(client.select(self._folder, readonly=True))
                step = "the connection broke"
                yield from self._fetch(client)
        except (imaplib.IMAP4.error, OSError):
            place = f"{self._host}:{self._port}"
            raise GroszError(f"cannot read bounces from {place}: {step}. Check {VARIABLE}.") from None

    def _connect(self) -> imaplib.IMAP4:
        if self._is_implicit:
            return imaplib.IMAP4_SSL(self._host, self._port, ssl_context=self._context, timeout=self._timeout)
        client = imaplib.IMAP4(self._host, self._port, timeout=self._timeout)
        if self._host not in LOOPBACK:
            client.starttls(self._context)
        return client

    def _log_in(self, client: imaplib.IMAP4) -> None:
        if (self._user + self._password).isascii():
            client.login(self._user, self._password)
        else:
            client.authenticate("PLAIN", lambda _: f"\0{self._user}\0{self._password}".encode())

    def _fetch(self, client: imaplib.IMAP4) -> Iterator[bytes]:
        if (validity := client.response("UIDVALIDITY")) != self._validity:
            self._validity, self._given = validity, set()
        since = imaplib.Time2Internaldate(time.time() - _LOOK_BACK_DAYS * 86_400).strip('"').partition(" ")[0]
        found = b" ".join(filter(None, _answer(client.uid("SEARCH", "SINCE", since)))).split()
        new = [uid for uid in found if uid not in self._given]
        for start in range(0, len(new), _FETCHED_AT_ONCE):
            uids = new[start : start + _FETCHED_AT_ONCE]
            fetched = _answer(client.uid("FETCH", b",".join(uids).decode(), f"(BODY.PEEK[]<0.{_HEAD_BYTES}>)"))
            yield from (item[1] for item in fetched if isinstance(item, tuple))
            self._given.update(uids)


def _answer(response: tuple[str, list[Any]]) -> list[Any]:
    if response[0] != "OK":
        raise imaplib.IMAP4.error
    return response[1]


def _imap_name(name: str) -> str:
    """Quoted, with letters outside ASCII in IMAP's own UTF-7 (RFC 3501, 5.1.3)."""

    def shifted(run: re.Match[str]) -> str:
        return f"&{b64encode(run[0].encode('utf-16-be'), b'+,').decode().rstrip('=')}-"

    plain = re.sub(r"[^ -~]+", shifted, name.replace("&", "&-"))
    return '"' + re.sub(r'["\\]', r"\\\g<0>", plain) + '"'
