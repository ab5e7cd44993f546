"""`grosz send`: feeds files to a running fleet."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from grosz.cli import options, reach
from grosz.cli.screen import count, show, tell
from grosz.dates import today
from grosz.fleet.kafka.routing import addressed
from grosz.imports import Message, read_inputs
from grosz.store.incoming.misdated import GRACE

PROBLEMS_SHOWN = 20
_DATED = re.compile(rb'"time"\s*:\s*"([0-9]{4}-[0-9]{2}-[0-9]{2})')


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
    if tally["ahead"]:
        tell(f"Dated over two days ahead: {count(tally['ahead'], 'message')}. Each counts only from its own day.")
    unread = f", of which {tally['problems']:,} could not be read and will be rejected" if tally["problems"] else ""
    show(f"Sent {count(tally['messages'], 'message')}{unread}.")
    click.get_current_context().exit(1 if unread else 0)


def _tallied(messages: Iterable[Message], tally: Counter[str]) -> Iterator[Message]:
    limit = (today() + GRACE).isoformat().encode()
    for message in messages:
        tally["messages"] += 1
        if message.problem:
            tally["problems"] += 1
            if tally["problems"] <= PROBLEMS_SHOWN:
                tell(message.problem)
        elif (dated := _DATED.search(message.value)) and dated[1] > limit:
            tally["ahead"] += 1
            if tally["ahead"] <= PROBLEMS_SHOWN:
                tell(f"{message.origin}: it is dated {dated[1].decode()}. Is that right?")
        yield message
