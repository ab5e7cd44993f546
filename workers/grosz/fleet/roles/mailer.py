"""The mailer role: e-mails notices and invoices, and reports what became of each price notice."""

import asyncio
from datetime import date, datetime

from pydantic_core import to_json

from grosz import documents
from grosz.dates import WARSAW
from grosz.events import topics
from grosz.events.notices import PriceNotice
from grosz.events.output import Outgoing, Payload, Published
from grosz.fleet.context import Fleet, Stopping
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.read_back import own_event
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.roles.printer import is_ours_to_mend
from grosz.store.issued import mailings
from grosz.store.queues import outbox

ROLE = "mailer"
SOURCE = "grosz/mailer"


async def run(fleet: Fleet) -> None:
    postman = documents.Postman(documents.MailSettings.from_environment())
    try:
        mail = _Mailer(fleet, postman).mail_all
        await Agent(fleet, ROLE, [topics.INVOICES, topics.NOTIFICATIONS], mail, batch_size=20).run()
    finally:
        await postman.close()


class _Mailer:
    def __init__(self, fleet: Fleet, postman: "documents.Postman") -> None:
        self._fleet = fleet
        self._postman = postman

    async def mail_all(self, batch: Batch) -> None:
        events = [event for message in batch.messages if (event := own_event(message))]
        async with self._fleet.pool.acquire() as db:
            handled = await mailings.handled(db, [event.id for event in events])
        for event in events:
            if self._fleet.stopping.is_set():
                raise Stopping
            if event.id not in handled:
                await self._mail(event)

    async def _mail(self, event: Published[Payload]) -> None:
        try:
            message = await asyncio.to_thread(self._postman.compose, event, today=self._fleet.today)
            if message is None:
                return
        except Exception as error:
            if is_ours_to_mend(error):
                raise
            logs.warning("mail not composed", None, kind=type(error).__name__, id=event.id)
            message = None
        async with self._fleet.transaction() as db:
            if not await mailings.begin(db, event.id):
                return
            await db.execute("SET LOCAL idle_in_transaction_session_timeout = '10min'")  # Mail servers can be slow.
            ended = await self._postman.deliver(message) if message else documents.Delivery("failed", "not composed")
            await mailings.end(db, event.id, ended.status, ended.reason)
            if isinstance(event.data, PriceNotice) and ended.status != "written":
                await outbox.queue(db, [_report(event.id, event.data, ended, self._fleet.today)])
        metrics.MAILS.labels(ended.status).inc()


def _report(id: str, notice: PriceNotice, ended: "documents.Delivery", today: date) -> Outgoing:
    """An input event: the missed-notice rule is judged by it."""
    reason = {"reason": ended.reason[:500]} if ended.reason else {}
    event = {
        "specversion": "1.0",
        "source": SOURCE,
        "id": id,
        "type": f"notice.{ended.status}",
        "subject": notice.contract,
        "time": datetime.combine(today, datetime.now(WARSAW).time(), WARSAW),
        "data": {"month": str(notice.month), "notification": id, **reason},
    }
    return Outgoing(topics.CONTRACTS, notice.contract, id, to_json(event))
