"""Net-billing over one period: deposits are made, pay for energy, and are closed."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from grosz.billing.holds import Held
from grosz.billing.metering.usage import UNITS_IN_KWH, Exchanged
from grosz.billing.prosumers.carry import MONTHS_OF_USE, DepositLot, Lack, usable_to
from grosz.billing.prosumers.valuation import WEIGHED_IN_ZLOTY, Valuer
from grosz.dates import Month, Period
from grosz.events.invoices import Line
from grosz.events.prosumers import Valuation
from grosz.events.settlements import Deposit, MonthDeposit, MonthPaid, ValuedDays
from grosz.events.unchecked import unchecked
from grosz.money import ZERO, divide, to_grosz

_new_deposit, _new_month = unchecked(Deposit), unchecked(MonthDeposit)
_new_paid, _new_days = unchecked(MonthPaid), unchecked(ValuedDays)
_SUMMED = ("before", "added", "used", "refunded", "lapsed", "after")
_ZLOTY, _WH = Decimal(WEIGHED_IN_ZLOTY), Decimal("0.001")


class ClosedLot(NamedTuple):
    month: Month
    refunded: Decimal
    lapsed: Decimal
    lack: Lack | None


class DepositBook:
    def __init__(self, opening: Sequence[DepositLot], valuer: Valuer, *, pays_own_month: bool) -> None:
        self._opening = {lot.key: lot for lot in opening}
        self._lots = dict(self._opening)
        self._valuer = valuer
        self._months_to_wait = 0 if pays_own_month else 1
        self._paid: list[MonthPaid] = []
        self._days: list[ValuedDays] = []
        self.closed: dict[object, ClosedLot] = {}

    def add(self, exchanged: Exchanged, days: Period, valuation: Valuation) -> None:
        """What was given on these days, which lie in one month."""
        fresh = DepositLot(Month.of(days.first), valuation)
        lot, given = self._lots.get(key := fresh.key, fresh), exchanged.given_in(days)
        if valuation == "monthly":
            self._lots[key] = self._valuer.monthly(lot, int(given.sum()))
            return
        self._lots[key], weighed = self._valuer.hourly(lot, given, days)
        if weighed:
            values = [each / _ZLOTY for each in weighed]
            self._days.append(_new_days(since=days.first, values=values, borrowed=self._valuer.borrowed(days) or None))

    def pay(self, month: Month, lines: Iterable[Line]) -> None:
        """A month's energy with its VAT, from the oldest deposit first."""
        energy = due = _with_vat(lines)
        for key, lot in sorted(self._lots.items()) if due > 0 else ():
            if self._months_to_wait <= month.since(lot.month) <= MONTHS_OF_USE:
                if lot.lack:
                    raise Held("price_missing", f"{lot.lack.reason}, and that deposit may pay for {month}.")
                if paid := min(due, lot.left):
                    self._lots[key], due = lot._replace(used=lot.used + paid), due - paid
        self._paid.append(_new_paid(month=month, energy=energy, paid=energy - due))

    def close(self, last: date, *, ends_supply: bool) -> tuple[DepositLot, ...]:
        """Returns what carries on. An empty lot does so only while its month may yet add to it."""
        for key, lot in self._lots.items():
            if ends_supply or usable_to(lot.month) <= last:
                refunded = min(lot.left, self._valuer.refund_limit(lot))
                self.closed[key] = ClosedLot(lot.month, refunded, lot.left - refunded, lot.lack)
        lots = [lot for key, lot in sorted(self._lots.items()) if key not in self.closed]
        return tuple([lot for lot in lots if lot.left or lot.lack or lot.month.last > last])

    def shown(self) -> Deposit:
        months = [self._month_shown(key, lot) for key, lot in sorted(self._lots.items())]
        sums = dict.fromkeys(_SUMMED, ZERO)
        for name, amounts in zip(_SUMMED, zip(*map(attrgetter(*_SUMMED), months), strict=True), strict=False):
            sums[name] = sum(filter(None, amounts), ZERO)
        return _new_deposit(**sums, months=tuple(months), paid=tuple(self._paid), days=tuple(self._days) or None)

    def _month_shown(self, key: tuple[date, bool, str], lot: DepositLot) -> MonthDeposit:
        month, valuation, kwh = lot.month, lot.valuation, _kwh_shown(lot)
        if lot.lack and not lot.deposit:
            return _new_month(month=month, valuation=valuation, given_kwh=kwh, usable_to=usable_to(month))
        before, closed = self._opening.get(key) or DepositLot(month, valuation), self.closed.get(key)
        return _new_month(
            month=month,
            valuation=valuation,
            taken_over=lot.is_taken_over or None,
            given_kwh=kwh,
            price=lot.price,
            value=lot.value,
            factor=lot.factor,
            deposit=None if lot.is_taken_over else lot.deposit,
            before=before.left,
            added=lot.deposit - before.deposit,
            used=lot.used - before.used,
            refunded=closed.refunded if closed else None,
            lapsed=closed.lapsed if closed else None,
            after=ZERO if closed else lot.left,
            usable_to=usable_to(month),
            refund_limit=self._valuer.refund_limit(lot),
        )


def _kwh_shown(lot: DepositLot) -> Decimal | None:
    if lot.is_taken_over:
        return None
    if lot.valuation == "monthly":
        return Decimal(divide(lot.given, UNITS_IN_KWH))
    return divide(lot.given * 1000, UNITS_IN_KWH) * _WH


def _with_vat(lines: Iterable[Line]) -> Decimal:
    nets: dict[Decimal, Decimal] = {}
    for line in lines:
        nets[line.vat_rate] = nets.get(line.vat_rate, ZERO) + line.net
    return sum([net + to_grosz(net * rate / 100) for rate, net in nets.items()], ZERO)
