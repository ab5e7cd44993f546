"""What ties a point to facts that are filed under another subject."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from grosz.events.amendments import ContractAmended
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event


class Link(NamedTuple):
    """By these, a fact about a contract, an offer, a gas area or a spot price finds the points that it may concern."""

    point: str
    offer: str
    area: str
    customer: str


def links_in(events: Collection[Event]) -> Iterator[Link]:
    """Whatever any signing or amendment of one contract has named, whether or not it stands."""
    signings = [event.data for event in events if type(event) is ContractSigned]
    amendments = [event.data for event in events if type(event) is ContractAmended]
    offers = {said.offer for said in amendments if said.offer}
    later = [point for said in amendments for point in (*said.points_added, *said.points)]
    for signing in signings:
        for point in (*signing.points, *later):
            for offer in {signing.offer, *offers}:
                yield Link(point.id, offer, _area(point), signing.customer.id)


def _area(point: object) -> str:
    prosumer = getattr(point, "prosumer", None)
    return valued_by(prosumer.valuation) if prosumer and prosumer.valuation else getattr(point, "area", None) or ""


def valued_by(valuation: str) -> str:
    """Stands for an area: all the points whose export is valued in this way."""
    return f"net_billing/{valuation}"
