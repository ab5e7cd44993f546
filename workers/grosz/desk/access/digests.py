"""Secrets that are made from others, and compared without telling how nearly they matched."""

import hmac


def _bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def derived(secret: str, purpose: str) -> str:
    return hmac.digest(_bytes(secret), _bytes(purpose), "sha256").hex()


def is_same(given: str, expected: str) -> bool:
    return hmac.compare_digest(_bytes(given), _bytes(expected))
