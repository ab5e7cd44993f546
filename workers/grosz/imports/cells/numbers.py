"""Cells that hold numbers, with either decimal mark and any grouping of thousands."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from grosz.imports.message import BadValueError

_PLAIN = re.compile(r"(?=[.,]?\d)\d*(?:(?P<decimal>[.,])\d+)?(?:[eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<group>[ .,'])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))(?P<decimal>[.,])\d+)?", re.ASCII
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)
_NEGATIVE = re.compile(r"[-−](.+)|(.+)-|\((.+)\)")
_LONGEST = 40
_LARGEST = 10**13


class StoredNumber(str):
    """A workbook's numeric cell. Its point is certainly a decimal point."""

    __slots__ = ()


class Marks(NamedTuple):
    """What a column's clear values show about how it writes numbers."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()
    hundreds: bool = False
    """It has whole numbers in the hundreds, so thousands are likely too."""


def marks_in(cells: Iterable[str]) -> Marks:
    typed = {_tidy(cell) for cell in cells if len(cell) <= _LONGEST and not isinstance(cell, StoredNumber)}
    clear = (cell for cell in typed if not _EITHER_WAY.fullmatch(cell))
    found = [match.groupdict() for cell in clear if (match := _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))]
    return Marks(
        decimal=frozenset(parts["decimal"] for parts in found if parts["decimal"]),
        grouping=frozenset(parts["group"] for parts in found if "group" in parts),
        hundreds=any(len(cell) == 3 and cell.isdigit() for cell in typed),
    )


def is_two_way(cell: str) -> bool:
    """Whether it is like `1,250`, which only its column can explain."""
    return not isinstance(cell, StoredNumber) and _EITHER_WAY.fullmatch(_tidy(cell)) is not None


def settle(cell: str, *, marks: Marks, small: bool) -> Decimal:
    """A number like `1,250`. In a `small` quantity the mark is decimal, unless the column suggests otherwise."""
    whole, mark, rest = re.split(r"([.,])", _tidy(cell))
    if mark in marks.grouping and mark not in marks.decimal:
        return Decimal(whole + rest)
    is_likely_decimal = small and not marks.hundreds and not marks.decimal
    if mark not in marks.grouping and (mark in marks.decimal or is_likely_decimal):
        return Decimal(f"{whole}.{rest}")
    raise BadValueError(
        f"the {mark!r} could mark decimals or thousands, and the column does not show which. "
        f"Write {whole}{rest} or {whole}{mark}{rest}0"
    )


def number(cell: str) -> Decimal:
    """A number that is not negative. A lone point or comma is the decimal mark."""
    typed = _tidy(cell)
    if len(typed) <= _LONGEST and _PLAIN.fullmatch(typed):
        return _in_range(Decimal(typed.replace(",", ".")))
    if len(typed) <= _LONGEST and (grouped := _GROUPED.fullmatch(typed)):
        return _in_range(Decimal(typed.replace(grouped["group"], "").replace(",", ".")))
    if re.match(r"[-−(] ?\d", typed):
        raise BadValueError("it is negative. Give a number from 0 up")
    raise BadValueError("it is not a number. Write it like 1234,56 or 1234.56")


def without_minus(cell: str) -> str | None:
    """The size of a negative number, however accountants mark it, and None for any other cell."""
    match = _NEGATIVE.fullmatch(cell)
    return type(cell)("".join(match.groups("")).strip()) if match else None


def whole_number(cell: str) -> int:
    value = number(cell)
    if value != int(value) or is_two_way(cell):
        raise BadValueError("it is not a plain whole number. Write it in digits only")
    return int(value)


def written(value: Decimal) -> str:
    """One spelling for each value, so that `12,50` and `12.5` give the same event."""
    return f"{value.normalize():f}"


def _tidy(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).removeprefix("+")


def _in_range(value: Decimal) -> Decimal:
    if value >= _LARGEST:
        raise BadValueError("it is too large to be right. Check the cell")
    return value
