"""`grosz run`: the whole job, through Kafka and PostgreSQL."""

import asyncio
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import date
from importlib import import_module
from pathlib import Path

import click

from grosz.cli import options, reach, results, screen
from grosz.dates import today
from grosz.fleet.kafka.routing import Record, addressed
from grosz.fleet.run.results import Results
from grosz.fleet.settings import Services
from grosz.imports import read_inputs
from grosz.tariffs.rulebook import Rulebook

MOST_DAYS_AHEAD = 45


@click.command()
@click.argument("inputs", metavar="[INPUT]...", nargs=-1, type=click.Path(path_type=Path))
@options.days
@options.out
@options.printing
@options.kept_data
@options.point
@options.config
def run(
    inputs: tuple[Path, ...],
    days: tuple[date, ...],
    out: Path | None,
    printing: bool,
    data: Path | None,
    point: str | None,
    config: Path | None,
) -> None:
    """Bill files for real, through Kafka and PostgreSQL.

    It starts both on this machine, or with no --data uses those in GROSZ_KAFKA_BROKERS and GROSZ_DATABASE_URL.
    INPUT is a file or a folder: events as JSON Lines, tables or exports. With --data it may be left out.
    """
    if not inputs and data is None:
        raise click.UsageError("Missing argument 'INPUT...'.")
    rules = options.rulebook(config)
    records = addressed(read_inputs(inputs, point=point, remark=screen.tell)) if inputs else ()
    results.prepare(out, printing=printing)
    is_external = data is None and Services.are_named()
    if data or is_external:
        _confirm_a_far_day(options.billing_days(days)[-1])
    with screen.progress() as say:
        with ExitStack() as stack:
            # Faust is imported while the servers start.
            importing = stack.enter_context(ThreadPoolExecutor(1)).submit(import_module, "grosz.fleet.run.whole_run")
            services = Services.from_environment() if is_external else stack.enter_context(reach.embedded(data, say))
            importing.result()  # Two threads that import aiokafka at once can deadlock.
            outcome = asyncio.run(_bill(services, rules, records, options.billing_days(days), say, is_external))
        if out:
            results.write(outcome, out)
        if out and printing:
            results.print_documents(outcome, out, say)
    results.finish(outcome, rules, out, printing=printing)


def _confirm_a_far_day(day: date) -> None:
    """A database's billing day never goes back, so a mistyped year would spoil it."""
    if (ahead := (day - today()).days) <= MOST_DAYS_AHEAD:
        return
    warning = f"{day} is {ahead} days from today. Overdue data get estimated, and a kept database cannot go back."
    if sys.stdin.isatty() and sys.stderr.isatty():
        click.confirm(f"{warning} Go on?", abort=True, err=True)
    else:
        screen.tell(f"Warning: {warning}")


async def _bill(
    services: Services,
    rules: Rulebook,
    records: Iterable[Record],
    days: Sequence[date],
    say: screen.Say,
    is_external: bool,
) -> Results:
    from grosz.fleet import provision
    from grosz.fleet.monitoring import logs
    from grosz.fleet.run.whole_run import run_to_the_end

    logs.only_own_warnings()
    partitions = provision.PARTITIONS if is_external else provision.EMBEDDED_PARTITIONS
    await provision.set_up(services, rules, partitions=partitions, spare_live_fleet=is_external)
    return await run_to_the_end(services, rules, records, days, say)
