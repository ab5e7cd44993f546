"""A visitor's language, with figures, days and names as a page shows them."""

from collections.abc import Callable
from datetime import date, datetime

from pydantic import BaseModel

from grosz.dates import WARSAW, Month
from grosz.desk.words import names
from grosz.desk.words.sentences import in_polish
from grosz.documents.content import polish, terms
from grosz.reports.explain.words import Voice


class Bilingual(BaseModel):
    """Where no Polish wording is known, `pl` repeats the English."""

    en: str
    pl: str

    @staticmethod
    def of(english: str) -> "Bilingual":
        """A sentence that the core or the store keeps in English alone."""
        return Bilingual(en=english, pl=in_polish(english))

    @staticmethod
    def told(tell: "Callable[[DeskVoice], str]") -> "Bilingual":
        return Bilingual(en=tell(DeskVoice("en")), pl=tell(DeskVoice("pl")))


class DeskVoice(Voice):
    __slots__ = ()

    def pick(self, said: Bilingual) -> str:
        return self(said.en, said.pl)

    def stored(self, english: str) -> str:
        return english if self.language == "en" else in_polish(english)

    def happening(self, type: str) -> str:
        return self(*names.TYPES.get(type, (type, type)))

    def label(self, field: str) -> str:
        return self(*names.FIELDS.get(field, (field, field)))

    def term(self, code: str) -> str:
        return self(*names.TERMS.get(code, (code, code)))

    def offer(self, id: str, name: str) -> str:
        return self(name, terms.offer(id, name))

    def span(self, first: date, last: date) -> str:
        return self(f"{first} – {last}", polish.span(first, last))

    def moment(self, at: datetime) -> str:
        local = at.astimezone(WARSAW)
        return f"{self.day(local.date())} {local:%H:%M}"

    def short_month(self, day: date) -> str:
        return self(names.MONTHS[day.month - 1][:3], polish.short_month(day))

    def month(self, day: date) -> str:
        return self(f"{names.MONTHS[day.month - 1]} {day.year}", polish.month(Month.of(day)))

    def many(self, number: int, english: str, polish_forms: str) -> str:
        """The forms are like `point|points` and `punkt|punkty|punktów`."""
        is_few = number % 10 in (2, 3, 4) and number % 100 not in (12, 13, 14)
        noun = self(english.split("|")[number != 1], polish_forms.split("|")[0 if number == 1 else 1 if is_few else 2])
        return f"{self.figure(number)}{polish.NBSP}{noun}"
