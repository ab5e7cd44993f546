"""Field 86 of MT940, which each Polish bank fills in its own way."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from grosz.imports.formats.money.statement import joined

# PKO BP and ING use ~, Pekao and BNP Paribas ^, Millennium and Alior <, and BPH used ?.
_SUBFIELDS = re.compile(r"\s*[0-9A-Z]{0,8}\s*([~^<?>])[0-9]{2}")
# PKO BP fills an empty subfield with the byte 0xFF, which each encoding reads in its own way.
_EMPTY = " \xa0\xff\u02d9\ufffd"
_ACCOUNT = re.compile(r"(?<![0-9])[0-9]{26}(?![0-9])")


def _label(words: str) -> str:
    """A line may end anywhere in it, and lose its spaces."""
    return r"(?:^|;)\s*" + r"\s*".join(map(re.escape, words.replace(" ", "")))


_PROSE_TITLE = re.compile(rf"{_label('TYT.:')}(.*?)(?:{_label('TNR:')}[^;]*|{_label('DATA STEMPLA:')}.*)?[;\s]*$")
_PROSE = [
    re.compile(rf"(?:{'|'.join(map(_label, labels))}){value}")
    for labels, value in (
        (("OD:", "DLA:"), "([^;]*)"),
        (("Z RACH.:", "NA RACH.:"), "([^;]*)"),
        (("ID IPH:",), r"[\sX]*([0-9\s]*)"),
    )
]


class Details(NamedTuple):
    title: str
    payer: str = ""
    payer_account: str = ""
    virtual_account: str = ""


def details_in(lines: Sequence[str]) -> Details:
    """Lines are wrapped anywhere. What is in no known dialect is all title."""
    text = "".join(lines)
    if found := _SUBFIELDS.match(text):
        return _from_subfields(_subfields(text, found[1]), found[1])
    return _from_prose(text) or Details(" ".join(lines))


def _subfields(text: str, mark: str) -> dict[int, str]:
    """A number that comes again is something that the payer typed."""
    pieces, last = re.split(rf"{re.escape(mark)}([0-9]{{2}})", text), 0
    fields: dict[int, str] = {}
    for number, value in zip(pieces[1::2], pieces[2::2], strict=True):
        if int(number) in fields and last:
            fields[last] += f"{mark}{number}{value}"
        else:
            fields[last := int(number)] = value
    return {number: value for number, value in fields.items() if value.strip(_EMPTY)}


def _from_subfields(fields: Mapping[int, str], mark: str) -> Details:
    """No bank's field for the virtual account is documented here, so any other account that it gives is offered."""
    title = joined(fields[number] for number in range(20, 30 if mark == "?" else 26) if number in fields)
    payer = joined(fields[number] for number in (32, 33) if number in fields)
    account = fields.get(38) or next((fields[n] for n in (29, 31) if _ACCOUNT.search(fields.get(n, ""))), "")
    others = (each for number, value in fields.items() if number > 38 for each in _ACCOUNT.findall(value))
    return Details(title, payer, account, next((other for other in others if other not in account), ""))


def _from_prose(text: str) -> Details | None:
    """mBank's. Labels are sought only before the title, and the virtual account only before the payer's name."""
    if not (title := _PROSE_TITLE.search(text)):
        return None
    payer, account, _ = (pattern.search(text, 0, title.start()) for pattern in _PROSE)
    virtual = _PROSE[2].search(text, 0, (payer or title).start())
    return Details(title[1], *(found[1] if found else "" for found in (payer, account, virtual)))
