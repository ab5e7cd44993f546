"""Cells that hold text, ids and keywords."""

import re
import unicodedata
from functools import lru_cache
from typing import Generic, TypeVar

from grosz.imports import limits
from grosz.imports.cells.numbers import StoredNumber
from grosz.imports.message import UNREADABLE, BadValueError

T = TypeVar("T")

NO_DATA = frozenset({"", "-", "--", "---", "–", "—", "brak", "brak danych", "null"})

_SHEET_ERROR = re.compile(r"#[A-ZĄĆĘŁŃÓŚŹŻ/0_. ]+[!?]|#N/[AD]|#{3,}")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_EXPONENT = re.compile(r"\d([.,]\d+E[+-]?|E[+-])\d+", re.IGNORECASE)
_SHOWN_AS_NUMBER = re.compile(r"(\d{1,3}(?:[\xa0\u202f]\d{3})+|\d{1,3}(?:[,.]\d{3}){2,}|\d+)(?:[.,]00?)?", re.ASCII)
_PPE_AMID_TEXT = re.compile(r"(?<!\d)590\d{15}(?!\d)", re.ASCII)
_SPREADSHEET_DIGITS = 15
_PLACEHOLDERS = NO_DATA | {"n/a", "nan", "none", "inf", "?"}


@lru_cache(maxsize=1024)
def fold(cell: str) -> str:
    """Letters and digits only, without case or accents: `Pobór [kWh]` is `poborkwh`."""
    plain = unicodedata.normalize("NFKD", cell[: limits.CELL_CHARACTERS]).casefold().replace("ł", "l")
    return "".join(filter(str.isalnum, plain))


def text(cell: str) -> str:
    if len(cell) > limits.CELL_CHARACTERS:
        raise BadValueError(f"it is over {limits.CELL_CHARACTERS} characters long. Shorten it")
    if UNREADABLE in cell:
        raise BadValueError("it has a character that is neither UTF-8 nor Polish Windows-1250. Save the file as UTF-8")
    if _CONTROL.search(cell):
        raise BadValueError("it has a control character. Type it again")
    if _SHEET_ERROR.fullmatch(cell):
        raise BadValueError("it is a spreadsheet's error. Mend the formula")
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ")


def identifier(cell: str) -> str:
    """An id, less what a spreadsheet adds to one that it takes for a number."""
    if _EXPONENT.fullmatch(cell) or (isinstance(cell, StoredNumber) and len(cell) > _SPREADSHEET_DIGITS):
        raise BadValueError(
            "a spreadsheet took this id for a number and lost its last digits. "
            "Format the column as text and enter the id again"
        )
    if cell.lower() in _PLACEHOLDERS:
        raise BadValueError("it stands for a missing value. Give the id")
    if "\n" in cell or "\t" in cell:
        raise BadValueError("an id cannot hold a line break or a tab. Type it again")
    if number := _SHOWN_AS_NUMBER.fullmatch(cell):
        return re.sub(r"\D", "", number[1])
    given = text(cell.removeprefix("'"))
    if not given.isprintable():
        raise BadValueError("it has an invisible character. Type it again")
    return given


@lru_cache(maxsize=1024, typed=True)
def point_id(cell: str) -> str:
    """A PPE, with its check digit verified, or a PZO, whose id is free text."""
    given = identifier(cell)
    digits = unicodedata.normalize("NFKC", given).replace(" ", "")
    if not re.fullmatch(r"590\d{13,17}", digits, re.ASCII):
        if _PPE_AMID_TEXT.search(given):
            raise BadValueError("it has other text beside a PPE. Leave only the 18 digits")
        return given
    if len(digits) != 18:
        raise BadValueError(f"a PPE has 18 digits, and this has {len(digits)}. Copy it again")
    if sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(digits)) % 10:
        zeros = " Spreadsheets turn digits after the 15th into zeros." if digits.endswith("000") else ""
        raise BadValueError(f"this PPE's check digit is wrong.{zeros} Copy it again, as text")
    return digits


class Keywords(Generic[T]):
    """Reads a cell as one of a few values. Each has its spellings, joined by `|`, the usual one first."""

    def __init__(self, spellings: dict[T, str]) -> None:
        self._values = {fold(word): value for value, words in spellings.items() for word in words.split("|")}
        self.usual = ", ".join(words.split("|")[0] for words in spellings.values())

    def knows(self, cell: str) -> bool:
        return fold(cell) in self._values

    def __call__(self, cell: str) -> T:
        try:
            return self._values[fold(cell)]
        except KeyError:
            raise BadValueError(f"it is not a known value. Write one of: {self.usual}") from None


yes_or_no = Keywords({True: "yes|y|true|1|tak|t|prawda", False: "no|n|false|0|nie|fałsz"})
