"""Issued documents: as rows of a list, and one of them whole."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field

from grosz.desk.context import Present
from grosz.desk.refusals import NoSuchThing
from grosz.desk.words.voice import Bilingual
from grosz.events.invoices import Correction, Invoice, Line
from grosz.reports.explain import Section, explanation
from grosz.reports.explain.lines import name as name_of_line
from grosz.reports.explain.words import Language
from grosz.store.desk import lists
from grosz.store.desk.lists import DocumentHead
from grosz.store.erasure import remains
from grosz.store.ksef import registrations
from grosz.store.views import queries


class ListedDocument(BaseModel):
    number: str
    type: Literal["invoice.issued", "invoice.corrected"]
    contract: str
    point: str
    first_day: date
    last_day: date
    issue_date: date
    due_date: date = Field(description="On a contract: after any payment holiday.")
    corrects: str | None
    kwh: int = Field(description="The whole period's, on a correction too.")
    estimated: bool
    gross: Decimal = Field(description="On a correction, the difference.")
    unpaid: Decimal | None = Field(default=None, description="Given on a contract, for what is a debt.")


class LineView(BaseModel):
    name: Bilingual
    first_day: date
    last_day: date
    quantity: Decimal
    unit: str
    unit_price: Decimal
    net: Decimal


class KsefStanding(BaseModel):
    state: Literal["waiting", "sent", "registered", "refused"]
    number: str | None
    code: str | None
    reason: Bilingual | None


class Explained(BaseModel):
    title: str
    paragraphs: list[str]
    line: int | None = Field(description="The number of the line that it explains, from 1.")


class DocumentView(BaseModel):
    document: Correction | Invoice = Field(description="As on `billing.invoices`.")
    explanation: list[Explained] = Field(description="In the language asked for.")
    period_documents: list[ListedDocument] = Field(description="Its period's invoice and corrections, in order.")
    ksef: KsefStanding | None = Field(description="Null where it does not go through KSeF.")
    has_pdf: bool = Field(description="False while it waits for a KSeF number or an offline code.")


def document_row(head: DocumentHead) -> ListedDocument:
    return ListedDocument(**head._asdict(), type="invoice.corrected" if head.corrects else "invoice.issued")


def line_views(lines: Iterable[Line], document: Invoice) -> list[LineView]:
    return [
        LineView(
            **line.model_dump(include={"quantity", "unit", "unit_price", "net"}),
            name=Bilingual.told(partial(name_of_line, line, document)),
            first_day=line.first,
            last_day=line.last,
        )
        for line in lines
    ]


async def issued(now: Present, number: str) -> Invoice:
    if document := await queries.document(now.db, number):
        return document
    if day := await remains.document_erased_on(now.db, number):
        raise NoSuchThing(
            f"Document {number} was erased on {day}, as it no longer had to be kept.",
            f"Dokument {number} usunięto {day:%d.%m.%Y}, po upływie okresu przechowywania.",
        )
    raise NoSuchThing(f"There is no document {number}.", f"Nie ma dokumentu {number}.")


async def document_view(now: Present, number: str, language: Language) -> DocumentView:
    document, found = await issued(now, number), await registration_of(now, number)
    heads = await lists.documents_of_points(now.db, [document.point])
    own = (head for head in heads if (head.contract, head.last_day) == (document.contract, document.last))
    return DocumentView(
        document=document,
        explanation=list(map(_explained, explanation(document, language))),
        period_documents=list(map(document_row, own)),
        ksef=ksef_standing(found) if found else None,
        has_pdf=found is None or found.stamp is not None,
    )


def _explained(section: Section) -> Explained:
    line = re.match(r"\w+ (\d+)\. ", section.title)
    return Explained(**section._asdict(), line=int(line[1]) if line else None)


async def registration_of(now: Present, number: str) -> registrations.Registration | None:
    return (await registrations.of_documents(now.db, [number])).get(number)


def ksef_standing(row: registrations.Registration) -> KsefStanding:
    reason = Bilingual.of(row.reason) if row.reason else None
    return KsefStanding(state=row.state, number=row.ksef_number, code=row.code, reason=reason)
