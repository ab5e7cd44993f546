"""The day at a glance: what waits for a person, and what the month has billed."""

from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, Field

from grosz.dates import Month
from grosz.desk.context import Present
from grosz.desk.views.waiting import KINDS
from grosz.money import ZERO
from grosz.store.desk import lists

FIRST_ROWS = 5


class Issued(BaseModel):
    invoices: int = 0
    invoiced: Decimal = Field(default=ZERO, description="Gross zł.")
    corrections: int = 0
    corrected: Decimal = ZERO


class MonthBilled(BaseModel):
    first_day: date
    total: Issued
    days: dict[date, Issued] = Field(description="By the day of issue.")


class WaitingList(BaseModel):
    count: int
    first: list[Any] = Field(description="The first few. `/api/waiting/{kind}` has them all.")


class TodayView(BaseModel):
    billing_day: date
    waiting: dict[str, WaitingList] = Field(description="By kind.")
    holds_by_code: dict[str, int]
    month: MonthBilled


async def today_view(now: Present, month: Month | None = None) -> TodayView:
    waiting = {}
    for name, kind in KINDS.items():
        first = await kind.page(now, "", FIRST_ROWS)
        waiting[name] = WaitingList(count=await kind.total(now) if first.next else len(first.items), first=first.items)
    return TodayView(
        billing_day=now.today.date,
        waiting=waiting,
        holds_by_code=await lists.hold_counts(now.db),
        month=await _billed(now, month or Month.of(now.today.date)),
    )


async def _billed(now: Present, month: Month) -> MonthBilled:
    days = {row.day: Issued(**row._asdict()) for row in await lists.issued_by_day(now.db, month.period)}
    sums = {name: sum((getattr(day, name) for day in days.values()), zero) for name, zero in Issued()}
    return MonthBilled(first_day=month.first, total=Issued(**sums), days=days)
