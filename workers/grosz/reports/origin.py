"""The guarantees of origin to buy: the declared or forecast use of contracts that pay for them, by year."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import ceil

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import ContractFile
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.ledger import BilledPeriod
from grosz.dates import Period, add_months
from grosz.events.contracts import Point
from grosz.money import whole
from grosz.reports.tables import Table
from grosz.tariffs.rulebook import Rulebook


def offers_with_origin(rules: Rulebook) -> list[str]:
    return [name for name, offer in rules.offers.items() if "origin_fee" in offer.components]


@dataclass(slots=True)
class _Year:
    points: int = 0
    unknown: int = 0
    declared: int = 0
    forecast: int = 0
    billed: int = 0


class Origin:
    def __init__(self, days: Period) -> None:
        """Every year that these days touch is counted whole."""
        self._span = Period(date(days.first.year, 1, 1), date(days.last.year, 12, 31))
        self._years: dict[int, _Year] = defaultdict(_Year)

    def add(
        self, files: Iterable[ContractFile], ledgers: Mapping[str, Sequence[BilledPeriod]], today: BillingDay
    ) -> None:
        """`ledgers` are by point."""
        for file in files:
            try:
                contract, _ = file.read(today)
            except Held:
                continue  # The rulebook no longer has its offer.
            if contract:
                self._add_contract(contract, ledgers)

    def _add_contract(self, contract: Contract, ledgers: Mapping[str, Sequence[BilledPeriod]]) -> None:
        for days, _ in contract.stretches(lambda terms: "origin_fee" in terms.offer.components or None, self._span):
            for point in (SuppliedPoint(contract, id) for id in contract.point_ids):
                own = (past for past in ledgers.get(point.id, ()) if past.contract == contract.id)
                if supply := point.supply_in(days):
                    self._add_point(point.on(supply.last), supply, [(b.supplied, b.kwh) for b in own if b.supplied])

    def _add_point(self, point: Point, supply: Period, billed: Sequence[tuple[Period, int]]) -> None:
        daily = _daily_average(billed)
        for number in range(supply.first.year, supply.last.year + 1):
            calendar, year = Period(date(number, 1, 1), date(number, 12, 31)), self._years[number]
            days = _days_shared(supply, calendar)
            year.points += 1
            shares = (
                Fraction(kwh * _days_shared(period, supply.overlap(calendar) or calendar), period.days)
                for period, kwh in billed
            )
            year.billed += whole(sum(shares, Fraction()))
            if point.annual_kwh is not None:
                year.declared += whole(Fraction(point.annual_kwh) * days / calendar.days)
            elif daily is not None:
                year.forecast += whole(daily * days)
            else:
                year.unknown += 1

    def table(self) -> Table:
        """A guarantee is for a whole MWh."""
        rows = [
            (
                str(n),
                y.points,
                y.declared,
                y.forecast,
                ceil(Fraction(y.declared + y.forecast, 1000)),
                y.billed,
                y.unknown,
            )
            for n, y in sorted(self._years.items())
        ]
        columns = ("year", "points", "declared_kwh", "forecast_kwh", "mwh_to_buy", "billed_kwh", "points_unknown")
        return Table("origin", "Guarantees of origin", columns, rows)

    def notes(self) -> list[str]:
        if not any(year.unknown for year in self._years.values()):
            return []
        return ["An unknown point has no annual_kwh and no invoice yet, so the MWh to buy leave it out."]


def _days_shared(one: Period, other: Period) -> int:
    shared = one.overlap(other)
    return shared.days if shared else 0


def _daily_average(billed: Sequence[tuple[Period, int]]) -> Fraction | None:
    """Of the periods that end in the last twelve months billed."""
    if not billed:
        return None
    year_before = add_months(max(period.last for period, _ in billed), -12)
    recent = [(period, kwh) for period, kwh in billed if period.last > year_before]
    return Fraction(sum(kwh for _, kwh in recent), sum(period.days for period, _ in recent))
