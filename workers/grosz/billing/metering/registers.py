"""Register meters: which readings close a period, its use, and an estimate when none comes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Context
from fractions import Fraction
from itertools import accumulate
from math import ceil, lcm
from typing import Literal

from grosz.billing.commodities.gas import conversion
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held, NotYet
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.positions import Advance, Dial, Mark
from grosz.billing.metering.usage import Usage, overdue_from
from grosz.dates import ALWAYS, DAY, Month, Period
from grosz.events.contracts import GasPoint, Point
from grosz.events.invoices import Invoice
from grosz.money import rounded, whole

Basis = Literal["year_before", "previous_period", "annual_kwh"]
# Wide enough for any reading, where the default 28 digits could round an estimate below it.
_EXACT = Context(prec=80)
# Several times what all of Poland uses in a year. Beyond it, amounts would not fit the ledger.
MAX_USE = 10**12


class RegisterMeter:
    def __init__(self, dial: Dial, contract: Contract, point: Point, today: BillingDay) -> None:
        self._dial = dial
        self._contract = contract
        self._point = point
        self._today = today
        self._zones = ("total",) if isinstance(point, GasPoint) else today.rules.groups[point.group]

    def affected_from(self, changed_from: date) -> date:
        """Nothing reaches back past an operator's reading. One day more allows for a reading moved to open supply."""
        firm = (mark.day for mark in self._dial.readings if mark.by == "operator" and mark.day < changed_from - DAY)
        return max(firm, default=ALWAYS) + DAY

    def next_usage(self, unbilled: Period, earlier: Sequence[BilledPeriod]) -> Usage:
        known = self._dial.last_read
        for mark in self._dial.readings:
            if unbilled.holds(mark.day) and mark.day <= known and self._closes(mark):
                return self._usage(Period(unbilled.first, mark.day), earlier)
        if unbilled.last <= known:
            return self._usage(unbilled, earlier)
        period = Period(unbilled.first, min(unbilled.last, self._month_due(unbilled.first).last))
        self._wait_until_overdue(period)
        unconfirmed = sum(1 for past in earlier if past.supplied and past.supplied.last > known)
        if unconfirmed >= self._today.rules.settings.max_estimates and self._dial.can_open(period.first):
            raise Held(
                "readings_overdue", f"No reading has come since {known}, and {unconfirmed} periods are estimated."
            )
        return self._usage(period, earlier, is_overdue=True)

    def usage_again(self, supplied: Period, issued: Invoice, earlier: Sequence[BilledPeriod]) -> Usage:
        if supplied.last > self._dial.last_known and not issued.estimated:
            self._wait_until_overdue(supplied)
        return self._usage(supplied, earlier)

    def _closes(self, mark: Mark) -> bool:
        if mark.by != "customer":
            return mark.by == "operator"
        if isinstance(self._point, GasPoint):
            return self._point.customer_readings and mark.day == Month.of(mark.day).last
        # Billing on demand comes with the offer, so its Standard list has it too.
        return mark.bill_now and self._contract.offer.model == "market"

    def _month_due(self, first_day: date) -> Month:
        point = self._point
        if not isinstance(point, GasPoint):
            return Month.of(first_day - DAY) + point.billing_months
        if point.customer_readings:
            return Month.of(first_day)
        return Month.of(first_day - DAY) + ceil(Fraction(12, point.readings_per_year))

    def _wait_until_overdue(self, period: Period) -> None:
        if self._today.date < (day := overdue_from(period.last, self._today.rules.settings)):
            raise NotYet(day)

    def _usage(self, period: Period, earlier: Sequence[BilledPeriod], *, is_overdue: bool = False) -> Usage:
        """Between two positions, use is spread evenly over the days."""
        if not self._dial.can_open(period.first):
            raise Held(
                "no_opening_reading", f"There is no reading on {period.first - DAY} or {period.first} to count from."
            )
        if period.last > self._dial.last_known:
            self._dial.assume(self._estimate(period, earlier))
        legs = self._dial.legs(period)
        daily = [((after.day - before.day).days, self._daily(before, after, moved)) for before, after, moved in legs]
        denominator = lcm(*(rate.denominator for _, rates in daily for rate in rates.values()))
        used_before: dict[str, Sequence[int]] = {}
        for zone in self._zones:
            each_day = (use for days, rates in daily for use in [int(rates[zone] * denominator)] * days)
            used_before[zone] = list(accumulate(each_day, initial=0))
        if sum(used[-1] for used in used_before.values()) > MAX_USE * denominator:
            raise Held("implausible", f"The use in {period} is beyond any meter, and no release can free it.")
        marks = {(mark.day, mark.meter): mark.shown() for before, after, _ in legs for mark in (before, after)}
        aside = (mark.shown(set_aside=True) for mark in self._dial.set_aside if period.holds(mark.day))
        estimated = is_overdue or legs[-1][1].by == "estimate"
        return Usage(period, used_before, denominator, estimated, (*marks.values(), *aside))

    def _daily(self, before: Mark, after: Mark, moved: Advance) -> Advance:
        if len(self._zones) == 1:
            moved = {self._zones[0]: sum(moved.values(), Fraction())}
        elif moved.keys() != set(self._zones):
            raise Held(
                "meter_changed",
                f"Meter {after.meter} has the registers {', '.join(moved)} on {after.day}, "
                f"and the contract's group needs {', '.join(self._zones)}.",
            )
        factor = Fraction(after.multiplier) / (after.day - before.day).days
        return {zone: units * factor for zone, units in moved.items()}

    def _estimate(self, period: Period, earlier: Sequence[BilledPeriod]) -> Mark:
        last = self._dial.last_mark()
        basis, daily = self._daily_average(period, last, earlier)
        days, registers = (period.last - last.day).days, {}
        for name, value in last.registers.items():
            units = whole(daily[name] * days) / Fraction(last.multiplier)
            registers[name] = _EXACT.add(value, rounded(units, 0 if units.denominator == 1 else 6))
        return Mark(period.last, last.meter, "estimate", registers, last.multiplier, basis=basis)

    def _daily_average(self, period: Period, last: Mark, earlier: Sequence[BilledPeriod]) -> tuple[Basis, Advance]:
        """Of the same period a year before, else of the previous period, else from the contract's yearly use."""
        supplied, year_before = [past.supplied for past in earlier if past.supplied], period.a_year_before()
        models: list[tuple[Basis, Period]] = [("previous_period", past) for past in supplied[-1:]]
        if supplied and supplied[0].first <= year_before.first <= year_before.last <= self._dial.last_read:
            models.insert(0, ("year_before", year_before))
        for basis, model in models:
            if (daily := self._average_in(model)) and daily.keys() == last.registers.keys():
                return basis, daily
        if self._point.annual_kwh is None:
            raise Held("readings_overdue", f"No reading has come for {period}, and there is no basis for an estimate.")
        total = Fraction(self._point.annual_kwh) / 365
        if isinstance(self._point, GasPoint):
            total /= Fraction(conversion(self._contract, self._point, period, self._today).wk)
        return "annual_kwh", {name: total * share for name, share in self._shares(period, last).items()}

    def _average_in(self, period: Period) -> Advance:
        daily: Advance = {}
        if self._dial.can_open(period.first) and period.last <= self._dial.last_known:
            with suppress(Held):
                for _, after, moved in self._dial.legs(period):
                    for name, units in moved.items():
                        daily[name] = daily.get(name, Fraction()) + units * Fraction(after.multiplier) / period.days
        return daily

    def _shares(self, period: Period, last: Mark) -> Advance:
        """With no history, zones share the use by their hours, or equally where those are not known."""
        if not isinstance(self._point, GasPoint) and last.registers.keys() == set(self._zones):
            with suppress(Held):
                layout = self._today.calendar(self._point.operator, self._point.group, self._point.clock).layout(
                    period, 4
                )
                hours = [zone[-1] for zone in layout.hours_before]
                return {zone: Fraction(own, sum(hours)) for zone, own in zip(self._zones, hours, strict=True)}
        return dict.fromkeys(last.registers, Fraction(1, len(last.registers)))


def assume_issued_estimates(dial: Dial, ledger: Sequence[BilledPeriod]) -> None:
    """An issued estimate stays as it is until a real reading passes it."""
    unconfirmed = [billed.latest for billed in ledger if billed.supplied and billed.supplied.last > dial.last_read]
    estimates = [reading for document in unconfirmed for reading in document.readings if reading.by == "estimate"]
    for shown in sorted(estimates, key=lambda reading: reading.date):
        dial.assume(Mark(shown.date, shown.meter, "estimate", shown.registers, shown.multiplier, basis=shown.basis))
