"""Output events to render, from billing the example portfolio."""

import json
from datetime import date
from functools import cache
from pathlib import Path

from grosz.billing.dry_run import DryRun
from grosz.billing.messages import Arrival
from grosz.documents.samples import samples
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.events.output import outgoing
from grosz.tariffs.loader import load_rulebook

FOLDER = Path(__file__).parents[2] / "examples" / "portfolio"
DAY = date(2026, 5, 4)
AWKWARD_NAME = '=1+1 <b>"Żółć"</b>\r\nBcc: obcy@example.com'
AWKWARD_ON_ONE_LINE = '=1+1 <b>"Żółć"</b> Bcc: obcy@example.com'

REGISTER, HOURLY, EMPLOYEE, ON_PAPER, BUSINESS, GAS = (f"FV/2026/00000{serial}" for serial in range(1, 7))
CORRECTION = "FK/2026/000001"


@cache
def output(*, name=None, days=(DAY, date(2026, 5, 20))):
    """With `name`, every customer signs under it."""
    run = DryRun(load_rulebook())
    run.take((Arrival(topics.CONTRACTS, 0, 0, line, ()) for line in _input(name)), days[0])
    for day in days:
        run.bill(day)
    assert not run.holds
    return tuple(read_published(event.body) for event in run.output)


def _input(name):
    for path in sorted(FOLDER.iterdir()):
        for event in map(json.loads, path.read_bytes().splitlines()):
            if name and event["type"] == "contract.signed":
                event["data"]["customer"]["name"] = name
            yield json.dumps(event).encode()


def issued(**billing):
    return {event.data.number: event for event in output(**billing) if isinstance(event.data, Invoice)}


def document(number=REGISTER, /, **changes):
    return changed(issued()[number].data, **changes)


def notice(kind, /, **changes):
    return changed(next(data for data in samples() if data.type == f"notice.{kind}"), **changes)


def changed(model, **changes):
    """A dict changes those fields of a nested model."""
    nested = {key: changed(getattr(model, key), **value) for key, value in changes.items() if isinstance(value, dict)}
    return model.model_copy(update=changes | nested)


def encoded(data, id="event-1"):
    return outgoing(data, id=id, subject="subject", day=DAY).body


def published(data, id="event-1"):
    return read_published(encoded(data, id))
