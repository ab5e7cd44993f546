"""Bank entries that wait for a person, with whose they may be."""

from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field

from grosz.billing.bank.suggestions import PlacedEntry
from grosz.dates import ALWAYS
from grosz.desk.context import Present
from grosz.desk.views.paging import Paged, page_of
from grosz.desk.words.voice import Bilingual
from grosz.store.views import payments


class LikelyPayer(BaseModel):
    contract: str
    customer: str
    invoice: str | None
    balance: Decimal
    reasons: list[Bilingual]


class WaitingEntry(BaseModel):
    entry: str
    date: date
    amount: Decimal
    waiting: Decimal = Field(description="What of it is not placed.")
    payer: str | None
    title: str
    why: Bilingual | None
    suggestions: list[LikelyPayer]


def entry_view(entry: PlacedEntry) -> WaitingEntry:
    guesses = (each._asdict() | {"reasons": list(map(Bilingual.of, each.reasons))} for each in entry.suggestions)
    return WaitingEntry(
        **entry.event.data.model_dump(include={"date", "amount", "payer", "title"}),
        entry=entry.name,
        waiting=entry.placement.waiting,
        why=Bilingual.of(entry.placement.why) if entry.placement.why else None,
        suggestions=list(map(LikelyPayer.model_validate, guesses)),
    )


async def waiting_entries(now: Present, after: str, size: int) -> Paged[WaitingEntry]:
    found = await payments.waiting(now.db, now.today, limit=size + 1, after=_cursor(after))
    shown, next = page_of(found, lambda entry: f"{entry.event.data.date} {entry.name}", size)
    return Paged(items=list(map(entry_view, shown)), next=next)


def _cursor(after: str) -> tuple[date, str]:
    day, _, name = after.partition(" ")
    try:
        return date.fromisoformat(day), name
    except ValueError:
        return ALWAYS, ""
