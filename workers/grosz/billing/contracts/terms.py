"""What holds under a contract on one day, and the line of days on which that changes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from grosz.dates import ALWAYS, Period, cut
from grosz.events.contracts import Customer, GasPoint, Point, PowerPoint, Signing
from grosz.tariffs.offers import Offer


class Terms(NamedTuple):
    offer_id: str
    offer: Offer
    agreed_at: datetime
    """When the customer took this offer."""
    customer: Customer
    points: Mapping[str, Point]
    """The first carries the contract's own fees."""
    prices: Mapping[str, Decimal] | None
    trade_fee: Decimal | None
    payment_days: int
    cap_eligible: bool | None
    comprehensive: bool | None
    e_invoice: bool
    has_e_invoice_discount: bool
    """It ends a month before e-invoices do."""
    has_package: bool
    has_package_discount: bool
    """It outlasts the package by a month."""
    is_on_standard_list: bool = False
    excise_uses: Mapping[str, Literal["heating", "exempt", "engine"]] = {}

    @staticmethod
    def signed(signing: Signing, offer: Offer, at: datetime) -> "Terms":
        has_package = offer.has_package if signing.package is None else signing.package
        return Terms(
            offer_id=signing.offer,
            offer=offer,
            agreed_at=at,
            customer=signing.customer,
            points={point.id: point for point in signing.points},
            prices=signing.prices,
            trade_fee=signing.trade_fee,
            payment_days=signing.payment_days,
            cap_eligible=signing.cap_eligible,
            comprehensive=signing.comprehensive,
            e_invoice=signing.e_invoice,
            has_e_invoice_discount=signing.e_invoice,
            has_package=has_package,
            has_package_discount=has_package,
        )

    @property
    def is_household(self) -> bool:
        return self.customer.is_household

    @property
    def is_cap_eligible(self) -> bool:
        return self.is_household if self.cap_eligible is None else self.cap_eligible

    @property
    def power_points(self) -> list[PowerPoint]:
        return [point for point in self.points.values() if isinstance(point, PowerPoint)]

    @property
    def gas_points(self) -> list[GasPoint]:
        return [point for point in self.points.values() if isinstance(point, GasPoint)]

    def with_offer(self, id: str, offer: Offer, at: datetime) -> "Terms":
        """The old offer's prices, fee, package and Standard list go with it. Who bills the network stays."""
        is_default_changing = self.comprehensive is None and offer.comprehensive != self.offer.comprehensive
        return self._replace(
            offer_id=id,
            offer=offer,
            agreed_at=at,
            prices=None,
            trade_fee=None,
            comprehensive=self.offer.comprehensive if is_default_changing else self.comprehensive,
            has_package=offer.has_package,
            has_package_discount=offer.has_package,
            is_on_standard_list=False,
        )

    def with_customer(self, **fields: Any) -> "Terms":
        return self._replace(customer=self.customer.model_copy(update=fields))

    def with_point(self, id: str, **fields: Any) -> "Terms":
        if id not in self.points:
            return self
        return self._replace(points={**self.points, id: self.points[id].model_copy(update=fields)})


Step = Callable[[Terms], Terms]


class Timeline:
    """Steps apply in the order of their days, and on one day in the order in which they were added."""

    def __init__(self, signed: Terms) -> None:
        self._steps: list[tuple[date, Step]] = []
        self._days, self._terms = [ALWAYS], [signed]
        self.unchanged: Terms | None = signed
        """The terms, if they have no step. Most have none."""

    def add(self, since: date, step: Step) -> None:
        self.unchanged = None
        insort(self._steps, (since, step), key=itemgetter(0))
        still_right = bisect_right(self._steps, since, key=itemgetter(0))
        del self._days[still_right:], self._terms[still_right:]
        for day, later in self._steps[still_right - 1 :]:
            self._days.append(day)
            self._terms.append(later(self._terms[-1]))

    def with_each(self, change: Step) -> "Timeline":
        """Another timeline, on which every day's terms are changed in this way."""
        other = Timeline(change(self._terms[0]))
        other._days, other._terms = list(self._days), list(map(change, self._terms))
        other.unchanged = self.unchanged and other._terms[0]
        return other

    @property
    def all_terms(self) -> Sequence[Terms]:
        return self._terms

    def on(self, day: date) -> Terms:
        return self.unchanged or self._terms[bisect_right(self._days, day) - 1]

    def turning_days(self, period: Period) -> list[date]:
        """After the period's first day."""
        return self._days[bisect_right(self._days, period.first) : bisect_right(self._days, period.last)]

    def throughout(self, period: Period) -> Terms | None:
        """The terms, if no step falls after the period's first day and within it. Few periods have one."""
        if self.unchanged:
            return self.unchanged
        following = bisect_right(self._days, period.first)
        is_steady = following == len(self._days) or self._days[following] > period.last
        return self._terms[following - 1] if is_steady else None

    def during(self, period: Period) -> list[tuple[Period, Terms]]:
        if terms := self.unchanged or self.throughout(period):
            return [(period, terms)]
        return [(piece, self.on(piece.first)) for piece in cut(period, self.turning_days(period))]
