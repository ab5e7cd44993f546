"""Which scheme a point is under on each day."""

from datetime import date

from grosz.billing.contracts.point import SuppliedPoint
from grosz.dates import DAY, NEVER, Month, Period
from grosz.events.contracts import Point, PowerPoint
from grosz.events.prosumers import Prosumer


class Schemes:
    def __init__(self, point: SuppliedPoint) -> None:
        self.point = point
        self.stretches = point.contract.stretches(lambda terms: _prosumer(terms.points.get(point.id)))
        first = point.on(point.first_day) if point.supply else None
        brings = (first.deposits, first.store) if isinstance(first, PowerPoint) else (None, None)
        self.deposits_from, self.store_from = map(self._first_day, ("net_billing", "net_metering"), map(bool, brings))
        """From these days on, a deposit may pay and a store may cover."""
        self.since = min(self.deposits_from, self.store_from)
        self.valued = tuple(
            (Period(Month.of(ours.first).first, Month.of(ours.last).last), prosumer.valuation)
            for days, prosumer in self.stretches
            if prosumer.valuation and (ours := point.billable_in(days))
        )
        """The months whose prices bear on its deposits."""

    def _first_day(self, scheme: str, is_taken_over: bool) -> date:
        if is_taken_over:
            return self.point.billed_to + DAY
        first = min((days.first for days, prosumer in self.stretches if prosumer.scheme == scheme), default=NEVER)
        return max(first, self.point.billed_to + DAY)

    def during(self, period: Period) -> list[tuple[Period, Prosumer]]:
        return [(shared, prosumer) for days, prosumer in self.stretches if (shared := days.overlap(period))]


def _prosumer(point: Point | None) -> Prosumer | None:
    return point.prosumer if isinstance(point, PowerPoint) else None


def is_ever_a_prosumer(point: SuppliedPoint) -> bool:
    """It is asked of every point, so it looks no further than it must."""
    said = (terms.points.get(point.id) for terms in point.contract.timeline.all_terms)
    return any(type(each) is PowerPoint and (each.prosumer or each.deposits or each.store) for each in said)
