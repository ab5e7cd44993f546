"""A document in plain words. It is told from the document alone, and so as things were known when it was issued.

Every sentence is written in English and Polish side by side: see `words.Voice`. A new line's code or rule goes in
`lines.CODES` or `lines.RULES`, and a new subject in `_SUBJECTS`.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from grosz.events.invoices import Invoice
from grosz.reports.explain import indexes, lines, opening, prosumers, totals, use
from grosz.reports.explain.words import Language, Phrase, Voice


class Section(NamedTuple):
    title: str
    paragraphs: list[str]


_Subject = Callable[[Invoice, Voice], Iterable[Section]]


def _titled(title: Phrase, tell: Callable[[Invoice, Voice], Iterable[str]]) -> _Subject:
    return lambda document, say: [_section(say(*title), tell(document, say))]


def _section(title: str, paragraphs: Iterable[str]) -> Section:
    return Section(title, list(filter(None, paragraphs)))


def _opening(document: Invoice, say: Voice) -> Iterator[Section]:
    yield _section(opening.title(document, say), opening.paragraphs(document, say))


def _lines(document: Invoice, say: Voice) -> Iterator[Section]:
    for number, line in enumerate(document.lines, 1):
        title = f"{say('Line', 'Pozycja')} {number}. {lines.title(line, document, say)}"
        yield _section(title, lines.paragraphs(line, document, say))


_SUBJECTS: tuple[_Subject, ...] = (
    _opening,
    _titled(("What was used", "Zużycie"), use.paragraphs),
    _titled(("Import against export", "Bilansowanie poboru i oddania"), prosumers.netting),
    _titled(("The store", "Magazyn energii"), prosumers.store),
    _titled(("Where the exchange's price came from", "Skąd wzięła się cena giełdowa"), indexes.paragraphs),
    _lines,
    _titled(("The deposit", "Depozyt prosumencki"), prosumers.deposit),
    _titled(("What changed", "Co się zmieniło"), totals.changes),
    _titled(("The total", "Razem"), totals.paragraphs),
    _titled(("How sure the network's rates are", "Źródła stawek sieciowych"), lines.grades),
)


def explanation(document: Invoice, language: Language = "en") -> list[Section]:
    say = Voice(language)
    return [section for subject in _SUBJECTS for section in subject(document, say) if section.paragraphs]
