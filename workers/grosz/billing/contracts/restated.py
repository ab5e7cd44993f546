"""A mended row that is sent again is a new event. This finds the earlier event that it takes the place of."""

from collections.abc import Hashable
from operator import attrgetter
from typing import TypeVar

from pydantic import BaseModel

from grosz.events.amendments import Amendment, ContractAmended
from grosz.events.contracts import ChargeAdded, ContractSigned, ContractTerminated, Signing
from grosz.events.envelope import FILE_SOURCE, Event, standing

M = TypeVar("M", bound=BaseModel)

_BROUGHT_BY_POINT = ("past_use", "deposits", "store")


def as_restated(events: list[Event]) -> list[Event]:
    """The events in their order, less those that were replaced. Signings all stay, as the first dates the contract."""
    if len(events) < 2:
        return events
    named = standing((event for event in events if _name(event)), _name)
    kept = [event for event in events if not (name := _name(event)) or named[name] is event]
    from_files = sorted((event for event in kept if event.source == FILE_SOURCE), key=attrgetter("sent"))
    if len(from_files) < 2:
        return kept
    replaced = _replaced_amendments([event for event in from_files if type(event) is ContractAmended])
    completed = _completed_signings([event for event in from_files if type(event) is ContractSigned])
    return [completed.get(event.key, event) for event in kept if event.key not in replaced]


def _name(event: Event) -> Hashable:
    if type(event) is ChargeAdded and event.data.reference:
        return event.type, event.data.reference
    if type(event) is ContractTerminated and event.source == FILE_SOURCE:
        return event.type, event.data.reason
    return None


def _replaced_amendments(in_order_sent: list[ContractAmended]) -> set[str]:
    """Two tables may change different things from one day, and then both count."""
    return {
        earlier.key
        for place, earlier in enumerate(in_order_sent)
        for later in in_order_sent[place + 1 :]
        if later.sent > earlier.sent and later.data.start == earlier.data.start and _restates(later.data, earlier.data)
    }


def _restates(later: Amendment, earlier: Amendment) -> bool:
    """It says anew all that the earlier one said, or adds or removes one of the same points."""
    return _cells(earlier) <= _cells(later) or not _moved_points(earlier).isdisjoint(_moved_points(later))


def _moved_points(amendment: Amendment) -> set[str]:
    return {*amendment.points_removed, *(point.id for point in amendment.points_added)}


def _cells(amendment: Amendment) -> set[tuple[str, ...]]:
    return {
        *((name,) for name in amendment.given),
        *(("customer", name) for name in (amendment.customer.given if amendment.customer else ())),
        *(("point", point.id, name) for point in amendment.points for name in point.given),
        *(("point", id) for id in _moved_points(amendment)),
    }


def _completed_signings(in_order_sent: list[ContractSigned]) -> dict[str, Event]:
    """A takeover's lists come from tables of their own. Sent without one, a contract keeps what that table gave."""
    completed: dict[str, Event] = {}
    before: Signing | None = None
    for event in in_order_sent:
        before = _with_lists_of(before, event.data) if before else event.data
        if before != event.data:
            completed[event.key] = event.model_copy(update={"data": before})
    return completed


def _with_lists_of(before: Signing, signing: Signing) -> Signing:
    earlier = {point.id: point for point in before.points}
    points = [
        _filled(point, earlier.get(point.id), _BROUGHT_BY_POINT) if point.billed_to else point
        for point in signing.points
    ]
    takeover = signing.takeover and _filled(signing.takeover, before.takeover, ("open_invoices",))
    return signing.model_copy(update={"points": points, "takeover": takeover})


def _filled(model: M, before: BaseModel | None, names: tuple[str, ...]) -> M:
    left_out = (name for name in names if name not in model.model_fields_set and getattr(before, name, None))
    return model.model_copy(update={name: getattr(before, name) for name in left_out})
