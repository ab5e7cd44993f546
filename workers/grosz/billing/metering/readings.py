"""Which of a register meter's readings stand, each as a position of its dial."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Literal

from grosz.dates import DAY
from grosz.events.envelope import Event, latest
from grosz.events.invoices import ReadingUsed
from grosz.events.readings import MeterRead, ReadWithdrawn
from grosz.money import ONE

TRUST = ("operator", "seller", "customer")
Advance = dict[str, Fraction]
Statement = MeterRead | ReadWithdrawn


@dataclass(frozen=True, slots=True)
class Position:
    """One meter's dial at the end of a day: read, interpolated or estimated."""

    day: date
    meter: str
    by: Literal["operator", "seller", "customer", "estimate", "interpolated"]
    registers: dict[str, Decimal]
    multiplier: Decimal
    digits: int | None = None
    bill_now: bool = False
    basis: Literal["year_before", "previous_period", "annual_kwh"] | None = None
    event: str | None = None
    dated: date | None = None
    """The reading's own date, where it stands for the day before as an opening reading."""
    dial: int = 0
    """Counts the times that the meter was given new registers, which is as good as a new meter."""
    only_opens: bool = False

    @property
    def counter(self) -> tuple[str, int]:
        return self.meter, self.dial

    def shown(self, *, set_aside: bool | None = None) -> ReadingUsed:
        return ReadingUsed(
            date=self.dated or self.day,
            meter=self.meter,
            by=self.by,
            registers=self.registers,
            multiplier=self.multiplier,
            set_aside=set_aside,
            basis=self.basis,
            event=self.event,
        )


def advance(before: Position, after: Position) -> Advance | None:
    """How far each register moved. None if one ran backwards, other than from its top tenth to its bottom tenth."""
    moved = {}
    for zone, value in after.registers.items():
        was, now = Fraction(before.registers[zone]), Fraction(value)
        if now < was:
            size = 10 ** (after.digits or 0)
            if not (after.digits and size > was >= Fraction(9 * size, 10) and now < Fraction(size, 10)):
                return None
            now += size
        moved[zone] = now - was
    return moved


def standing_readings(events: Iterable[Event], regrouped: Collection[date]) -> list[Position]:
    """In date order. `regrouped` are the last days of a tariff group, when a meter may be given new registers."""
    meters: dict[str, list[Statement]] = {}
    for event in events:
        if isinstance(event, MeterRead | ReadWithdrawn):
            meters.setdefault(event.data.meter, []).append(event)
    positions = (position for said in meters.values() for position in _Serial(said, regrouped).positions())
    return sorted(positions, key=lambda position: (position.day, position.meter, position.dial, position.by))


class _Serial:
    """The statements about one meter, taken day by day."""

    def __init__(self, statements: list[Statement], regrouped: Collection[date]) -> None:
        self._statements = sorted(statements, key=lambda event: (event.data.date, event.data.by))
        self._regrouped = regrouped
        self._digits = next((read.data.digits for read in _standing(self._statements)[::-1] if read.data.digits), None)
        self._multiplier = ONE
        self._dial = 0
        self._last: Position | None = None

    def positions(self) -> Iterator[Position]:
        for day, of_day in groupby(self._statements, key=lambda event: event.data.date):
            said = list(of_day)
            old, new = self._old_and_new(said) if day in self._regrouped else ([], [])
            if old and new:
                yield from self._take(old)
                self._dial += 1
            yield from self._take(new if old and new else _standing(said))

    def _old_and_new(self, said: list[Statement]) -> tuple[list[MeterRead], list[MeterRead]]:
        """A reading is of the new registers if it cannot follow the one before."""
        withdrawals = [event for event in said if isinstance(event, ReadWithdrawn)]
        readings = [event for event in said if isinstance(event, MeterRead)]
        new = [reading for reading in readings if self._last and not follows(self._last, self._position(reading))]
        old = [reading for reading in readings if reading not in new]
        return _standing([*old, *withdrawals]), _standing([*new, *withdrawals])

    def _take(self, readings: Sequence[MeterRead]) -> list[Position]:
        positions = []
        for reading in readings:
            # A customer rarely knows the multiplier, so one that is left out is the last that was stated.
            self._multiplier = reading.data.multiplier or self._multiplier
            positions.append(self._position(reading))
        self._last = min(positions, key=lambda position: TRUST.index(position.by), default=self._last)
        return positions

    def _position(self, event: MeterRead) -> Position:
        read = event.data
        fields = read.date, read.meter, read.by, self._registers(event), self._multiplier, self._digits, read.bill_now
        return Position(*fields, event=event.key, dial=self._dial, only_opens=read.opening)

    def _registers(self, event: MeterRead) -> dict[str, Decimal]:
        """A total beside the zones that add up to it says nothing more, unless only totals were read before."""
        registers, last = event.data.registers, self._last
        if not event.data.has_total_of_zones:
            return registers
        is_regrouped = last is None or any(last.day <= day <= event.data.date for day in self._regrouped)
        if last and last.registers.keys() == {"total"} and not is_regrouped:
            return {"total": registers["total"]}
        return {zone: value for zone, value in registers.items() if zone != "total"}


def _standing(statements: Iterable[Statement]) -> list[MeterRead]:
    said: dict[tuple[date, str], list[Statement]] = {}
    for event in statements:
        said.setdefault((event.data.date, event.data.by), []).append(event)
    return [event for _, each in sorted(said.items()) if isinstance(event := _stands(each), MeterRead)]


def _stands(statements: list[Statement]) -> Statement:
    """An opening value never replaces the reading that it restates."""
    others = [event for event in statements if not (isinstance(event, MeterRead) and event.data.opening)]
    return latest(others if any(isinstance(event, MeterRead) for event in others) else statements)


def follows(before: Position, after: Position) -> bool:
    return before.registers.keys() == after.registers.keys() and advance(before, after) is not None


def as_openings(positions: Sequence[Position], supply_starts: Iterable[date]) -> list[Position]:
    """A reading on the first day of supply stands for the day before, if that has none, for both tenants."""
    starts = set(supply_starts)
    positions = [each for each in positions if not each.only_opens or _is_needed(each, positions, starts)]
    days = {position.day for position in positions}
    moved = {start for start in starts if start - DAY not in days}
    return [
        replace(position, day=position.day - DAY, dated=position.day) if position.day in moved else position
        for position in positions
    ]


def _is_needed(opening: Position, positions: Sequence[Position], supply_starts: Collection[date]) -> bool:
    """It may restate an estimate, and its day may be one off, so it counts only where nothing else would open."""
    others = [each for each in positions if each.meter == opening.meter and each.by == opening.by and each != opening]
    read_around = (each for each in others if not each.only_opens and abs(each.day - opening.day) <= DAY)
    if any(each.registers == opening.registers for each in read_around):
        return False
    is_first = all(each.day > opening.day for each in others)
    return is_first or opening.day in supply_starts or opening.day + DAY in supply_starts
