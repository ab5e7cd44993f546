"""A document in plain words. It is told from the document alone, and so as things were known when it was issued."""

from collections.abc import Iterator
from typing import NamedTuple

from grosz.events.invoices import Correction, Invoice
from grosz.reports.explain import indexes, lines, totals, use
from grosz.reports.explain.words import days


class Section(NamedTuple):
    title: str
    paragraphs: list[str]


def explanation(document: Invoice) -> list[Section]:
    is_correction = isinstance(document, Correction)
    sections = [
        Section(f"{'Correction' if is_correction else 'Invoice'} {document.number}", list(_opening(document))),
        Section("What was used", list(use.paragraphs(document))),
        Section("Where the exchange's price came from", [indexes.paragraph(index) for index in document.indexes]),
        *(
            Section(f"Line {number}. {lines.title(line)}", list(lines.paragraphs(line, document)))
            for number, line in enumerate(document.lines, 1)
        ),
        Section("What changed", list(totals.changes(document)) if isinstance(document, Correction) else []),
        Section("The total", list(totals.paragraphs(document))),
        Section("How sure the network's rates are", list(lines.grades(document))),
    ]
    return [section for section in sections if section.paragraphs]


def _opening(document: Invoice) -> Iterator[str]:
    supply = document.supply
    yield (
        f"It was issued on {document.issue_date} to {document.customer.name}, for {supply.commodity} at point "
        f"{document.point} {days(document.period)}. The contract is {document.contract}, on the offer "
        f"{document.offer}, in tariff group {supply.group}."
    )
    if isinstance(document, Correction):
        yield (
            f"It corrects invoice {document.corrects} of {document.corrects_issue_date}. {document.reason} "
            "The lines below show the whole period as it should be, and only the difference is paid or returned."
        )
    if supply.first and supply.last:
        yield f"The contract supplied the point only from {supply.first} to {supply.last}, and only those days count."
    if document.estimated:
        yield "The use is estimated, in whole or in part. If real data give another amount, a correction follows."
    for release in document.released or ():
        why = "the amount looked unusual" if release.code == "implausible" else "it needed approval"
        yield f"It was held because {why}, and {release.by} released it: “{release.reason}”."
