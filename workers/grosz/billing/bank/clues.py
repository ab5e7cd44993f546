"""The numbers that a transfer's title may hold, however they are spaced, cased or punctuated."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from grosz.events.ksef import checksum

_WORD = re.compile("[0-9]+|[A-Za-z]+")
_NOT_PLAIN = re.compile("[^0-9A-Za-z]+")
_KSEF = re.compile("(?=([0-9]{10})(20[0-9]{6})([0-9A-F]{12})([0-9A-F]{2}))")
_ANNOUNCES_A_NUMBER = re.compile("NR|NUMER|UM|UMOW[A-Z]*|KONTRAKT[A-Z]*|KLIENT[A-Z]*|F|FV|FA|VAT|FAKT[A-Z]*")
_MORE_SERIALS = re.compile(r"(?:\s*[,;+]\s*|\s+(?:i|oraz)\s+|\s+)(0[0-9]{5})(?![0-9]|[,./-][0-9]{1,2}\b)", re.I)
_SERIAL_DIGITS = 6
_LONGEST_KEY, _MOST_WORDS = 64, 200


def key_of(number: str) -> str:
    """What stays the same however it is typed. The store's migration makes the same in SQL."""
    return _NOT_PLAIN.sub("", number).upper()


class Clue(NamedTuple):
    """Something in a title that may be a number. `start` and `end` are its place there."""

    start: int
    end: int
    text: str


class TitleClues(NamedTuple):
    documents: list[Clue]
    """Numbers of the seller's own series, as they are issued."""
    ksef_numbers: list[Clue]
    keys: list[Clue]
    """Runs of words that may be a contract's id, or an invoice's number in another system."""


def clues_in(title: str, series: tuple[str, ...], key_lengths: Collection[int] | None = None) -> TitleClues:
    """`key_lengths` spares the runs that can be no key."""
    words = [Clue(*found.span(), found[0].upper()) for found in _WORD.finditer(title)][:_MOST_WORDS]
    documents, ksef_numbers = list(_documents(title, series)), list(_ksef_numbers(words))
    taken = [*documents, *ksef_numbers]
    keys = (key for key in _keys(title, words, key_lengths) if not any(_lies_in(key, other) for other in taken))
    return TitleClues(documents, ksef_numbers, list(keys))


def _lies_in(clue: Clue, other: Clue) -> bool:
    return other.start <= clue.start and clue.end <= other.end


@cache
def document_pattern(series: tuple[str, ...], serial: str = "") -> re.Pattern[str]:
    """A serial must have all its digits: FV 2026 03 is likelier a month than someone's third invoice."""
    gap = "[^0-9A-Za-z]*"
    names = "|".join(gap.join(key_of(name)) for name in sorted(series, key=len, reverse=True))
    serial = serial or f"[1-9][0-9]{{{_SERIAL_DIGITS},8}}|[0-9](?:{gap}[0-9]){{{_SERIAL_DIGITS - 1}}}"
    return re.compile(f"({names}){gap}(2{gap}0{gap}[0-9]{gap}[0-9]){gap}({serial})(?![0-9])", re.I | re.A)


def document_number(found: re.Match[str], series: tuple[str, ...], serial: str | None = None) -> str:
    name = next(name for name in series if key_of(name) == key_of(found[1]))
    return f"{name}/{key_of(found[2])}/{int(key_of(serial or found[3])):0{_SERIAL_DIGITS}}"


def _documents(title: str, series: tuple[str, ...]) -> Iterator[Clue]:
    for found in document_pattern(series).finditer(title):
        yield Clue(*found.span(), document_number(found, series))
        end = found.end()
        while more := _MORE_SERIALS.match(title, end):
            yield Clue(*more.span(1), document_number(found, series, more[1]))
            end = more.end()


def _ksef_numbers(words: list[Clue]) -> Iterator[Clue]:
    for found in _KSEF.finditer("".join(word.text for word in words)):
        number = "-".join(found.groups())
        if checksum(number[:-3]) == found[4]:
            places = [word.start + n for word in words for n in range(len(word.text))]
            yield Clue(places[found.start(1)], places[found.end(4) - 1] + 1, number)


def _keys(title: str, words: list[Clue], lengths: Collection[int] | None) -> Iterator[Clue]:
    longest = _LONGEST_KEY if lengths is None else max(lengths, default=0)
    for position, first in enumerate(words):
        key = ""
        for last in words[position:]:
            if len(key := key + last.text) > longest:
                break
            if lengths is None or len(key) in lengths:
                clue = Clue(first.start, last.end, key)
                if _stands_out(clue, title) or (position and _ANNOUNCES_A_NUMBER.fullmatch(words[position - 1].text)):
                    yield clue


def _stands_out(clue: Clue, title: str) -> bool:
    """Whether it is unlike a plain word, a date or an amount. Those count only after a word such as "umowa"."""
    if clue.text.isdigit():
        return len(clue.text) >= _SERIAL_DIGITS and title[clue.start : clue.end].replace(" ", "").isdigit()
    return not clue.text.isalpha()
