"""The desk's own addresses. An id may hold any character, so each is quoted whole."""

from urllib.parse import quote, urlencode


def to(path: str, /, **query: object) -> str:
    said = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{said}" if said else path


def contract(id: str) -> str:
    return f"/contracts/{quote(id, safe='')}"


def point(id: str) -> str:
    return f"/points/{quote(id, safe='')}"


def document(number: str) -> str:
    return f"/documents/{quote(number)}"


def action(name: str, /, **about: object) -> str:
    return to(f"/actions/{name}", **about)
