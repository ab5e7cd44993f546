"""Addresses that can safely go in a header and an SMTP command."""

import re

_WORD = r"[\w!#$%&'*+/=?^`{|}~-]+"
_LOCAL = re.compile(rf"{_WORD}(\.{_WORD})*")
_DOMAIN = re.compile(r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*")


def mailbox(text: str | None) -> str | None:
    """The address with its domain in ASCII, or None if it is not a plain address."""
    local, _, domain = (text or "").rpartition("@")
    try:
        ascii_domain = domain.encode("idna").decode()
    except UnicodeError:
        return None
    # A header's reader would decode =?...?= into another address, and the codec turns ß into another domain.
    if "=?" in local or "ß" in domain or not (_LOCAL.fullmatch(local) and _DOMAIN.fullmatch(ascii_domain)):
        return None
    return f"{local}@{ascii_domain}"
