"""Figures and names as they are read aloud, in English and in Polish."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from grosz.dates import Month, Period
from grosz.documents.content import polish, terms
from grosz.money import to_grosz

Language = Literal["en", "pl"]
Phrase = tuple[str, str]
"""The English, then the Polish."""


def figure(value: Decimal | int) -> str:
    """Without trailing zeros."""
    text = f"{Decimal(value):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(number: Decimal | int, noun: str) -> str:
    return f"{figure(number)} {noun}{'' if number == 1 else 's'}"


class Voice(NamedTuple):
    """`say(english, polish)` picks a sentence, so none can be written in one language alone.

    In an explanation, English is for staff. Polish is for the customer, and leaves out what is `for_staff`.
    """

    language: Language

    def __call__(self, english: str, in_polish: str) -> str:
        return english if self.language == "en" else in_polish

    def for_staff(self, english: str) -> str:
        """Events' ids, and the names and notes of staff."""
        return self(english, "")

    def figure(self, value: Decimal | int) -> str:
        return figure(value) if self.language == "en" else polish.number(value)

    def exact(self, value: Decimal) -> str:
        """With all the decimal places that the document gives."""
        text = f"{value:,f}"
        return text if self.language == "en" else polish.number(value, len(text.partition(".")[2]))

    def zl(self, amount: Decimal) -> str:
        return self.exact(amount) + self(" zł", f"{polish.NBSP}zł")

    def day(self, day: date) -> str:
        return self(str(day), polish.day(day))

    def days(self, period: Period) -> str:
        first, last = map(self.day, period)
        if period.days == 1:
            return self(f"on {first}", f"w dniu {first}")
        return self(f"from {first} to {last}", f"od {first} do {last}")

    def month_or_year(self, when: Month | int | None) -> str:
        return self(str(when), polish.month(when) if isinstance(when, Month) else f"rok {when}")

    def listed(self, items: Iterable[str]) -> str:
        *first, last = list(items) or [self("none", "brak")]
        return f"{', '.join(first)} {self('and', 'oraz')} {last}" if first else last

    def quoted(self, text: str | None) -> str:
        return self(f"“{text}”", f"„{text}”")

    def zone(self, code: str) -> str:
        english = {"total": "single", "off_peak": "off-peak"}.get(code, code.replace("_", " "))
        return self(f"{english} zone", terms.zone_in_full(code))

    def to_the_grosz(self, exact: Decimal, billed: Decimal) -> str:
        """The end of a sum. An amount that does not follow from it is never passed off as its rounding."""
        result, amount = self.figure(exact), self.zl(billed)
        if exact == billed:
            return amount
        if to_grosz(exact) == billed:
            return self(f"{result}, which is {amount} to the nearest grosz", f"{result}, po zaokrągleniu {amount}")
        return self(f"{result}, BUT THE DOCUMENT SAYS {amount}", f"{result}, ALE DOKUMENT PODAJE {amount}")


def sentences(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))
