"""Held points, each with its cause and its remedy."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field

from grosz.desk.context import Present
from grosz.desk.views.headings import ContractHeading, headings
from grosz.desk.views.paging import Paged, page_of
from grosz.desk.words.holds import hold_words
from grosz.desk.words.voice import Bilingual
from grosz.store.desk import lists
from grosz.store.incoming import supplies
from grosz.store.standing.points import HeldPoint


class HoldView(BaseModel):
    point: str
    code: str
    since: date
    title: Bilingual
    reason: Bilingual
    remedy: Bilingual
    actions: list[str] = Field(description="The desk's actions that can lift it.")
    stopped_gross: Decimal | None = Field(description="Of the document that waits for a person.")
    contract: str | None = Field(default=None, description="The point's earliest that has not ended, or its last.")
    customer_name: str | None = None


def hold_view(held: HeldPoint, contract: ContractHeading | None) -> HoldView:
    words = hold_words(held.hold.code)
    return HoldView(
        point=held.point,
        code=held.hold.code,
        since=held.since,
        title=Bilingual.told(lambda say: say(*words.title)),
        reason=Bilingual.of(held.hold.reason),
        remedy=Bilingual.told(lambda say: say(*words.remedy)),
        actions=[action for action in words.actions if action != "release" or held.stopped_to],
        stopped_gross=held.stopped_gross,
        contract=contract.id if contract else None,
        customer_name=contract.customer.name if contract and contract.customer else None,
    )


def likeliest(contracts: Sequence[ContractHeading]) -> ContractHeading | None:
    """Of a point's contracts, the one that a person most likely means."""
    in_order = sorted(contracts, key=lambda each: (each.first_day or date.max, each.id))
    return next((each for each in in_order if each.state in ("in_supply", "signed")), next(reversed(in_order), None))


async def held_points(now: Present, after: str, size: int, *, code: str | None = None) -> Paged[HoldView]:
    shown, next = page_of(await lists.held_after(now.db, code, after, limit=size + 1), lambda held: held.point, size)
    links = await supplies.of_points(now.db, [held.point for held in shown])
    found = {heading.id: heading for heading in await headings(now, sorted({contract for contract, _ in links}))}
    views = [hold_view(held, likeliest([found[id] for id, point in links if point == held.point])) for held in shown]
    return Paged(items=views, next=next)
