"""Net-metering over one period: given energy is stored, covers taken energy, and lapses."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from grosz.billing.metering.usage import UNITS_IN_KWH, Exchanged
from grosz.billing.prosumers.carry import StoreLot, usable_to
from grosz.dates import Month, Period
from grosz.events.settlements import MonthStore, Store
from grosz.money import divide

Key = tuple[Month, str]


class StoreBook:
    def __init__(self, opening: Sequence[StoreLot], last: date) -> None:
        """`last` is the period's last day."""
        self._opening = {(lot.month, lot.zone): lot for lot in opening}
        self._lots = dict(self._opening)
        self._last = last
        self._given: dict[Key, int] = {}
        self._factor: Decimal | None = None
        self._covered: dict[str, int] = {}
        self._lapsed: set[Key] = set()

    def add(self, exchanged: Exchanged, days: Period, factor: Decimal) -> None:
        """What was given on these days, which lie in one month."""
        self._factor = factor
        for zone, daily in exchanged.given_by_zone.items():
            if given := sum(daily[exchanged.positions(days)]):
                key = Month.of(days.first), zone
                lot = self._lots.get(key) or StoreLot(*key)
                self._lots[key] = lot._replace(entered=lot.entered + given * factor)
                self._given[key] = self._given.get(key, 0) + given

    def cover(self, taken: Mapping[str, int], dearest_first: Callable[[list[str]], list[str]]) -> dict[str, int]:
        """Each zone from its own store, and then from what is left of any. Returns the kWh covered."""
        usable, due = [key for key in sorted(self._lots) if usable_to(key[0]) >= self._last], dict(taken)
        for zone in due:
            due[zone] = self._draw(due[zone], (key for key in usable if key[1] == zone))
        short, left = [zone for zone in due if due[zone]], sum(self._lots[key].left for key in usable)
        # The network's rates are asked for only where they decide something.
        for zone in dearest_first(short) if len(short) > 1 and 0 < left < sum(due.values()) else short:
            due[zone] = self._draw(due[zone], usable)
        self._covered = {zone: taken[zone] - due[zone] for zone in taken}
        return self._covered

    def _draw(self, due: int, keys: Iterable[Key]) -> int:
        """Returns what stays uncovered."""
        for key in keys:
            lot = self._lots[key]
            if kwh := min(due, lot.left):
                self._lots[key], due = lot._replace(used=lot.used + kwh), due - kwh
        return due

    def close(self, *, ends_supply: bool) -> tuple[StoreLot, ...]:
        """Returns what carries on. An empty lot does so only while its month may yet add to it."""
        self._lapsed = {key for key in self._lots if ends_supply or usable_to(key[0]) <= self._last}
        lots = (self._lots[key] for key in sorted(self._lots) if key not in self._lapsed)
        return tuple(lot for lot in lots if lot.left or lot.month.last > self._last)

    def shown(self) -> Store:
        months = tuple(map(self._month_shown, sorted(self._lots)))
        names = "before", "added", "used", "lapsed", "after"
        sums = {name: sum(getattr(month, name) for month in months) for name in names}
        return Store(**sums, factor=self._factor, covered=self._covered, months=months)

    def _month_shown(self, key: Key) -> MonthStore:
        lot, before, given = self._lots[key], self._opening.get(key) or StoreLot(*key), self._given.get(key)
        left, used = lot.left, lot.used - before.used
        return MonthStore(
            month=lot.month,
            zone=lot.zone,
            given_kwh=Decimal(divide(given * 1000, UNITS_IN_KWH)).scaleb(-3) if given else None,
            before=before.left,
            added=left + used - before.left,
            used=used,
            lapsed=left if key in self._lapsed else 0,
            after=0 if key in self._lapsed else left,
            usable_to=usable_to(lot.month),
        )
