"""What happened under a contract or at a point, the newest first: what came in, what it did, and what went out."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, Field
from pydantic.json_schema import SkipJsonSchema

from grosz.billing.accounts.books import Booking, Books
from grosz.billing.contracts.contract import Answer, Contract
from grosz.billing.ledger import IssuedNotice
from grosz.billing.reasons import Reason
from grosz.desk.context import Present
from grosz.desk.views.paging import Paged, slice_of
from grosz.desk.words.voice import Bilingual
from grosz.events.envelope import Event, known_by, precedence, voided_among
from grosz.events.ksef import KSEF_FACT_TYPES
from grosz.store.desk import lists
from grosz.store.desk.lists import DocumentHead

TIMELINE_ROWS = 15
_NOT_YET = Bilingual(en="It counts once billing reaches that day.", pl="Zacznie się liczyć w tym dniu rozliczeniowym.")
_OF_A_NOTICE = ("channel", "month", "year", "net", "gross", "effective", "invoice", "amount", "due_date", "last_day")


class Happening(BaseModel):
    day: date
    kind: Literal["event", "document", "booking", "notice"]
    type: str
    source: str | None = Field(default=None, description="With `id`, names an event that came in.")
    id: str = Field(description="A document's is its number, and a booking's its bank entry's name.")
    subject: str | None = None
    data: dict[str, Any] = Field(description="An event's whole data; the main figures of a document or notice.")
    by: str | None = Field(default=None, description="Who entered it, where a person did.")
    because: str | None = None
    outcome: Bilingual | None = None
    is_refused: bool = False
    is_voided: bool = False
    can_be_voided: bool = False
    said: SkipJsonSchema[BaseModel | None] = Field(default=None, exclude=True)


Item = Event | DocumentHead | Booking | tuple[str, IssuedNotice]


async def timeline(
    now: Present,
    events: Sequence[Event],
    after: str,
    *,
    contract: Contract | None = None,
    documents: Iterable[DocumentHead] = (),
    books: Books | None = None,
) -> Paged[Happening]:
    items: list[Item] = [*sorted(events, key=precedence), *documents]
    if books:
        # News of KSeF only repeats the reports that came in.
        notices = (each for each in books.file.notices.items() if not each[1].type.startswith("invoice.regist"))
        items += [*books.bookings, *notices]
    shown, next = slice_of(sorted(items, key=_day)[::-1], after, TIMELINE_ROWS)
    bodies = await lists.notice_bodies(now.db, [item[0] for item in shown if type(item) is tuple])
    voided = {event.key for event in voided_among(events, known_by(events, now.today.date)[0])}
    answers = {answer.request.key: answer for answer in contract.answers} if contract else {}

    def told(item: Item) -> Happening:
        if isinstance(item, Event):
            found = _came_in(item, answers.get(item.key), is_voided=item.key in voided)
            return found.model_copy(update={"outcome": _NOT_YET}) if item.day > now.today.date else found
        if isinstance(item, Booking):
            return _booked(item)
        return _issued(item) if isinstance(item, DocumentHead) else notice_happening(bodies[item[0]], item[1].day)

    return Paged(items=list(map(told, shown)), next=next)


def _day(item: Item) -> date:
    if isinstance(item, Event | Booking):
        return item.day
    return item.issue_date if isinstance(item, DocumentHead) else item[1].day


def data_of(event: Event) -> BaseModel | None:
    data: BaseModel | None = getattr(event, "data", None)
    return data


def can_be_voided(event: Event) -> bool:
    """What KSeF has said is so, whatever is said here."""
    return not event.voids and event.type not in KSEF_FACT_TYPES


def _came_in(event: Event, answer: Answer | None, *, is_voided: bool) -> Happening:
    data = data_of(event)
    return Happening(
        **{name: getattr(event, name) for name in ("day", "type", "source", "id", "subject")},
        kind="event",
        data=data.model_dump(mode="json", exclude_unset=True) if data else {},
        said=data,
        by=event.entered_by,
        because=event.entered_because,
        outcome=outcome_of(answer) if answer else None,
        is_refused=bool(answer and isinstance(answer.verdict, Reason)),
        is_voided=is_voided,
        can_be_voided=can_be_voided(event) and not is_voided,
    )


def outcome_of(answer: Answer) -> Bilingual:
    verdict = answer.verdict
    if isinstance(verdict, Reason):
        return Bilingual(en=verdict.en, pl=verdict.pl)
    is_end = answer.request.type == "contract.terminated"
    words = ("Supply ends on", "Sprzedaż kończy się") if is_end else ("In force from", "Obowiązuje od")
    return Bilingual.told(lambda say: f"{say(*words)} {say.day(verdict)}.")


def _issued(head: DocumentHead) -> Happening:
    type = "invoice.corrected" if head.corrects else "invoice.issued"
    data = {"point": head.point, "from": head.first_day, "to": head.last_day, "gross": head.gross}
    return Happening(day=head.issue_date, kind="document", type=type, id=head.number, data=data)


def _booked(booking: Booking) -> Happening:
    data = {"amount": booking.amount, "invoices": booking.invoices}
    return Happening(day=booking.day, kind="booking", type="bank.entry", id=booking.entry, data=data)


def notice_happening(body: bytes, day: date) -> Happening:
    event = json.loads(body)
    said = event["data"]
    data = {name: said[name] for name in _OF_A_NOTICE if name in said}
    data |= {"recipient": said["recipient"]["role"]} if "recipient" in said else {}
    reason = Bilingual(en=said["reason"], pl=said.get("reason_pl", said["reason"])) if "reason" in said else None
    is_refused = event["type"].endswith("_refused")
    return Happening(
        day=day, kind="notice", type=event["type"], id=event["id"], data=data, outcome=reason, is_refused=is_refused
    )
