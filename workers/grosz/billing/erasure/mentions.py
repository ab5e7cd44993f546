"""Finds a customer in text that is filed under no contract: a bad message, a transfer's title, a search."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Any

from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event

_IDENTIFYING = frozenset({"name", "address", "email", "nip", "eu_vat", "tax_id", "internal_id"})
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})|\\[nrt]")
_WORD = re.compile(r"[^\W_]+")
_NAMED = re.compile(r'"(?:subject|contract|customer_id)"\s*:\s*"([^"]+)"')
_ACCENT = re.compile("[\u0300-\u036f]")
# A shorter id could be a quantity or a part of a date, so it counts only alone, or where JSON says what it is.
_SHORTEST_PHRASE = 6


def _words(text: str) -> tuple[str, ...]:
    """Whatever the case, accents, punctuation or JSON escapes."""
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)) if found[1] else " ", text)
    return tuple(_WORD.findall(_ACCENT.sub("", unicodedata.normalize("NFKD", text.casefold().replace("ł", "l")))))


class Mentions:
    """Of any number of customers. Looking through a text takes no longer for many than for one."""

    def __init__(self) -> None:
        self._phrases: dict[tuple[str, ...], set[str]] = {}
        self._short: dict[str, set[str]] = {}
        self._lengths: dict[str, set[int]] = {}

    def add(self, customer: str, texts: Iterable[str]) -> None:
        for text in texts:
            words = _words(text)
            if sum(map(len, words)) < _SHORTEST_PHRASE:
                self._short.setdefault(text, set()).add(customer)
                continue
            # A bank may put the surname first.
            for phrase in permutations(words) if len(words) == 2 else [words]:
                self._phrases.setdefault(phrase, set()).add(customer)
                self._lengths.setdefault(phrase[0], set()).add(len(phrase))

    def found_in(self, *texts: str | None) -> set[str]:
        """The customers."""
        found: set[str] = set()
        for text in filter(None, texts):
            words = _words(text)
            for place, word in enumerate(words):
                for length in self._lengths.get(word, ()):
                    found.update(self._phrases.get(words[place : place + length], ()))
            for value in (text, *_NAMED.findall(text)):
                found.update(self._short.get(value, ()))
        return found


def identifiers_in(events: Iterable[Event]) -> Iterator[str]:
    """All that any signing or amendment has called the customer, whether or not it stands."""
    for event in events:
        if isinstance(event, ContractSigned | ContractAmended) and event.data.customer:
            yield from _identifying(event.data.customer.model_dump())


def _identifying(said: dict[str, Any]) -> Iterator[str]:
    for name, value in said.items():
        if isinstance(value, dict):
            yield from _identifying(value)
        elif value and name in _IDENTIFYING:
            yield value
