"""A register meter's readings: which to trust, and where the dial stood on a day."""

from bisect import bisect_left, bisect_right, insort
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from grosz.billing.holds import Held
from grosz.billing.metering.readings import TRUST, Advance, Position, advance
from grosz.dates import ALWAYS, DAY, Period
from grosz.money import whole


class MeterPositions:
    """The trusted positions of a point's meters, in date order. A day has two where the meter was replaced."""

    def __init__(self, readings: list[Position]) -> None:
        self.readings = readings
        self.set_aside: list[Position] = []
        self._positions: dict[date, dict[tuple[str, int], Position]] = {}
        for counter in sorted({reading.counter for reading in readings}):
            for position in self._trusted([reading for reading in readings if reading.counter == counter]):
                self._positions.setdefault(position.day, {})[counter] = position
        self._days = sorted(self._positions)
        self.last_read = self.last_known

    def _trusted(self, readings: list[Position]) -> list[Position]:
        """A reading is set aside where it contradicts a more trusted one."""
        kept: list[Position] = []
        for reader in TRUST:
            above, days = list(kept), [position.day for position in kept]
            for position in (position for position in readings if position.by == reader):
                place = bisect_left(days, position.day)
                before, after = above[place - 1] if place else None, above[place] if place < len(days) else None
                if after and after.day == position.day:
                    self.set_aside += [position] * (after.registers != position.registers)
                elif _fits(before, position, after):
                    insort(kept, position, key=lambda position: position.day)
                else:
                    self.set_aside.append(position)
        return kept

    @property
    def last_known(self) -> date:
        return self._days[-1] if self._days else ALWAYS

    def can_open(self, first_day: date) -> bool:
        return bool(self._days) and self._days[0] < first_day

    def last_position(self) -> Position:
        """The newest meter's last position: of two on one day, the one that has no past."""
        earlier = self._positions[self._days[-2]] if len(self._days) > 1 else {}
        return min(self._positions[self._days[-1]].values(), key=lambda position: position.counter in earlier)

    def assume(self, estimate: Position) -> None:
        """An estimate is the least trusted of all: it counts only beyond the readings, and only going forward."""
        last = self.last_position() if self._days else None
        if last and estimate.day > last.day and estimate.meter == last.meter and _fits(last, estimate, None):
            self._days.append(estimate.day)
            self._positions[estimate.day] = {last.counter: replace(estimate, dial=last.dial)}

    def legs(self, period: Period) -> list[tuple[Position, Position, Advance]]:
        """The period from position to position, each leg on one meter. Both ends must lie within the known days."""
        opening = period.first - DAY
        days = self._days[bisect_right(self._days, opening) - 1 : bisect_left(self._days, period.last) + 1]
        legs = []
        for start, end in pairwise(days):
            before, after, moved = self._leg(start, end)
            if start < opening or end > period.last:
                ends = (max(start, opening), min(end, period.last))
                before, after = (_interpolated(before, after, moved, day) for day in ends)
                moved = advance(before, after) or {}
            legs.append((before, after, moved))
        return legs

    def _leg(self, start: date, end: date) -> tuple[Position, Position, Advance]:
        shared = self._positions[start].keys() & self._positions[end].keys()
        if len(shared) != 1:
            was, now = (" and ".join(meter for meter, _ in self._positions[day]) for day in (start, end))
            raise Held("meter_changed", f"Meter {was} was read on {start} and {now} on {end}, with no change-over.")
        counter = shared.pop()
        meter, before, after = counter[0], self._positions[start][counter], self._positions[end][counter]
        if before.registers.keys() != after.registers.keys():
            raise Held(
                "meter_changed",
                f"Meter {meter} has other registers on {end} than on {start}. For a new group, send contract.amended, "
                "and readings of the old registers and of the new, both dated the day before it.",
            )
        moved = advance(before, after)
        if moved is None:
            was, now = (", ".join(map(str, position.registers.values())) for position in (before, after))
            raise Held("reading_backwards", f"Meter {meter} reads {now} on {end}, below {was} on {start}.")
        return before, after, moved


def _fits(before: Position | None, position: Position, after: Position | None) -> bool:
    if any(other and other.registers.keys() != position.registers.keys() for other in (before, after)):
        return False
    up_to, on_from = advance(before, position) if before else {}, advance(position, after) if after else {}
    if up_to is None or on_from is None:
        return False
    # A typo in the top tenth would pass for a rollover, and add a whole turn of the dial.
    return not (before and after) or advance(before, after) == {zone: up_to[zone] + on_from[zone] for zone in up_to}


def _interpolated(before: Position, after: Position, moved: Advance, day: date) -> Position:
    """In whole units, and never outside the two positions."""
    if day in (before.day, after.day):
        return before if day == before.day else after
    share = Fraction((day - before.day).days, (after.day - before.day).days)
    registers = {}
    for zone, was in before.registers.items():
        value = whole(Fraction(was) + moved[zone] * share)
        if value >= Fraction(was) + moved[zone]:
            registers[zone] = after.registers[zone]
        else:
            has_rolled_over = after.registers[zone] < was and value >= 10 ** (after.digits or 0)
            registers[zone] = (
                Decimal(value - 10 ** (after.digits or 0)) if has_rolled_over else max(was, Decimal(value))
            )
    by: Literal["estimate", "interpolated"] = "estimate" if after.by == "estimate" else "interpolated"
    return Position(day, after.meter, by, registers, after.multiplier, after.digits, basis=after.basis, dial=after.dial)
