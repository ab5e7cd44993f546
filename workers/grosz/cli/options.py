"""Arguments and options that several commands share."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import click

from grosz.dates import today
from grosz.events.values import FIRST_DAY, LAST_DAY
from grosz.tariffs.loader import load_rulebook
from grosz.tariffs.rulebook import Rulebook


class Day(click.ParamType):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            day = date.fromisoformat(str(value))
        except ValueError:
            self.fail(f"{value!r} is not a date like 2026-05-04", param, ctx)
        if not FIRST_DAY <= day <= LAST_DAY:
            self.fail(f"{day} is outside {FIRST_DAY} to {LAST_DAY}", param, ctx)
        return day


FOLDER = click.Path(file_okay=False, path_type=Path)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(path_type=Path))
point = click.option("--point", metavar="ID", help="The point for meter files that name none.")
config = click.option(
    "--config",
    metavar="DIR",
    envvar="GROSZ_CONFIG",
    show_envvar=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Your seller, offers and rates, as TOML files laid over the shipped ones.",
)
days = click.option(
    "--as-of", "days", type=Day(), multiple=True, help="The billing day (default: today). Several are billed in turn."
)
out = click.option("--out", metavar="DIR", type=FOLDER, help="Write the events here, as JSON Lines.")
printing = click.option("--print", "printing", is_flag=True, help="Also write PDF and FA(3) files to OUT/documents.")
kept_data = click.option("--data", metavar="DIR", type=FOLDER, help="Keep the embedded services' state here.")
data = click.option(
    "--data",
    metavar="DIR",
    envvar="GROSZ_DATA",
    show_envvar=True,
    type=FOLDER,
    help="The folder of `run --data` or `up --data`. By default, GROSZ_DATABASE_URL names the database.",
)
host = click.option(
    "--host", envvar="GROSZ_HOST", show_envvar=True, default="127.0.0.1", help="Where metrics and probes are served."
)
port = click.option(
    "--port",
    envvar="GROSZ_PORT",
    show_envvar=True,
    type=click.IntRange(0, 65535),
    help="Their port. By default 9464, or a free one if that is taken.",
)
fixed_day = click.option("--as-of", type=Day(), help="Stay on this billing day, for a rehearsal. Never in production.")


def rulebook(folder: Path | None) -> Rulebook:
    return load_rulebook(folder) if folder else load_rulebook()


def billing_days(given: Sequence[date]) -> list[date]:
    return sorted(set(given)) or [today()]
