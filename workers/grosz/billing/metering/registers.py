"""Register meters: which readings close a period, its use, and an estimate when none comes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Context
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import Literal, Protocol

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import Held, NotYet
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.readings import Advance, Position
from grosz.billing.metering.usage import Closing, Usage, overdue_from
from grosz.dates import ALWAYS, DAY, Month, Period
from grosz.events.invoices import Invoice
from grosz.money import rounded, whole
from grosz.tariffs.rulebook import Settings

Basis = Literal["year_before", "previous_period", "annual_kwh"]
# Wide enough for any reading, where the default 28 digits could round an estimate below it.
_EXACT = Context(prec=80)
# Several times what all of Poland uses in a year. Beyond it, amounts would not fit the ledger.
MAX_USE = 10**12


class ReadingPlan(Protocol):
    """How a point's register is read, which its commodity and its terms decide."""

    zones: tuple[str, ...]

    def is_closed_by_customer(self, reading: Position) -> bool: ...

    def month_due(self, first_day: date) -> Month:
        """When the reading is due that closes the period from this day."""

    def in_units(self, kwh: Fraction, period: Period) -> Fraction:
        """In the meter's own."""

    def zone_hours(self, period: Period) -> Sequence[int] | None: ...


class RegisterMeter:
    def __init__(
        self, data: MeterData, point: SuppliedPoint, plan: ReadingPlan, today: date, settings: Settings
    ) -> None:
        self._data = data
        self._point = point
        self._positions = data.positions
        self._plan = plan
        self._today = today
        self._settings = settings
        self._zones = plan.zones

    def affected_from(self, changed_from: date) -> date:
        """Nothing reaches back past an operator's reading. One day more allows for a reading moved to open supply."""
        firm = (
            position.day
            for position in self._positions.readings
            if position.by == "operator" and position.day < changed_from - DAY
        )
        return max(firm, default=ALWAYS) + DAY

    def next_period(self, unbilled: Period, earlier: Sequence[BilledPeriod]) -> Closing:
        known = self._positions.last_read
        for reading in self._positions.readings:
            if unbilled.holds(reading.day) and reading.day <= known and self._closes(reading):
                return Closing(Period(unbilled.first, reading.day))
        if unbilled.last <= known:
            return Closing(unbilled)
        period = Period(unbilled.first, min(unbilled.last, self._plan.month_due(unbilled.first).last))
        self._wait_until_overdue(period)
        if period.last > known:
            self._refuse_to_ignore_intervals(period)
        unconfirmed = sum(1 for past in earlier if past.supplied and past.supplied.last > known)
        if unconfirmed >= self._settings.max_estimates and self._positions.can_open(period.first):
            raise Held(
                "readings_overdue", f"No reading has come since {known}, and {unconfirmed} periods are estimated."
            )
        return Closing(period, is_overdue=True)

    def usage(self, days: Period, issued: Invoice | None, earlier: Sequence[BilledPeriod]) -> Usage:
        if issued and not issued.estimated:
            is_beyond = days.last > self._positions.last_known
            if is_beyond:
                self._wait_until_overdue(days)
            if issued.use.daily_wh and (is_beyond or not self._positions.can_open(days.first)):
                self._refuse_to_ignore_intervals(days)
        return self._usage(days, earlier)

    def _refuse_to_ignore_intervals(self, period: Period) -> None:
        """Those of days on which the terms say that the point has a register."""
        stretch = next(
            days for days, _ in self._point.stretches(lambda said: said.metering) if days.holds(period.first)
        )
        unread = max(period.first, self._positions.last_read + DAY)
        if first := self._data.first_day_of_intervals(Period(min(unread, period.last), stretch.last)):
            raise Held(
                "meter_changed",
                f"Intervals have come from {first}, and contract {self._point.contract.id} has a register meter here. "
                f"If it was replaced, send contract.amended from {first} with the point's metering set to interval. "
                "If not, send a reading.",
            )

    def _closes(self, reading: Position) -> bool:
        return reading.by == "operator" or (reading.by == "customer" and self._plan.is_closed_by_customer(reading))

    def _wait_until_overdue(self, period: Period) -> None:
        if self._today < (day := overdue_from(period.last, self._settings)):
            raise NotYet(day)

    def _usage(self, period: Period, earlier: Sequence[BilledPeriod]) -> Usage:
        """Between two positions, use is spread evenly over the days."""
        if not self._positions.can_open(period.first):
            raise Held(
                "no_opening_reading", f"There is no reading on {period.first - DAY} or {period.first} to count from."
            )
        if period.last > self._positions.last_known:
            self._positions.assume(self._estimate(period, earlier))
        legs = self._positions.legs(period)
        daily = [((after.day - before.day).days, self._daily(before, after, moved)) for before, after, moved in legs]
        denominator = lcm(*(rate.denominator for _, rates in daily for rate in rates.values()))
        used_before: dict[str, Sequence[int]] = {}
        for zone in self._zones:
            each_day = (use for days, rates in daily for use in [int(rates[zone] * denominator)] * days)
            used_before[zone] = list(accumulate(each_day, initial=0))
        if sum(used[-1] for used in used_before.values()) > MAX_USE * denominator:
            raise Held("implausible", f"The use in {period} is beyond any meter, and no release can free it.")
        positions = {
            (position.day, position.meter): position.shown()
            for before, after, _ in legs
            for position in (before, after)
        }
        aside = (position.shown(set_aside=True) for position in self._positions.set_aside if period.holds(position.day))
        estimated = legs[-1][1].by == "estimate"
        return Usage(period, used_before, denominator, estimated, (*positions.values(), *aside))

    def _daily(self, before: Position, after: Position, moved: Advance) -> Advance:
        if "total" in moved and len(moved) > 1:
            raise Held("meter_changed", f"Meter {after.meter} has a total on {after.day} that is not its zones' sum.")
        if len(self._zones) == 1:
            moved = {self._zones[0]: sum(moved.values(), Fraction())}
        elif moved.keys() != set(self._zones):
            raise Held(
                "meter_changed",
                f"Meter {after.meter} has the registers {', '.join(moved)} on {after.day}, "
                f"and the contract's group needs {', '.join(self._zones)}. Where a group changes, send readings of "
                "the old registers and of the new, both dated the day before it.",
            )
        factor = Fraction(after.multiplier) / (after.day - before.day).days
        return {zone: units * factor for zone, units in moved.items()}

    def _estimate(self, period: Period, earlier: Sequence[BilledPeriod]) -> Position:
        last = self._positions.last_position()
        basis, daily = self._daily_average(period, last, earlier)
        days, registers = (period.last - last.day).days, {}
        for name, value in last.registers.items():
            units = whole(daily[name] * days) / Fraction(last.multiplier)
            registers[name] = _EXACT.add(value, rounded(units, 0 if units.denominator == 1 else 6))
        return Position(period.last, last.meter, "estimate", registers, last.multiplier, basis=basis)

    def _daily_average(self, period: Period, last: Position, earlier: Sequence[BilledPeriod]) -> tuple[Basis, Advance]:
        """Of the same period a year before, else of the previous period, else from the contract's yearly use."""
        supplied, year_before = [past.supplied for past in earlier if past.supplied], period.a_year_before()
        models: list[tuple[Basis, Period]] = [("previous_period", past) for past in supplied[-1:]]
        if supplied and supplied[0].first <= year_before.first <= year_before.last <= self._positions.last_read:
            models.insert(0, ("year_before", year_before))
        for basis, model in models:
            if (daily := self._average_in(model)) and daily.keys() == last.registers.keys():
                return basis, daily
            # A period of another system, or of another meter, is known only by its kWh.
            if (kwh := use_in(model, earlier)) is not None:
                return basis, self._shared_out(Fraction(kwh, model.days), period, last)
        if (yearly := self._point.on(period.first).annual_kwh) is None:
            raise Held("readings_overdue", f"No reading has come for {period}, and there is no basis for an estimate.")
        return "annual_kwh", self._shared_out(Fraction(yearly) / 365, period, last)

    def _shared_out(self, daily_kwh: Fraction, period: Period, last: Position) -> Advance:
        units = self._plan.in_units(daily_kwh, period)
        return {name: units * share for name, share in self._shares(period, last).items()}

    def _average_in(self, period: Period) -> Advance:
        daily: Advance = {}
        if self._positions.can_open(period.first) and period.last <= self._positions.last_known:
            with suppress(Held):
                for _, after, moved in self._positions.legs(period):
                    for name, units in moved.items():
                        daily[name] = daily.get(name, Fraction()) + units * Fraction(after.multiplier) / period.days
        return daily

    def _shares(self, period: Period, last: Position) -> Advance:
        """With no history, zones share the use by their hours, or equally where those are not known."""
        if last.registers.keys() == set(self._zones) and (hours := self._plan.zone_hours(period)):
            return {zone: Fraction(own, sum(hours)) for zone, own in zip(self._zones, hours, strict=True)}
        return dict.fromkeys(last.registers, Fraction(1, len(last.registers)))
