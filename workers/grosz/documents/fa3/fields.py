"""Values in the forms that the schema's types take."""

import re
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import polish
from grosz.documents.content.particulars import Fact
from grosz.documents.errors import DocumentError
from grosz.documents.text import one_line, shortened
from grosz.money import rounded

YES, NO = "1", "2"
SHORT, LONG = 256, 512
_WHOLE_DIGITS = 14
_FIRST_DAY, _LAST_DAY = date(2006, 1, 1), date(2050, 1, 1)
_NIP = re.compile(r"[1-9]([0-9][1-9]|[1-9][0-9])[0-9]{7}")


class Overflow:
    """Texts too long for their fields. They are given in full among the descriptions."""

    def __init__(self) -> None:
        self.facts: list[Fact] = []

    def fitted(self, text: str, limit: int, title: str) -> str:
        text = one_line(text) or "-"
        if len(text) > limit:
            self.facts.append((title, text))
        return shortened(text, limit)


def add(parent: Element, **children: str | None) -> None:
    for tag, text in children.items():
        if text is not None:
            SubElement(parent, tag).text = text


def nip(text: str, whose: str) -> str:
    compact = polish.compact_nip(text)
    if not _NIP.fullmatch(compact):
        raise DocumentError(f"the {whose}'s NIP is not one that FA(3) accepts: ten digits, the first not 0")
    return compact


def document_number(text: str) -> str:
    number = one_line(text)
    if not 0 < len(number) <= SHORT:
        raise DocumentError(f"FA(3) takes a document's number of 1 to {SHORT} characters")
    return number


def day(value: date, *, earliest: date = _FIRST_DAY) -> str:
    if not earliest <= value <= _LAST_DAY:
        raise DocumentError(f"FA(3) takes dates from {earliest} to {_LAST_DAY}, and the document has {value}")
    return value.isoformat()


def amount(value: Decimal) -> str:
    if rounded(_in_range(value), 2) != value:
        raise DocumentError("an amount has a fraction of a grosz, which FA(3) cannot hold")
    return f"{rounded(value, 2):f}"


def decimal(value: Decimal, most_places: int) -> str:
    return f"{rounded(_in_range(value), most_places).normalize():f}"


def _in_range(value: Decimal) -> Decimal:
    if value and value.adjusted() >= _WHOLE_DIGITS:
        raise DocumentError(f"a number has over {_WHOLE_DIGITS} digits before the point, too many for FA(3)")
    return value
