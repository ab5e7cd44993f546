"""MT940 statements, and MT942 reports of the day so far.

The mt-940 library has the grammar of entries and balances. Finding the statements in a file, the sign of a reversal
and the Polish banks' field 86 are done here: it gets those wrong, or leaves them as text.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, cast

from grosz.imports.containers.encoding import polish_encoding
from grosz.imports.drafts import Outcome, Place
from grosz.imports.formats.document import DocumentFormat
from grosz.imports.formats.money.mt940_details import details_in
from grosz.imports.formats.money.statement import BankStatement, StatementLine, amount_of, checked_day, entries_of
from grosz.imports.message import BadRowError, shown
from grosz.imports.remarks import Remarks
from grosz.money import ZERO

if TYPE_CHECKING:
    from mt940 import models, tags

# Before a statement's first field may stand SWIFT's blocks, a brace, or the marks of a teleprinter.
_FRAME = r"(?:[\x00-\x20\ufeff$-]|\{[1-5S]:(?:[^{}\n]|\{[^{}\n]*\})*\}|\{4:|[{}])*+"
_FIELD = re.compile(rf"(?:{_FRAME}(?=:20:)|[ \t]*):(20|21|25P?|28C?|34F|13D|6[02][FM]?|61|6[45]|86|90[CD]|NS):(.*)")
_STARTS = re.compile(rf"^{_FRAME}:20:.*\n(?:.*\n){{0,9}}?[ \t]*:25P?:", re.MULTILINE)
_TOTAL = re.compile(r"[0-9]*([A-Z]{3})([0-9,]+)")


class _Field(NamedTuple):
    tag: str
    line: int
    lines: list[str]

    @property
    def place(self) -> Place:
        return Place(self.line, f":{self.tag}:{self.lines[0]}")


def _recognises(head: str) -> bool:
    return bool(_STARTS.search(head.replace("\r", "\n")[:4000]))


def _read(pieces: Iterable[str], remarks: Remarks) -> Iterator[Outcome]:
    return entries_of(_statements(_fields(_lines(pieces))), remarks)


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    rest = ""
    for piece in pieces:
        *whole, rest = (rest[-(1 << 16) :] + piece).split("\n")
        yield from whole
    yield rest


def _fields(lines: Iterable[str]) -> Iterator[_Field]:
    """Two fields 86 in a row are one, as ING writes them."""
    field = None
    for number, line in enumerate(lines, start=1):
        if (found := _FIELD.match(line)) and not (field and field.tag == found[1] == "86"):
            yield from filter(None, [field])
            field = _Field(found[1], number, [found[2]])
        elif field and line.strip():
            field.lines.append(found[2] if found else line)
    yield from filter(None, [field])


def _statements(fields: Iterable[_Field]) -> Iterator[BankStatement]:
    """A further page may repeat the heading, or only give an opening balance."""
    statement, before = None, ""
    for field in fields:
        if statement is None or field.tag == "20" or (field.tag[:2] == "60" and statement.closing is not None):
            yield from filter(None, [statement])
            statement = BankStatement(field.place, statement.account if statement and field.tag != "20" else "")
        try:
            _add(statement, field, before)
        except (BadRowError, ValueError) as error:
            cause = error if isinstance(error, BadRowError) else "it has no such date"
            statement.fault = statement.fault or f"line {field.line}, {shown(field.place.text)}, is wrong: {cause}"
        before = field.tag
    yield from filter(None, [statement])


def _add(statement: BankStatement, field: _Field, before: str) -> None:
    text = field.lines[0].strip()
    if field.tag.startswith("25"):
        statement.account = text
    elif field.tag.startswith("60"):
        statement.opening, statement.continues = _balance(text), field.tag == "60M"
    elif field.tag.startswith("62"):
        statement.closing = _balance(text)
    elif field.tag.startswith("90"):
        # A report has no balances. Its totals of debits and of credits do as well.
        statement.opening, statement.closing = ZERO, (statement.closing or ZERO) + _total(text, field.tag)
    elif field.tag == "61":
        statement.lines.append(_entry(text, field.place))
    elif field.tag == "86" and before == "61" and statement.lines:
        statement.lines[-1] = StatementLine(*statement.lines[-1][:5], *details_in(field.lines))


@cache
def _grammar() -> tuple["tags.Statement", "tags.OpeningBalance", "models.Transactions"]:
    """Of an entry and a balance, and an empty context. The library is slow to import, and most files need none."""
    from mt940 import models, tags

    return tags.Statement(), tags.OpeningBalance(), models.Transactions()


def _balance(text: str) -> Decimal:
    _, balance, _ = _grammar()
    if not (found := balance.re.match(text)):
        raise BadRowError("a balance reads like C260210PLN258,30")
    amount = re.split("[^0-9.,]", text[found.start("amount") :])[0]
    return amount_of(amount, is_debit=found["status"].upper() == "D", currency=found["currency"])


def _total(text: str, tag: str) -> Decimal:
    if not (found := _TOTAL.match(text)):
        raise BadRowError("a total reads like 3PLN258,30")
    return amount_of(found[2], is_debit=tag == "90D", currency=found[1])


def _entry(text: str, place: Place) -> StatementLine:
    """RC takes a credit back, so it is money out."""
    entry, _, no_context = _grammar()
    if not (found := entry.re.match(text)) or not found["id"]:
        raise BadRowError("an entry reads like 2602100210C86,10N152NONREF//123")
    status = found["status"].upper()
    amount, said = amount_of(found["amount"], is_debit=status in ("D", "RC")), entry(no_context, found.groupdict())
    day = cast(date, said.get("entry_date") or said["date"])
    own, _, banks = text[found.end("id") :].partition("//")
    return StatementLine(place, checked_day(date(day.year, day.month, day.day)), amount, banks or own, "R" in status)


FORMAT = DocumentFormat(_recognises, _read, polish_encoding)
