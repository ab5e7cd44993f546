"""What waits for a person, a kind at a time. Each kind can count itself, and list a page."""

import re
from collections.abc import Awaitable, Callable
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from grosz.desk.context import Present
from grosz.desk.views.documents import KsefStanding, ksef_standing
from grosz.desk.views.holds import HoldView, held_points
from grosz.desk.views.paging import Paged, page_of, position, slice_of
from grosz.desk.views.payments import WaitingEntry, waiting_entries
from grosz.desk.words.holds import change_words, loss_words
from grosz.desk.words.voice import Bilingual
from grosz.reports import mending
from grosz.store.desk import lists
from grosz.store.incoming import losses, rejections
from grosz.store.ksef import registrations
from grosz.store.queues import changes
from grosz.store.views.warnings import EndingTariff, early_warnings


class ChangeView(BaseModel):
    change: str
    what: Bilingual
    corrections: int
    points: int
    gross: Decimal
    is_counted: bool = Field(description="False while the figures may still grow.")


class RejectionView(BaseModel):
    number: int
    at: datetime
    where: str
    about: str | None = Field(description="Its subject, where that can be made out.")
    reason: Bilingual


class StuckContract(BaseModel):
    contract: str
    waiting_events: int = Field(description="They wait for its signing.")
    fault: Bilingual | None


class RefusedByKsef(BaseModel):
    document: str
    contract: str
    issue_date: date | None
    ksef: KsefStanding


class LossView(BaseModel):
    number: int
    found_at: datetime
    place: str
    kind: losses.LossKind
    what: Bilingual
    stops_billing: bool


class EndingRates(BaseModel):
    last_day: date
    days_left: int = Field(description="Negative once they have run out.")
    points: int = Field(description="The most that any one of them will hold.")
    tariffs: list[str] = Field(description="Their keys in the configuration.")


class WaitingKind(NamedTuple):
    model: type[BaseModel]
    total: Callable[[Present], Awaitable[int]]
    page: Callable[[Present, str, int], Awaitable[Paged[Any]]]


def _all_at_hand(model: type[BaseModel], read: Callable[[Present], Awaitable[list[Any]]]) -> WaitingKind:
    """For a kind that has few."""

    async def count(now: Present) -> int:
        return len(await read(now))

    async def page(now: Present, after: str, size: int) -> Paged[Any]:
        shown, next = slice_of(await read(now), after, size)
        return Paged(items=list(shown), next=next)

    return WaitingKind(model, count, page)


async def waiting_changes(now: Present) -> list[ChangeView]:
    found = await changes.waiting(now.db)
    waiting = (each for each in found if each.change not in now.today.approved)
    return [ChangeView(**each._asdict(), what=Bilingual.told(partial(change_words, each.change))) for each in waiting]


async def open_losses(now: Present) -> list[LossView]:
    return [
        LossView(
            number=loss.id,
            found_at=loss.found_at,
            place=loss.place,
            kind=loss.kind,
            what=Bilingual.told(partial(loss_words, loss.kind, loss.topic)),
            stops_billing=loss.stops_billing,
        )
        for loss in await losses.still_open(now.db)
    ]


async def _ending_rates(now: Present) -> list[EndingRates]:
    """By their last day. One that no point needs is nobody's business."""
    by_day: dict[date, list[EndingTariff]] = {}
    for each in (await early_warnings(now.db, now.today)).ending_tariffs:
        if each.points != 0:
            by_day.setdefault(each.last_day, []).append(each)
    return [
        EndingRates(
            last_day=day,
            days_left=ending[0].days_left,
            points=max(each.points or 0 for each in ending),
            tariffs=[each.tariff for each in ending],
        )
        for day, ending in by_day.items()
    ]


async def _count_holds(now: Present) -> int:
    return sum((await lists.hold_counts(now.db)).values())


async def _rejections(now: Present, after: str, size: int) -> Paged[RejectionView]:
    found = await rejections.still_open(now.db, after=position(after), limit=size + 1)
    shown, next = page_of(found, lambda each: each.position, size)
    views = [
        RejectionView(
            number=number,
            at=at,
            where=mending.where(message),
            about=_subject_in(message.original),
            reason=Bilingual.of(message.reason),
        )
        for number, at, message in shown
    ]
    return Paged(items=views, next=next)


def _subject_in(original: str | None) -> str | None:
    found = re.search(r'"subject"\s*:\s*"([^"]{1,80})"', original or "")
    return found[1] if found else None


async def _stuck(now: Present, after: str, size: int) -> Paged[StuckContract]:
    shown, next = page_of(await lists.stuck_contracts(now.db, after, limit=size + 1), lambda each: each[0], size)
    views = [
        StuckContract(contract=id, waiting_events=waiting, fault=Bilingual.of(fault) if fault else None)
        for id, waiting, fault in shown
    ]
    return Paged(items=views, next=next)


async def _refused(now: Present, after: str, size: int) -> Paged[RefusedByKsef]:
    shown, next = page_of(await lists.refused_by_ksef(now.db, after, limit=size + 1), str, size)
    views = [
        RefusedByKsef(document=number, contract=row.contract, issue_date=row.issue_date, ksef=ksef_standing(row))
        for number, row in sorted((await registrations.of_documents(now.db, shown)).items())
    ]
    return Paged(items=views, next=next)


KINDS = {
    "losses": _all_at_hand(LossView, open_losses),
    "changes": _all_at_hand(ChangeView, waiting_changes),
    "holds": WaitingKind(HoldView, _count_holds, held_points),
    "ksef": WaitingKind(RefusedByKsef, lambda now: lists.count_refused_by_ksef(now.db), _refused),
    "payments": WaitingKind(WaitingEntry, lambda now: lists.count_waiting_entries(now.db), waiting_entries),
    "rejections": WaitingKind(RejectionView, lambda now: lists.count_open_rejections(now.db), _rejections),
    "contracts": WaitingKind(StuckContract, lambda now: lists.count_stuck_contracts(now.db), _stuck),
    "rates": _all_at_hand(EndingRates, _ending_rates),
}
"""The most pressing first."""
