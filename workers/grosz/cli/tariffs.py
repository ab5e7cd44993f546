"""`grosz tariffs`: the rates in force, and those that run out."""

from datetime import date, timedelta
from pathlib import Path

import click

from grosz.cli import options, reach, screen, tabular
from grosz.dates import today
from grosz.errors import GroszError
from grosz.fleet import settings
from grosz.reports.tariffs import tariff_report
from grosz.store.views.warnings import all_needs
from grosz.tariffs.endings import Need, endings
from grosz.tariffs.rulebook import Rulebook
from grosz.tariffs.templates import next_rates

_A_YEAR = timedelta(days=365)
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.option("--as-of", "day", type=options.Day(), help="The day (default: the billing day, or today).")
@click.option("--write", "file", metavar="FILE", type=_FILE, help="Write next year's rates here, to fill in.")
@options.config
@options.data
@tabular.options("in_force", "ending")
def tariffs(
    day: date | None, file: Path | None, config: Path | None, data: Path | None, form: str, only: str | None
) -> None:
    """Show the rates in force and those that end soon, or write the next ones to fill in.

    It shows the rulebook of --config, else the database's, else the shipped one.
    With a database, it counts the points that will be held.
    """
    has_fleet = data or settings.setting("GROSZ_DATABASE_URL")
    stored, billing_day, needs = reach.read(data, _fleets) if has_fleet else (None, None, None)
    rules = stored if stored and not config else options.rulebook(config)
    day = day or billing_day or today()
    if file:
        _write(file, rules, day)
    else:
        tabular.emit(tariff_report(rules, day, needs), form, only)


async def _fleets(snapshot: reach.Snapshot) -> tuple[Rulebook, date, list[Need]]:
    return snapshot.today.rules, snapshot.today.date, await all_needs(snapshot.db)


def _write(file: Path, rules: Rulebook, day: date) -> None:
    ending = endings(rules, day, within=_A_YEAR)
    if not ending:
        raise GroszError(f"No rate runs out within a year of {day}, so there is nothing to write.")
    if file.exists():
        raise GroszError(f"{file} exists, and may hold your figures. Name another file.")
    file.write_text(next_rates(ending), encoding="utf-8")
    screen.paragraph(f"Wrote {screen.count(len(ending), 'rate')} to {file}. Fill in those that you bill.")
