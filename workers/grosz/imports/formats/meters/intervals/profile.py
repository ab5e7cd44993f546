"""Gathers intervals, which come in any order, into events for each point and day."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from grosz.imports.drafts import Outcome, Place, Problem
from grosz.imports.formats.meters.intervals.energy import GAP, LEFT_OUT, Direction, EnergyKind
from grosz.imports.formats.meters.intervals.lengths import DailyTotalError, DayRows, Lengths
from grosz.imports.formats.meters.intervals.runs import MeterDay, Stretch
from grosz.imports.formats.stamps import Location, Locator
from grosz.imports.message import BadRowError
from grosz.imports.remarks import Remarks

Energies = Mapping[Direction, "array[int]"]

TAKE_THE_HOURS = (
    "Daily totals cannot be billed by zone or by the hour. "
    "Download the data by the hour or quarter-hour (dane godzinowe, not dobowe)"
)
_ONLY_NETTED = (
    "its use is given only after netting, and billing needs it as it was metered. "
    "Download the data again with the energy before netting (pobór and oddanie, przed bilansowaniem)"
)


class Profile:
    """An interval is placed by the quarter-hour next to its stamp. Its length is settled once the file is read."""

    def __init__(self, *, locator: Locator, usual_minutes: int | None, remarks: Remarks) -> None:
        self.locator = locator
        self._usual_minutes = usual_minutes
        self._remarks = remarks
        self._series: dict[tuple[str, Direction], dict[date, DayRows]] = {}
        self._netted: dict[str, Place] = {}

    def add(
        self, point: str, direction: Direction, location: Location, *, value: int, minutes: int | None, line: int
    ) -> None:
        day, quarter = location
        if minutes == 60 and not self.locator.is_on_the_hour(quarter):
            raise BadRowError("an hour's interval must start on the hour. Mend the time or the length")
        days = self.days_of(point, direction)
        rows = days.get(day) or days.setdefault(day, DayRows(line))
        if minutes and rows.stated.count(minutes) < len(rows.stated):
            _check_no_overlap(rows, quarter=quarter, minutes=minutes)
        if value == GAP and direction == "use":
            self._remarks.leave_out("intervals with no value")
        if quarter not in rows.quarters:
            rows.quarters.append(quarter)
            rows.values.append(value)
            rows.stated.extend([minutes] if minutes else [])
        elif rows.values[rows.quarters.index(quarter)] != value:
            raise BadRowError("an earlier row gives another value for this interval. That one was sent; keep one")

    def add_new(
        self, point: str, day: date, quarters: bytes, energies: Energies, *, minutes: int | None, line: int
    ) -> bool:
        """Adds rows of distinct quarters at once, if all are new and as long as the day's others. Else it adds none."""
        for direction in energies:
            if (rows := self.days_of(point, direction).get(day)) and not _fit(rows, set(quarters), minutes):
                return False
        stated = bytes([minutes]) * len(quarters) if minutes else b""
        for direction, values in energies.items():
            days = self._series[point, direction]
            if rows := days.get(day):
                rows.quarters += quarters
                rows.values += values
                rows.stated += stated
            else:
                days[day] = DayRows(line, bytearray(quarters), values, bytearray(stated))
        return True

    def days_of(self, point: str, direction: Direction) -> dict[date, DayRows]:
        return self._series.setdefault((point, direction), {})

    def leave_out(self, point: str, kind: EnergyKind, place: Place) -> None:
        self._remarks.leave_out(LEFT_OUT[kind])
        if kind == "netted":
            self._netted.setdefault(point, place)

    def outcomes(self) -> Iterator[Outcome]:
        for point, place in self._netted.items():
            if not self.days_of(point, "use"):
                yield Problem(place, f"nothing of {point} can be billed: {_ONLY_NETTED}")
        for point in sorted({point for point, _ in self._series}):
            yield from self._outcomes_of(point)

    def _outcomes_of(self, point: str) -> Iterator[Outcome]:
        use, export = self.days_of(point, "use"), self.days_of(point, "export")
        of_use, of_export = self._lengths(use), self._lengths(export)
        totals: dict[date, Place] = {}
        for day in sorted(use.keys() | export.keys()):
            place = Place((use.get(day) or export[day]).line, f"{point} {day.isoformat()}")
            try:
                lengths = of_use.of(day) if day in use else ()
                taken = use[day].stretches(lengths) if day in use else []
                given: Sequence[Stretch] = []
                if day in export:
                    given = export[day].stretches(_shared(export[day], use.get(day), lengths) or of_export.of(day))
                yield from MeterDay(point, day, taken, given).drafts(place)
            except DailyTotalError:
                totals[day] = place
            except BadRowError as error:
                yield Problem(place, str(error))
        if totals:
            days = f"each of {len(totals)} days from {min(totals)}" if len(totals) > 1 else min(totals)
            yield Problem(totals[min(totals)], f"{point} has only one row for {days}. {TAKE_THE_HOURS}")

    def _lengths(self, days: dict[date, DayRows]) -> Lengths:
        return Lengths(days, locator=self.locator, usual=self._usual_minutes, remarks=self._remarks)


def _fit(rows: DayRows, quarters: set[int], minutes: int | None) -> bool:
    return quarters.isdisjoint(rows.quarters) and rows.stated.count(minutes or 0) == len(rows.stated)


def _check_no_overlap(rows: DayRows, *, quarter: int, minutes: int) -> None:
    others = zip(rows.quarters, rows.stated, strict=True)
    if any(other // 4 == quarter // 4 and length != minutes for other, length in others):
        raise BadRowError("an earlier row gives this hour in another length. That one was sent; keep one")


def _shared(export: DayRows, use: DayRows | None, lengths: Sequence[int]) -> Sequence[int] | None:
    """The lengths of the use with the same stamps, which show more where a file leaves out export's zeros."""
    if use is None or export.stated or not set(export.quarters) <= set(use.quarters):
        return None
    by_quarter = dict(zip(use.quarters, lengths, strict=True))
    return [by_quarter[quarter] for quarter in export.quarters]
