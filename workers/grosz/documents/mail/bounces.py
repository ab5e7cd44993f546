"""Delivery status notifications (RFC 3464): which mail came back, and from whom."""

import re
from collections.abc import Iterator
from email import message_from_bytes, message_from_string
from email.message import Message
from hashlib import blake2b
from typing import NamedTuple

from grosz.documents.mail.addresses import mailbox

_REPORTS = ("message/delivery-status", "message/global-delivery-status")
_RETURNED = ("message/rfc822", "message/global", "text/rfc822-headers", "message/global-headers")
_MESSAGE_ID = re.compile(r"<([A-Za-z0-9_-]{1,100})@([A-Za-z0-9.-]+)>")
_STATUS = re.compile(r"[45]\.\d{1,3}\.\d{1,3}\b")


class Bounce(NamedTuple):
    digest: str
    """The same wherever and however often this report is read."""
    event_id: str
    domain: str
    """These two are the halves of the Message-ID that came back."""
    recipients: frozenset[str]
    """As we gave it, and as it was in the end."""
    status: str

    @property
    def reason(self) -> str:
        return f"the mail came back ({self.status})" if self.status else "the mail came back"

    def is_of_mail(self, *, seller: str, recipient: str | None) -> bool:
        """A Message-ID has the domain of the seller's address, where that is usable."""
        own = (mailbox(seller) or f"@{self.domain}").lower()
        return own.endswith(f"@{self.domain}") and (mailbox(recipient) or "").lower() in self.recipients


def bounces_in(raw: bytes) -> list[Bounce]:
    """Empty for anything else: a delay, a receipt, a reply, or what is no mail at all."""
    try:
        return [bounce for part in message_from_bytes(raw).walk() for bounce in _of_report(part)]
    except (RecursionError, ValueError, LookupError):
        return []


def _of_report(report: Message) -> Iterator[Bounce]:
    parts = _parts(report) if report.get_content_maintype() == "multipart" else []
    status = next((part for part in parts if part.get_content_type() in _REPORTS), None)
    if status is None or not (sent := _MESSAGE_ID.search(_returned_id(report, parts))):
        return
    for fields in _blocks(status):
        if _field(fields, "Action").lower().startswith("failed"):
            code = found[0] if (found := _STATUS.match(_field(fields, "Status"))) else ""
            addresses = {_address(_field(fields, name)) for name in ("Original-Recipient", "Final-Recipient")} - {""}
            identity = ascii([_field(report, "Message-ID"), _field(report, "Date"), sent[0], sorted(addresses), code])
            digest = blake2b(identity.encode(), digest_size=16).hexdigest()
            yield Bounce(digest, sent[1], sent[2].lower(), frozenset(addresses), code)


def _returned_id(report: Message, parts: list[Message]) -> str:
    """The returned mail is optional. Without it, the report may name the mail that it answers."""
    for part in parts:
        if part.get_content_type() in _RETURNED:
            return next((_field(headers, "Message-ID") for headers in _blocks(part)), "")
    return _field(report, "In-Reply-To") or _field(report, "References")


def _blocks(part: Message) -> list[Message]:
    """Groups of fields. Python parts them only for one type, and takes all after the first for a body in the rest."""
    if part.get_content_type() == "message/delivery-status":
        return _parts(part)
    if inner := _parts(part):
        first, rest = inner[:1], "" if inner[0].is_multipart() else _text(inner[0])
    else:
        first, rest = [], _text(part)
    return [*first, *map(message_from_string, re.split(r"\r?\n\r?\n", rest.strip()))]


def _parts(message: Message) -> list[Message]:
    payload = message.get_payload()
    return [part for part in payload if isinstance(part, Message)] if isinstance(payload, list) else []


def _text(part: Message) -> str:
    content = part.get_payload(decode=True)
    return content.decode(errors="replace") if isinstance(content, bytes) else ""


def _field(fields: Message, name: str) -> str:
    return str(fields.get(name, "")).strip()


def _address(field: str) -> str:
    """From `rfc822; <name@example.com>`."""
    return (mailbox(field.rpartition(";")[2].strip(" \t\r\n<>")) or "").lower()
