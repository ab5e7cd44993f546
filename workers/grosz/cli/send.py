"""`grosz send`: feeds files to a running fleet."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from grosz.cli import options, reach
from grosz.cli.screen import count, show, tell
from grosz.fleet.kafka.routing import addressed
from grosz.imports import Message, read_inputs

PROBLEMS_SHOWN = 20


@click.command()
@options.inputs
@options.point
@options.data
def send(inputs: tuple[Path, ...], point: str | None, data: Path | None) -> None:
    """Send files to the input topics.

    The workers judge each message: see `grosz rejected`. A row that cannot be read at all is also named here.
    """
    tally: Counter[str] = Counter()
    reach.send(data, addressed(_tallied(read_inputs(inputs, point=point, remark=tell), tally)))
    unread = f", of which {tally['problems']:,} could not be read and will be rejected" if tally["problems"] else ""
    show(f"Sent {count(tally['messages'], 'message')}{unread}.")
    click.get_current_context().exit(1 if unread else 0)


def _tallied(messages: Iterable[Message], tally: Counter[str]) -> Iterator[Message]:
    for message in messages:
        tally["messages"] += 1
        if message.problem:
            tally["problems"] += 1
            if tally["problems"] <= PROBLEMS_SHOWN:
                tell(f"{message.origin}: {message.problem}")
        yield message
