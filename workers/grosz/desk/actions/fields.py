"""A form's fields, and reading what people type into them, the Polish way or the English."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from grosz.dates import Month
from grosz.desk.words.voice import DeskVoice
from grosz.imports.cells import dates, numbers
from grosz.imports.message import BadValueError

FieldKind = Literal["text", "lines", "code", "day", "month", "number", "money", "whole", "list", "radio", "yes_no"]
_UNIT = re.compile(r"\s*((zł|zl|pln)(/kwh)?|kwh(/m[3³])?|m3|m³)$", re.IGNORECASE)
_GROSZE = re.compile(r"\d\s*gr", re.IGNORECASE)
_UNSEEN = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\u200b-\u200f\u202a-\u202e\ufeff]")
_LONGEST = {"text": 1000, "lines": 1000, "code": 1_000_000}


class FormField(NamedTuple):
    name: str
    """Where it fills an event's data, the path there, so that an error finds its way back."""
    label: str
    kind: FieldKind | Literal["tick", "file"] = "text"
    is_required: bool = False
    initial: str = ""
    hint: str = ""
    choices: Mapping[str, str] = {}
    section: str = ""
    """Fields that are seldom needed are folded away under this heading."""


class FormErrors(Exception):
    """By the field's name. What belongs to no field is under the empty one."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        self.errors = dict(errors)


def tidy(typed: str) -> str:
    """Pasted text brings characters that nobody sees."""
    return _UNSEEN.sub("", typed).strip()


def read_fields(fields: Iterable[FormField], typed: Mapping[str, str], say: DeskVoice) -> dict[str, Any]:
    """A field that was left empty is left out."""
    values, errors = {}, {}
    for field in fields:
        try:
            if text := typed.get(field.name):
                values[field.name] = _read(field, text, say)
            elif field.is_required:
                errors[field.name] = _missing(field, say)
        except _Unreadable as error:
            errors[field.name] = error.args[0]
    if errors:
        raise FormErrors(errors)
    return values


class _Unreadable(Exception):
    pass


def _missing(field: FormField, say: DeskVoice) -> str:
    if field.kind == "file":
        return say("Choose a file.", "Wybierz plik.")
    return say("Choose one.", "Wybierz jedną z opcji.") if field.choices else say("Fill this in.", "Wypełnij to pole.")


def _read(field: FormField, text: str, say: DeskVoice) -> object:
    match field.kind:
        case "day" | "month":
            return _day(text, say) if field.kind == "day" else _month(text, say)
        case "number" | "money":
            return _number(text, say, has_thousandths=field.kind == "number")
        case "whole":
            return _whole(text, say)
        case "tick" | "yes_no":
            return text == "yes"
        case "list" | "radio" if text not in field.choices:
            raise _Unreadable(say("Choose one of those listed.", "Wybierz jedną z podanych opcji."))
    if len(text) > (longest := _LONGEST.get(field.kind, len(text))):
        raise _Unreadable(say(f"Use at most {longest:,} characters.", f"Wpisz najwyżej {say.figure(longest)} znaków."))
    return text


def _day(text: str, say: DeskVoice) -> date:
    try:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            raise BadValueError("in a file, this would be a spreadsheet's count of days")
        return dates.day(text, order="day first")
    except BadValueError:
        words = (
            "Enter a real date with its whole year, like 2026-01-31 or 31.01.2026.",
            "Wpisz istniejącą datę z pełnym rokiem, na przykład 31.01.2026.",
        )
        raise _Unreadable(say(*words)) from None


def _month(text: str, say: DeskVoice) -> Month:
    try:
        return dates.month(text, order="day first")
    except BadValueError:
        raise _Unreadable(say("Enter a month, like 2026-01.", "Wpisz miesiąc, na przykład 01.2026.")) from None


def _number(text: str, say: DeskVoice, *, has_thousandths: bool) -> Decimal:
    """Like 1.250, it is taken only where the mark is the language's own, and three decimals make sense."""
    text = _UNIT.sub("", text)
    if _GROSZE.search(text):
        raise _Unreadable(say("Enter it in złoty: 65 gr is 0.65.", "Wpisz kwotę w złotych: 65 gr to 0,65."))
    if numbers.without_minus(text):
        raise _Unreadable(say("Enter it without a minus.", "Wpisz liczbę bez minusa."))
    if numbers.is_two_way(text) and not (has_thousandths and say(".", ",") in text):
        either = f"{re.sub('[.,]', '', text)} {say('or', 'albo')} {text + '0' if has_thousandths else text[:-1]}"
        raise _Unreadable(say(f"This can be read in two ways. Enter {either}.", f"To niejednoznaczne. Wpisz {either}."))
    try:
        return numbers.number(text)
    except BadValueError:
        words = "Enter a number, like 1234.56 or 1 234,56.", "Wpisz liczbę, na przykład 1 234,56."
        raise _Unreadable(say(*words)) from None


def _whole(text: str, say: DeskVoice) -> int:
    try:
        return numbers.whole_number(text)
    except BadValueError:
        raise _Unreadable(say("Enter a whole number.", "Wpisz liczbę całkowitą.")) from None


def nested(values: Mapping[str, Any]) -> Any:
    """`{"points.0.group": "G12"}` becomes `{"points": [{"group": "G12"}]}`."""
    groups: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        head, _, rest = name.partition(".")
        groups.setdefault(head, {})[rest] = value
    found = {head: inner[""] if "" in inner else nested(inner) for head, inner in groups.items()}
    return list(found.values()) if found and all(map(str.isdigit, found)) else found
