"""A point: what is said of it, its use, its deposit or store, and what holds it."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from pydantic import BaseModel, Field
from pydantic.json_schema import SkipJsonSchema

from grosz.billing.contracts.contract import ALL_DAYS, Contract
from grosz.dates import NEVER
from grosz.desk.context import Present
from grosz.desk.refusals import NoSuchThing
from grosz.desk.views.headings import ContractHeading, headings
from grosz.desk.views.holds import HoldView, hold_view, likeliest
from grosz.desk.views.paging import Paged
from grosz.desk.views.timeline import Happening, timeline
from grosz.events.contracts import Point
from grosz.events.envelope import Event, known_by, standing
from grosz.events.readings import MeterRead, ReadWithdrawn
from grosz.events.settlements import Deposit, Store
from grosz.store.desk import lists
from grosz.store.desk.lists import DocumentHead
from grosz.store.incoming import facts, supplies
from grosz.store.views import queries

PERIODS_CHARTED = 24


class BilledUse(BaseModel):
    """A period, as its latest document leaves it."""

    first_day: date
    last_day: date
    kwh: int
    estimated: bool
    document: str


class PointOnContract(BaseModel):
    id: str
    terms: dict[str, Any] = Field(description="As in `contract.signed`, with the amendments in force.")
    is_supplied: bool = Field(description="False where an amendment has removed it, or adds it later.")
    use: list[BilledUse] = Field(description=f"The last {PERIODS_CHARTED} periods.")
    deposit: Deposit | None = Field(description="A prosumer's, as the last billed period left it.")
    store: Store | None
    said: SkipJsonSchema[Point | None] = Field(default=None, exclude=True)


class PointView(BaseModel):
    id: str
    contracts: list[ContractHeading]
    hold: HoldView | None
    use: list[BilledUse] = Field(description=f"The last {PERIODS_CHARTED} periods, under any contract.")
    timeline: Paged[Happening] = Field(description="Readings and releases. Interval data are on the documents.")


def _use_in(heads: Sequence[DocumentHead]) -> list[BilledUse]:
    in_order = sorted(heads, key=lambda head: (head.last_day, head.contract, head.revision))
    latest = list({(head.last_day, head.contract): head for head in in_order}.values())
    return [BilledUse(**head._asdict(), document=head.number) for head in latest[-PERIODS_CHARTED:]]


def point_as_of(contract: Contract, id: str, day: date) -> Point:
    """Off the contract on that day, it is given as it was last, or will first be."""
    versions = [
        (days.first, terms.points[id]) for days, terms in contract.timeline.during(ALL_DAYS) if id in terms.points
    ]
    return next((point for first, point in reversed(versions) if first <= day), versions[0][1])


async def point_on(now: Present, contract: Contract, id: str, heads: Sequence[DocumentHead]) -> PointOnContract:
    point, use = point_as_of(contract, id, now.today.date), _use_in([head for head in heads if head.point == id])
    last = await queries.document(now.db, use[-1].document) if use else None
    return PointOnContract(
        id=id,
        terms=point.model_dump(mode="json", exclude_none=True),
        said=point,
        is_supplied=id in contract.on(now.today.date).points,
        use=use,
        deposit=last.deposit if last else None,
        store=last.store if last else None,
    )


async def events_of_points(now: Present, ids: Sequence[str]) -> list[Event]:
    """All but interval data."""
    return [fact for _, fact in await facts.of_points(now.db, dict.fromkeys(ids, NEVER)) if isinstance(fact, Event)]


def standing_readings(events: Sequence[Event]) -> list[MeterRead]:
    """Those that are not replaced, withdrawn or voided, the newest first."""
    statements = (event for event in known_by(events, NEVER)[0] if isinstance(event, MeterRead | ReadWithdrawn))
    said = standing(statements, lambda event: (event.data.date, event.data.meter, event.data.by))
    readings = (event for event in said.values() if isinstance(event, MeterRead))
    return sorted(readings, key=lambda event: (event.data.date, event.time, event.id), reverse=True)


async def contracts_of_point(now: Present, id: str) -> list[ContractHeading]:
    return await headings(now, sorted(contract for contract, _ in await supplies.of_points(now.db, [id])))


async def point_view(now: Present, id: str, after: str) -> PointView:
    contracts, events = await contracts_of_point(now, id), await events_of_points(now, [id])
    held = (await lists.held_among(now.db, [id])).get(id)
    if not (contracts or held or events):
        raise NoSuchThing(f"There is no point {id}.", f"Nie ma punktu {id}.")
    return PointView(
        id=id,
        contracts=contracts,
        hold=hold_view(held, likeliest(contracts)) if held else None,
        use=_use_in(await lists.documents_of_points(now.db, [id])),
        timeline=await timeline(now, events, after),
    )
