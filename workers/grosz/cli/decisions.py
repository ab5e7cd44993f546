"""A person's decision, sent as an event so that it is on record like any other fact."""

import json
from collections.abc import Callable
from datetime import datetime, time, timedelta
from pathlib import Path
from secrets import randbits
from time import time_ns
from typing import Any, TypeVar
from uuid import UUID

import click

from grosz.billing.messages import ORIGIN
from grosz.cli import reach
from grosz.cli.screen import paragraph
from grosz.dates import WARSAW
from grosz.errors import GroszError
from grosz.events.envelope import Event
from grosz.events.parse import Rejected, parse
from grosz.fleet.kafka.routing import Record, addressed
from grosz.imports import Message
from grosz.store.standing import state

F = TypeVar("F", bound=Callable[..., Any])
SOURCE = "grosz/staff"


def _not_blank(_: click.Context, __: click.Parameter, value: str) -> str:
    if not value.strip():
        raise click.BadParameter("it cannot be empty.")
    return value.strip()


def signed(command: F) -> F:
    by = click.option("--by", metavar="NAME", required=True, callback=_not_blank, help="Who decided.")
    reason = click.option("--reason", required=True, callback=_not_blank, help="Why.")
    return by(reason(command))


async def moment(snapshot: reach.Snapshot) -> datetime:
    """A time that counts on the fleet's billing day, which follows the calendar only once workers have run."""
    if (await state.read(snapshot.db)).is_live:
        return datetime.now(WARSAW)
    return datetime.combine(snapshot.today.date, time(23, 59, 59), WARSAW)


def after(at: datetime, earlier: Event | None) -> datetime:
    """So that a second decision replaces the first, though the fleet's clock has stood still."""
    return max(at, earlier.time + timedelta(microseconds=1)) if earlier else at


def record(type: str, subject: str, at: datetime, **data: object) -> Record:
    """Ids rise with the clock, so of two decisions with one `time` the later stands."""
    id = UUID(int=time_ns() << 64 | randbits(64))
    event = {"specversion": "1.0", "source": SOURCE, "id": str(id), "type": type, "subject": subject}
    return checked(json.dumps({**event, "time": at.isoformat(), "data": data}, default=str).encode())


def checked(value: bytes) -> Record:
    """A mistake is told to its author, and not to `billing.rejected`. No file is being sent, so none is stamped."""
    try:
        parse(value)
    except Rejected as rejected:
        raise GroszError(f"This cannot be sent: {rejected.reason}.") from None
    return next(addressed([Message(value, SOURCE, 0)]))._replace(headers=[(ORIGIN, SOURCE.encode())])


def send(data: Path | None, event: Record, at: datetime, *, done: str) -> None:
    is_running = data is None or reach.brokers_if_running(data)
    reach.send(data, [event])
    then = "The workers act on it next." if is_running else f"Now run: grosz run --data {data} --as-of {at.date()}"
    paragraph(f"{done} {then}")
