"""What the rulebook has in force on a day, and what of it ends soon."""

from collections.abc import Sequence
from datetime import date

from grosz.dates import NEVER
from grosz.reports.explain.words import counted
from grosz.reports.tables import Printout, Table
from grosz.tariffs.dated import Dated, in_force
from grosz.tariffs.endings import WARNING_TIME, Need, dated_tables, endings
from grosz.tariffs.offers import PriceList
from grosz.tariffs.rulebook import Rulebook
from grosz.tariffs.templates import figures_of
from grosz.tariffs.zones import ZonePlan


def tariff_report(rules: Rulebook, day: date, needs: Sequence[Need] | None) -> Printout:
    """Without `needs`, the points that will be held are not known."""
    ending = endings(rules, day)
    held = (None if needs is None else each.points_held(needs, day) for each in ending)
    soon = [(each.table.name, each.last_day, (each.last_day - day).days, next(held)) for each in ending]
    now = [
        (table.name, step.start, None if step.until == NEVER else step.until, step.grade, _figures(step, table.steps))
        for table in dated_tables(rules)
        if (step := in_force(table.steps, day))
    ]
    tables = [
        Table("in_force", f"In force on {day}, in zł net", ("tariff", "from", "until", "grade", "figures"), now),
        Table(
            "ending", "Running out, with nothing to follow", ("tariff", "last_day", "days_left", "points_held"), soon
        ),
    ]
    warning = (
        f"Running out: {counted(len(ending), 'table')}. A point that needs one is held from then on. "
        "`grosz tariffs --write FILE` writes them out, to fill in."
    )
    all_is_well = f"Nothing runs out in the next {WARNING_TIME.days} days."
    changes = "An offer's prices are its list's, before any offer.changed."
    return Printout(tables, [f"Rulebook {rules.fingerprint}. {changes}", warning if ending else all_is_well])


def _figures(step: Dated, steps: Sequence[Dated]) -> str:
    if isinstance(step, ZonePlan):
        return "; ".join(f"{zone}: {hours}" for zone, hours in step.in_words().items())
    if isinstance(step, PriceList):  # A later list gives only what changes.
        lists = (each.set for each in steps if isinstance(each, PriceList) and each.start <= step.start)
        step = step.model_copy(update={"set": {name: price for prices in lists for name, price in prices.items()}})
    return figures_of(step).removeprefix("value = ").removeprefix("values = ").removeprefix("set = ").strip("{ }")
