"""What is sent again is a new event. This finds the event that it takes the place of, and what it keeps from that."""

from collections.abc import Hashable
from operator import attrgetter
from typing import TypeVar

from pydantic import BaseModel

from grosz.events.amendments import Amendment, ContractAmended
from grosz.events.contracts import ChargeAdded, ContractSigned, ContractTerminated, Point, Signing
from grosz.events.envelope import FILE_SOURCE, Event, latest, precedence, standing

M = TypeVar("M", bound=BaseModel)

_BROUGHT_BY_POINT = ("past_use", "deposits", "store")


def as_restated(events: list[Event]) -> list[Event]:
    """The events in their order, less those that were replaced. Signings all stay, as the first dates the contract."""
    if len(events) < 2:
        return events
    named = standing((event for event in events if _name(event)), _name)
    kept = [event for event in events if not (name := _name(event)) or named[name] is event]
    from_files = sorted((event for event in kept if event.source == FILE_SOURCE), key=attrgetter("sent"))
    amended = _mended_amendments([event for event in from_files if type(event) is ContractAmended])
    completed = _completed_signings([event for event in kept if type(event) is ContractSigned])
    changed = amended | completed
    return [now for event in kept if (now := changed.get(event.key, event))] if changed else kept


def _name(event: Event) -> Hashable:
    if type(event) is ChargeAdded and event.data.reference:
        return event.type, event.data.reference
    if type(event) is ContractTerminated and event.source == FILE_SOURCE:
        return event.type, event.data.reason
    return None


def _mended_amendments(in_order_sent: list[ContractAmended]) -> dict[str, Event | None]:
    """Tables add up for one day, and the later cell stands. An amendment that is replaced maps to None."""
    mended: dict[str, Event | None] = {}
    kept: list[ContractAmended] = []
    for event in in_order_sent:
        for earlier in [each for each in kept if each.data.start == event.data.start and each.sent < event.sent]:
            if _restates(event.data, earlier.data):
                kept.remove(earlier)
                mended[earlier.key] = None
                event = mended[event.key] = event.model_copy(update={"data": _added_up(earlier.data, event.data)})
            elif earlier.time > event.time and _cells(earlier.data) & _cells(event.data) != {("start",)}:
                event = mended[event.key] = event.model_copy(update={"time": earlier.time})
        kept.append(event)
    return mended


def _restates(later: Amendment, earlier: Amendment) -> bool:
    """It says anew all that the earlier one said, or adds or removes one of the same points."""
    return _cells(earlier) <= _cells(later) or not _moved_points(earlier).isdisjoint(_moved_points(later))


def _added_up(earlier: Amendment, later: Amendment) -> Amendment:
    """One mended row takes back none of the rows that came with it."""
    moved, said = _moved_points(later), earlier.given | later.given
    changed = {point.id: point for point in earlier.points if point.id not in moved}
    changed |= {point.id: changed.get(point.id, point).model_copy(update=point.given) for point in later.points}
    lists = {
        "points": list(changed.values()),
        "points_added": [*(point for point in earlier.points_added if point.id not in moved), *later.points_added],
        "points_removed": [*(id for id in earlier.points_removed if id not in moved), *later.points_removed],
    }
    if earlier.customer and later.customer:
        said["customer"] = earlier.customer.model_copy(update=later.customer.given)
    return later.model_copy(update=said | {name: value for name, value in lists.items() if name in said})


def _moved_points(amendment: Amendment) -> set[str]:
    return {*amendment.points_removed, *(point.id for point in amendment.points_added)}


def _cells(amendment: Amendment) -> set[tuple[str, ...]]:
    return {
        *((name,) for name in amendment.given),
        *(("customer", name) for name in (amendment.customer.given if amendment.customer else ())),
        *(("point", point.id, name) for point in amendment.points for name in point.given),
        *(("point", id) for id in _moved_points(amendment)),
    }


def _completed_signings(signings: list[ContractSigned]) -> dict[str, Event]:
    """A takeover is no term of the contract. Were a restatement to drop it unsaid, the past would be billed twice."""
    if len(signings) < 2:
        return {}
    last = latest(signings)
    first, *later = sorted(signings, key=lambda event: (event is last, event.sent, precedence(event)))
    completed: dict[str, Event] = {}
    before = first.data
    for event in later:
        before = _with_takeover_of(before, event.data, is_table=event.source == FILE_SOURCE)
        if before != event.data:
            completed[event.key] = event.model_copy(update={"data": before})
    return completed


def _with_takeover_of(before: Signing, signing: Signing, *, is_table: bool) -> Signing:
    """Its lists come from tables of their own, so a table of contracts that is sent alone keeps those too."""
    earlier = {point.id: point for point in before.points}
    points = [_with_past_of(earlier.get(point.id), point, is_table=is_table) for point in signing.points]
    takeover = _filled(signing, before, ("takeover",)).takeover
    if takeover and is_table:
        takeover = _filled(takeover, before.takeover, ("open_invoices",))
    return signing.model_copy(update={"points": points, "takeover": takeover})


def _with_past_of(before: Point | None, point: Point, *, is_table: bool) -> Point:
    if "billed_to" not in point.model_fields_set:
        return _filled(point, before, ("billed_to", *_BROUGHT_BY_POINT)) if before and before.billed_to else point
    return _filled(point, before, _BROUGHT_BY_POINT) if is_table and point.billed_to else point


def _filled(model: M, before: BaseModel | None, names: tuple[str, ...]) -> M:
    left_out = (name for name in names if name not in model.model_fields_set and getattr(before, name, None))
    return model.model_copy(update={name: getattr(before, name) for name in left_out})
