"""What carries from one of a prosumer's periods to the next."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from grosz.billing.metering.usage import UNITS_IN_KWH
from grosz.dates import Month
from grosz.events.contracts import PowerPoint
from grosz.events.prosumers import Valuation
from grosz.money import ZERO, divide, to_grosz

MONTHS_OF_USE = 12


@cache
def usable_to(month: Month) -> date:
    return (month + MONTHS_OF_USE).last


class Lack(NamedTuple):
    """Why a deposit has no value yet."""

    reason: str
    overdue_from: date


class DepositLot(NamedTuple):
    """One month's export under one valuation, as far as the month has been billed."""

    month: Month
    valuation: Valuation
    given: int = 0
    """In `1 / UNITS_IN_KWH` kWh."""
    weighed: int = 0
    """Under hourly valuation: the exact value, in `1 / valuation.WEIGHED_IN_ZLOTY` zł."""
    price: Decimal | None = None
    value: Decimal = ZERO
    factor: Decimal | None = None
    deposit: Decimal = ZERO
    used: Decimal = ZERO
    lack: Lack | None = None
    is_taken_over: bool = False

    @property
    def key(self) -> tuple[date, bool, str]:
        """The oldest sorts first."""
        return self.month.first, not self.is_taken_over, self.valuation

    @property
    def left(self) -> Decimal:
        return self.deposit - self.used


class StoreLot(NamedTuple):
    """One month's export in one zone."""

    month: Month
    zone: str
    entered: Decimal = Decimal(0)
    """After the factor, unrounded, in `1 / UNITS_IN_KWH` kWh."""
    used: int = 0

    @property
    def left(self) -> int:
        numerator, denominator = self.entered.as_integer_ratio()
        return divide(numerator, denominator * UNITS_IN_KWH) - self.used


class Carried(NamedTuple):
    """After a period."""

    deposits: tuple[DepositLot, ...] = ()
    store: tuple[StoreLot, ...] = ()
    stamp: str = ""
    """Names the prices and the rulebook behind it."""

    @staticmethod
    def taken_over(point: PowerPoint) -> "Carried":
        deposits = (
            DepositLot(each.month, each.valuation, is_taken_over=True)._replace(
                value=to_grosz(each.value), deposit=to_grosz(each.left)
            )
            for each in point.deposits or ()
        )
        store = (StoreLot(each.month, each.zone, Decimal(each.kwh * UNITS_IN_KWH)) for each in point.store or ())
        return Carried(tuple(sorted(deposits, key=lambda lot: lot.key)), tuple(sorted(store)))


CarriedAfter = dict[tuple[str, date], Carried]
"""By contract, and the period's last day."""
