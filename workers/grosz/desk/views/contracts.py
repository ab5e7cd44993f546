"""All of one contract."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, Field

from grosz.billing.accounts.books import Books
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.desk.context import Present
from grosz.desk.refusals import NoSuchThing
from grosz.desk.views.accounts import AccountView, account_view, with_debts
from grosz.desk.views.documents import ListedDocument
from grosz.desk.views.headings import ContractHeading, read_contract
from grosz.desk.views.holds import HoldView, hold_view
from grosz.desk.views.paging import Paged, slice_of
from grosz.desk.views.points import PointOnContract, events_of_points, point_on
from grosz.desk.views.timeline import Happening, timeline
from grosz.desk.words.voice import Bilingual
from grosz.reports.terms import terms_by_month
from grosz.store.desk import lists
from grosz.store.erasure import remains
from grosz.store.standing.books import load as load_books

LISTS = ("documents", "points", "prices", "timeline")
"""Each is paged by the parameter of its name."""
_POINTS, _DOCUMENTS, _PRICES = 4, 12, 8


class TermsToday(BaseModel):
    signed_on: date
    commodity: Literal["electricity", "gas"]
    delivery: Literal["email", "paper"]
    payment_days: int
    has_package: bool
    is_cap_eligible: bool
    is_comprehensive: bool = Field(description="Network charges are billed too.")


class PriceFrom(BaseModel):
    """Net, as billing would take it today. A row of `grosz contract --only terms`."""

    first_day: date
    point: str | None
    group: str | None
    zone: str | None
    model: str
    zl_per_kwh: Decimal | None
    monthly_fees: dict[str, Decimal]
    note: Bilingual | None


class ContractView(ContractHeading):
    as_of: date
    refusal: Bilingual | None = Field(description="Why the seller cannot supply under it.")
    terms: TermsToday | None
    account: AccountView
    holds: list[HoldView]
    points: Paged[PointOnContract]
    documents: Paged[ListedDocument]
    prices: Paged[PriceFrom]
    timeline: Paged[Happening] = Field(description="With the readings of the points on this page.")


async def books_of(now: Present, id: str) -> Books:
    books = (await load_books(now.db, [id]))[id]
    if not books.file.events:
        if day := await remains.contract_erased_on(now.db, id):
            raise NoSuchThing(
                f"Contract {id} was erased on {day}, as it no longer had to be kept.",
                f"Umowę {id} usunięto {day:%d.%m.%Y}, po upływie okresu przechowywania.",
            )
        raise NoSuchThing(f"There is no contract {id}.", f"Nie ma umowy {id}.")
    return books


async def contract_view(now: Present, id: str, after: Mapping[str, str]) -> ContractView:
    books, heads = await books_of(now, id), await lists.documents_of_contract(now.db, id)
    contract, heading = read_contract(books.file, now.today)
    point_ids, next_points = slice_of(contract.point_ids if contract else [], after["points"], _POINTS)
    documents, next_documents = slice_of(heads, after["documents"], _DOCUMENTS)
    prices, next_prices = slice_of(prices_of(contract, now.today)[::-1], after["prices"], _PRICES)
    held = await lists.held_among(now.db, contract.point_ids if contract else [])
    events = [*books.file.events, *await events_of_points(now, point_ids)]
    bar = contract and (contract.refusal or contract.found_ineligible)
    return ContractView(
        **dict(heading),
        as_of=now.today.date,
        refusal=Bilingual(en=bar.en, pl=bar.pl) if bar else None,
        terms=_terms(contract, now.today) if contract else None,
        account=account_view(books, now.today),
        holds=[hold_view(each, heading) for _, each in sorted(held.items())],
        points=Paged(items=await _points(now, contract, point_ids, heads), next=next_points),
        documents=Paged(items=with_debts(documents, books, now.today), next=next_documents),
        prices=Paged(items=list(prices), next=next_prices),
        timeline=await timeline(now, events, after["timeline"], contract=contract, documents=heads[::-1], books=books),
    )


async def _points(
    now: Present, contract: Contract | None, ids: Sequence[str], heads: Sequence[lists.DocumentHead]
) -> list[PointOnContract]:
    return [await point_on(now, contract, id, heads) for id in ids] if contract else []


def is_comprehensive(contract: Contract, today: BillingDay) -> bool:
    """On the nearest day of supply. For gas it depends on the points too, so the core is asked."""
    day, commodity = max(contract.start, min(today.date, contract.last_day)), today.commodities[contract.commodity]
    return any(commodity.bills_network(SuppliedPoint(contract, id), day) for id in contract.on(day).points)


def _terms(contract: Contract, today: BillingDay) -> TermsToday:
    terms = contract.on(today.date)
    return TermsToday(
        signed_on=contract.signed_on,
        commodity=contract.commodity,
        delivery=contract.delivery_on(today.date),
        payment_days=terms.payment_days,
        has_package=terms.has_package,
        is_cap_eligible=terms.is_cap_eligible and contract.commodity == "electricity",
        is_comprehensive=is_comprehensive(contract, today),
    )


def prices_of(contract: Contract | None, today: BillingDay) -> list[PriceFrom]:
    """A month that only repeats the one before is left out."""
    prices, last = [], dict[object, object]()
    for row in terms_by_month(contract, today).records():
        first_day, note, what = row.pop("from"), str(row["note"] or ""), (row["point"], row["zone"])
        fees = {name: fee for name, fee in row.items() if isinstance(fee, Decimal) and name != "zl_per_kwh"}
        if last.get(what) != row:
            said = {"first_day": first_day, "monthly_fees": fees, "note": Bilingual.of(note) if note else None}
            prices.append(PriceFrom.model_validate(row | said))
        last[what] = row
    return prices
