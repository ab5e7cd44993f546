"""`grosz preview`: the dry run."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

import click

from grosz.billing.dry_run import DryRun
from grosz.billing.messages import Arrival
from grosz.cli import options, results, screen
from grosz.events import topics
from grosz.fleet.kafka.routing import Record, addressed
from grosz.fleet.run.results import Results
from grosz.imports import read_inputs
from grosz.tariffs.rulebook import Rulebook


@click.command()
@options.inputs
@options.days
@options.out
@options.printing
@options.point
@options.config
def preview(
    inputs: tuple[Path, ...],
    days: tuple[date, ...],
    out: Path | None,
    printing: bool,
    point: str | None,
    config: Path | None,
) -> None:
    """Bill files in memory, with no services and nothing stored.

    It gives the same documents as `run`. INPUT is a file or a folder: events as JSON Lines, tables or exports.
    """
    rules, billing_days = options.rulebook(config), options.billing_days(days)
    results.prepare(out, printing=printing)
    with screen.progress() as say:
        say("Reading the input")
        run = loaded(inputs, point, rules, billing_days[0])
        for day in billing_days:
            say(f"Billing as of {day}")
            run.bill(day)
        outcome = _results(run)
        if out:
            results.write(outcome, out)
        if out and printing:
            results.print_documents(outcome, out, say)
    results.finish(outcome, rules, out, printing=printing)


def loaded(inputs: Sequence[Path], point: str | None, rules: Rulebook, day: date) -> DryRun:
    """A dry run that has taken in these files."""
    run = DryRun(rules)
    run.take(_deliveries(addressed(read_inputs(inputs, point=point, remark=screen.tell))), day)
    return run


def _deliveries(records: Iterable[Record]) -> Iterator[Arrival]:
    for offset, (topic, _, value, headers) in enumerate(records):
        yield Arrival(topic, 0, offset, value, headers)


def _results(run: DryRun) -> Results:
    events = {topic: [event.body for event in run.output if event.topic == topic] for topic in topics.OUTPUTS}
    waiting = {contract: count for contract, count in sorted(run.waiting.items()) if count}
    return Results(events, run.holds, waiting, len(events[topics.REJECTED]), len(run.bank.waiting))
