"""Where a command looks: in files, billed in memory as `preview` would, or else in the fleet's database."""

import unicodedata
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from grosz.billing.day import BillingDay
from grosz.billing.dry_run import DryRun
from grosz.cli import options, reach
from grosz.cli.preview import loaded
from grosz.cli.screen import count, tell
from grosz.events import topics
from grosz.fleet import settings

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Source:
    inputs: tuple[Path, ...]
    data: Path | None
    days: tuple[date, ...]
    config: Path | None

    def ask(
        self,
        of_files: Callable[[DryRun, BillingDay], T],
        of_database: Callable[[reach.Snapshot], Awaitable[T]],
        *,
        needs_documents: bool = True,
        point: str | None = None,
    ) -> T:
        if not self.inputs:
            return reach.report(self.data, of_database)
        rules, days = options.rulebook(self.config), options.billing_days(self.days)
        run = loaded(self.inputs, point, rules, days[0])
        if rejected := sum(1 for event in run.output if event.topic == topics.REJECTED):
            tell(f"Left out: {count(rejected, 'bad message')}. `grosz preview` gives the reasons.")
        for day in days if needs_documents else ():
            run.bill(day)
        return of_files(run, BillingDay(rules, run.market_facts, days[-1]))


def files_or_database(command: Callable[..., None]) -> Callable[..., None]:
    """Adds INPUT and the options that go with it, and passes them on as `source`."""

    @click.argument("inputs", metavar="[INPUT]...", nargs=-1, type=click.Path(path_type=Path))
    @options.data
    @options.days
    @options.config
    @wraps(command)
    def with_source(
        inputs: tuple[Path, ...], data: Path | None, days: tuple[date, ...], config: Path | None, **rest: Any
    ) -> None:
        if inputs and _was_typed("data"):
            raise click.UsageError("Give INPUT or --data, not both.")
        if not inputs and (days or _was_typed("config")):
            raise click.UsageError("--as-of and --config go with INPUT. A database has its own day and rulebook.")
        if not (inputs or data or settings.setting("GROSZ_DATABASE_URL") or settings.standby_url()):
            raise click.UsageError("Give INPUT files, or --data DIR, or set GROSZ_DATABASE_URL.")
        command(source=Source(inputs, data, days, config), **rest)

    return with_source


def typed_id(text: str) -> str:
    """An argument's type. Bytes that are not text would fail deep in the database's driver."""
    if not text.strip() or any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise click.BadParameter("it is empty, or holds characters that no id has.")
    return text


def _was_typed(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE
