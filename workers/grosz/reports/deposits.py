"""What the seller owes its prosumers: the deposits and stored energy that their last billed periods left."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from grosz.billing.metering.usage import UNITS_IN_KWH
from grosz.billing.prosumers.carry import Carried, usable_to
from grosz.billing.prosumers.valuation import Valuer
from grosz.billing.reconcile import Outcome, PointFile
from grosz.dates import Month
from grosz.money import ZERO, divide
from grosz.reports.tables import Table

_SUMMED = ("deposit", "refundable", "unpriced_kwh", "stored_kwh")


@dataclass(slots=True)
class _Owed:
    points: int = 0
    deposit: Decimal = ZERO
    refundable: Decimal = ZERO
    unpriced_kwh: int = 0
    stored_kwh: int = 0


class DepositsOwed:
    def __init__(self, valuer: Valuer) -> None:
        self._valuer = valuer
        self._months: dict[Month, _Owed] = defaultdict(_Owed)

    def add(self, carried: Carried) -> None:
        deposits, store = (
            [lot for lot in carried.deposits if lot.left or lot.lack],
            [s for s in carried.store if s.left],
        )
        for month in {lot.month for lot in deposits} | {lot.month for lot in store}:
            self._months[month].points += 1
        for lot in deposits:
            owed = self._months[lot.month]
            owed.deposit += lot.left
            owed.refundable += min(lot.left, self._valuer.refund_limit(lot))
            owed.unpriced_kwh += divide(lot.given, UNITS_IN_KWH) if lot.lack else 0
        for stored in store:
            self._months[stored.month].stored_kwh += stored.left

    def table(self) -> Table:
        rows = [
            (str(month), usable_to(month), owed.points, *(getattr(owed, name) for name in _SUMMED))
            for month, owed in sorted(self._months.items())
        ]
        columns = ("exported_in", "usable_to", "points", *_SUMMED)
        return Table("deposits", "Owed to prosumers now, in zł and kWh", columns, rows, _SUMMED)


def last_carried(file: PointFile, outcome: Outcome) -> Iterable[Carried]:
    """Under each contract. The outcome is of a walk through the point's whole history."""
    billed = {(each.contract, each.period.last) for each in file.ledger}
    return {key[0]: outcome.carried[key] for key in sorted(outcome.carried.keys() & billed)}.values()
