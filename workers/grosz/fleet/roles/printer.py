"""The printer role: a PDF and an FA(3) file for each document, and a letter for each notice on paper.

It is also the model for a consumer of your own. Delivery is at least once, so handling an event again must do
no harm: here, it writes the same bytes to the same name.
"""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from grosz import documents
from grosz.billing.messages import Arrival
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.settings import setting
from grosz.fleet.steps.blame import is_ours_to_mend
from grosz.fleet.steps.ksef.handover import Handover, Received, handovers
from grosz.store.ksef import queue

ROLE = "printer"


async def run(fleet: Fleet) -> None:
    folder = Path(setting("GROSZ_PRINT_DIR") or "printed")
    templates = documents.Templates(documents.MailSettings.from_environment().templates)

    async def print_all(batch: Batch) -> None:
        received = list(_readable(batch.messages))
        async with fleet.transaction() as db:
            due = await handovers(db, received)
            xml = await queue.xml_of(db, [each.ksef.number for each in due if each.ksef])
        for each in due:
            await asyncio.to_thread(_print, each, xml, folder, templates)

    await Agent(fleet, ROLE, [topics.INVOICES, topics.NOTIFICATIONS], print_all, batch_size=20).run()


def _readable(messages: Sequence[Arrival]) -> Iterator[Received]:
    for message in messages:
        try:
            yield message, read_published(message.value)
        except (ValueError, RecursionError) as error:
            _pass_over(message, error)


def _print(due: Handover, xml: Mapping[str, bytes], folder: Path, templates: "documents.Templates") -> None:
    """A full disk is raised, and so waited out. An event that can never be printed must not stop the others."""
    try:
        sent = xml.get(due.ksef.number) if due.ksef else None
        if documents.print_to(folder, due.event, templates=templates, ksef=due.ksef, xml=sent):
            metrics.PRINTED.labels("printed").inc()
    except Exception as error:
        if is_ours_to_mend(error):
            raise
        _pass_over(due.cause, error)


def _pass_over(message: Arrival, error: Exception) -> None:
    metrics.PRINTED.labels("failed").inc()
    place = {"topic": message.topic, "partition": message.partition, "offset": message.offset}
    logs.warning("not printed", None, kind=type(error).__name__, **place)
