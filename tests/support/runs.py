"""A dry run that takes built events, and gives its output in forms that are short to assert on."""

import json
from functools import cache

from grosz.billing.dry_run import DryRun
from grosz.billing.messages import Arrival
from grosz.dates import ALWAYS
from grosz.events import topics
from grosz.tariffs.loader import load_rulebook
from tests.support.builders import day, encoded

shipped = cache(load_rulebook)


def rules_with(**settings):
    rules = shipped()
    return type(rules).model_validate({**rules.model_dump(), "settings": rules.settings.model_dump() | settings})


class Billing(DryRun):
    def __init__(self, rules=None):
        super().__init__(rules or shipped())

    def send(self, *messages):
        """Events, or lists of them."""
        flat = (each for message in messages for each in (message if isinstance(message, list) else [message]))
        self.take((Arrival(topics.READINGS, 0, n, encoded(each), ()) for n, each in enumerate(flat)), ALWAYS)
        return self

    def on(self, *days):
        for each in days:
            self.bill(day(each))
        assert not self.faults, self.faults
        return self

    def said(self, type, **fields):
        """The data of the output events of a type that have these fields, as JSON has them."""
        events = (json.loads(event.body) for event in self.output)
        return [event["data"] for event in events if event["type"] == type and fields.items() <= event["data"].items()]

    @property
    def rejected(self):
        return [data["reason"] for data in self.said("message.rejected")]

    @property
    def held(self):
        return [hold.code for hold in self.holds.values()]

    @property
    def periods(self):
        """Each document's first day, last day and kWh, in the order of issue."""
        return [(str(document.first), str(document.last), document.use.kwh) for document in self.documents]

    @property
    def nets(self):
        return [str(document.net) for document in self.documents]

    def lines(self, code, *fields):
        """These fields, as text, of every document's lines with this code."""
        lines = (line for document in self.documents for line in document.lines if line.code == code)
        rows = [tuple(str(getattr(line, field)) for field in fields) for line in lines]
        return [row[0] for row in rows] if len(fields) == 1 else rows


def given(*messages, rules=None):
    """A run that has accepted all of these events."""
    run = Billing(rules).send(*messages)
    assert not run.rejected, run.rejected
    return run
