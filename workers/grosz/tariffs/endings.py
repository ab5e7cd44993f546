"""The rulebook's dated tables, whose bills need each, and which of them run out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from grosz.dates import DAY
from grosz.tariffs.dated import Dated, in_force
from grosz.tariffs.rulebook import Rulebook

WARNING_TIME = timedelta(days=60)


class Need(NamedTuple):
    """So many points of a contract, by all that decides which tables bill them on these days."""

    offer: str
    commodity: str
    operator: str | None
    group: str | None
    has_intervals: bool
    has_network: bool
    is_household: bool
    first: date
    last: date
    points: int


class DatedTable(NamedTuple):
    place: tuple[str, ...]
    """Its keys in the TOML files."""
    steps: Sequence[Dated]
    needed_by: Mapping[str, object] | None
    """The fields of the needs that it serves. None if it bills no point."""

    @property
    def name(self) -> str:
        return ".".join(self.place)


class Ending(NamedTuple):
    table: DatedTable
    last_day: date

    def points_held(self, needs: Iterable[Need], today: date) -> int | None:
        if (wanted := self.table.needed_by) is None:
            return None
        day = max(self.last_day + DAY, today)
        served = (need for need in needs if all(getattr(need, name) == value for name, value in wanted.items()))
        return sum(need.points for need in served if need.first <= day <= need.last)


def dated_tables(rules: Rulebook) -> Iterator[DatedTable]:
    """Those without which something stops. The cap, say, simply ends."""
    for id, offer in rules.offers.items():
        yield DatedTable(("offers", id, "prices"), offer.prices, {"offer": id})
    for commodity, steps in rules.taxes.vat.items():
        yield DatedTable(("taxes", "vat", commodity), steps, {"commodity": commodity})
    for use, steps in rules.taxes.excise.items():
        power = {"commodity": "electricity", "is_household": use == "household"}
        yield DatedTable(
            ("taxes", "excise", use), steps, power if use in ("household", "business") else {"commodity": "gas"}
        )
    for operator, groups in rules.zones.items():
        for group, plans in groups.items():
            yield DatedTable(
                ("zones", operator, group), plans, {"operator": operator, "group": group, "has_intervals": True}
            )
    yield from _network_tables(rules)
    for kind in ("civil", "commercial") if rules.settings.charge_interest else ():
        yield DatedTable(("interest", kind), getattr(rules.interest, kind), None)


def _network_tables(rules: Rulebook) -> Iterator[DatedTable]:
    power = {"commodity": "electricity", "has_network": True}
    for name in ("quality", "oze", "cogeneration", "transitional", "capacity"):
        yield DatedTable(("distribution", "national", name), getattr(rules.distribution.national, name), power)
    for id, operator in rules.distribution.operators.items():
        place, served = ("distribution", "operators", id), {**power, "operator": id}
        for name in ("subscription", "subscription_remote"):
            yield DatedTable((*place, name), getattr(operator, name), served)
        for group, rates in operator.groups.items():
            for name in ("variable", "fixed"):
                yield DatedTable((*place, "groups", group, name), getattr(rates, name), {**served, "group": group})
    for id, groups in rules.distribution.gas.items():
        for group, steps in groups.items():
            who = {"commodity": "gas", "has_network": True, "operator": id, "group": group}
            yield DatedTable(("distribution", "gas", id, group), steps, who)


def endings(rules: Rulebook, today: date, within: timedelta = WARNING_TIME) -> list[Ending]:
    """Each table that runs out within this time, or has run out and had nothing since."""
    found = []
    for table in dated_tables(rules):
        last_days = [step.until for step in table.steps if step.until <= today + within]
        gaps = [day for day in last_days if not _is_covered(table, max(day + DAY, today), rules)]
        if gaps:
            found.append(Ending(table, max((day for day in gaps if day < today), default=gaps[0])))
    return sorted(found, key=lambda ending: ending.last_day)


def _is_covered(table: DatedTable, day: date, rules: Rulebook) -> bool:
    by_law = table.place[-1].startswith("subscription") and in_force(rules.distribution.national.subscription, day)
    return bool(by_law or in_force(table.steps, day))
