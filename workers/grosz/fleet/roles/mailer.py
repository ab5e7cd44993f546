"""The mailer role: e-mails notices and invoices, tries again what had to wait, and reads what comes back."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from email.message import EmailMessage
from typing import Any, TypeVar

from grosz.documents import Delivery, MailSettings, MailUnavailable, Postman
from grosz.documents.mail.bounces import Bounce, bounces_in
from grosz.documents.mail.delivery import MailPutOff
from grosz.documents.mail.inboxes import Inbox, inbox_from_environment
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.events.ksef import KsefStamp
from grosz.events.output import Payload, Published
from grosz.fleet.context import Fleet, Stopping, together
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.read_back import own_event
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.settings import patience_seconds, whole_number
from grosz.fleet.steps import mail_fates
from grosz.fleet.steps.blame import is_ours_to_mend
from grosz.fleet.steps.ksef.handover import handovers, stamp_of
from grosz.store.database import Connection
from grosz.store.issued import mailings
from grosz.store.queues import waiting_mail

T = TypeVar("T")
ROLE = "mailer"
# After so many refusals in a row, the server is offered one mail a second. Many more could get the account closed.
_REFUSALS_AT_FULL_SPEED = 10
_UNWORDABLE = Delivery("failed", "not composed")


async def run(fleet: Fleet) -> None:
    settings = MailSettings.from_environment()
    postman, inbox = Postman(settings), inbox_from_environment(settings)
    mailer, seconds = Mailer(fleet, postman), whole_number("GROSZ_MAIL_BOUNCES_SECONDS", 60)
    agent = Agent(fleet, ROLE, [topics.INVOICES, topics.NOTIFICATIONS], mailer.mail_all, batch_size=20)
    bounces = [fleet.duty(ROLE).repeat(BounceReader(fleet, inbox).read, rest_seconds=seconds)] if inbox else []
    try:
        await together(agent.run(), mailer.keep_trying(), *bounces)
    finally:
        await postman.close()


class Mailer:
    def __init__(self, fleet: Fleet, postman: Postman) -> None:
        self._fleet = fleet
        self._postman = postman
        self._trouble: MailUnavailable | None = None
        """While the server seems to take no mail at all. New mail then joins the queue untried."""
        self._refusals = 0

    async def mail_all(self, batch: Batch) -> None:
        received = [(message, event) for message in batch.messages if (event := own_event(message))]
        async with self._fleet.transaction() as db:
            due = [each for each in await handovers(db, received) if each.is_first]
            handled = await mailings.handled(db, [each.event.id for each in due])
        for each in due:
            if self._fleet.stopping.is_set():
                raise Stopping
            if each.event.id not in handled:
                await self._mail(each.event, each.body, each.ksef)

    async def keep_trying(self) -> None:
        duty = self._fleet.duty(ROLE)
        await duty.until_done(self.hurry)
        await duty.repeat(self.try_next, rest_seconds=1)

    async def hurry(self) -> None:
        """A restart often brings the mended settings."""
        async with self._fleet.transaction() as db:
            await waiting_mail.hurry(db)

    async def _mail(self, event: Published[Payload], body: bytes, ksef: KsefStamp | None) -> None:
        if (message := await self._compose(event, ksef)) is None:
            return
        async with self._fleet.transaction() as db:
            number = event.data.number if isinstance(event.data, Invoice) else None
            if not await mailings.begin(db, event.id, document=number):
                return
            if self._trouble:
                await mail_fates.set_aside(db, event, body, str(self._trouble))
                return
            outcome = await self._offer(db, event, body, message)
        _count(outcome)

    async def try_next(self) -> bool:
        async with self._fleet.transaction() as db:
            if (body := await waiting_mail.claim(db)) is None:
                self._trouble = None
                return False
            event = read_published(body)
            ksef = await stamp_of(db, event)
            if (message := await _with_signs_of_life(db, self._compose(event, ksef))) is None:
                await mail_fates.conclude(db, event, "dropped", "its date has passed", self._fleet.today)
                return True
            outcome = await self._offer(db, event, body, message)
        _count(outcome)
        if isinstance(outcome, MailUnavailable) and not isinstance(outcome, MailPutOff):
            raise outcome  # The role is not ready, and its duty backs off.
        return self._trouble is None

    async def _compose(self, event: Published[Payload], ksef: KsefStamp | None) -> EmailMessage | Delivery | None:
        try:
            return await asyncio.to_thread(self._postman.compose, event, today=self._fleet.today, ksef=ksef)
        except Exception as error:
            if is_ours_to_mend(error):
                raise
            logs.warning("mail not composed", None, kind=type(error).__name__, id=event.id)
            return _UNWORDABLE

    async def _offer(
        self, db: Connection, event: Published[Payload], body: bytes, message: EmailMessage | Delivery
    ) -> Delivery | MailUnavailable:
        try:
            if isinstance(message, EmailMessage):
                message = await _with_signs_of_life(db, self._postman.deliver(message, kind=event.type, can_wait=True))
        except MailUnavailable as trouble:
            self._note(trouble, event.id)
            await mail_fates.set_aside(db, event, body, str(trouble))
            await waiting_mail.put_off(db, event.id, pause=isinstance(trouble, MailPutOff))
            return trouble
        self._trouble, self._refusals = None, 0
        await mail_fates.conclude(db, event, message.status, message.reason, self._fleet.today)
        return message

    def _note(self, trouble: MailUnavailable, id: str) -> None:
        self._refusals += 1
        is_general = self._refusals >= _REFUSALS_AT_FULL_SPEED or not isinstance(trouble, MailPutOff)
        self._trouble = trouble if is_general else None
        logs.warning("mail waits", trouble, id=id)


async def _with_signs_of_life(db: Connection, work: Coroutine[Any, Any, T]) -> T:
    """Mail servers can be slow, and PostgreSQL ends a transaction that it hears nothing of."""
    working = asyncio.create_task(work)
    try:
        with suppress(Exception):  # A mail on its way is finished. The next statement then fails in the same way.
            while not (await asyncio.wait([working], timeout=patience_seconds() / 3))[0]:
                await db.execute("SELECT")
        return await working
    finally:
        working.cancel()


def _count(outcome: Delivery | MailUnavailable) -> None:
    if isinstance(outcome, Delivery):
        metrics.MAILS.labels(outcome.status).inc()


class BounceReader:
    def __init__(self, fleet: Fleet, inbox: Inbox) -> None:
        self._fleet = fleet
        self._inbox = inbox
        self._fresh: list[Bounce] = []
        self._unplaced: list[Bounce] = []
        """A bounce can overtake the commit of its delivery, so one of unknown mail gets a second look."""

    async def read(self) -> bool:
        await asyncio.to_thread(self._fetch)
        for bounce in self._unplaced:
            await self._take(bounce)
        self._unplaced = [bounce for bounce in self._fresh if not await self._take(bounce)]
        self._fresh = []
        return False

    def _fetch(self) -> None:
        """Kept as they come, since the inbox gives each once, and may break off."""
        for raw in self._inbox.unread():
            self._fresh += bounces_in(raw)
            if self._fleet.stopping.is_set():
                raise Stopping

    async def _take(self, bounce: Bounce) -> bool:
        async with self._fleet.transaction() as db:
            result = await mail_fates.take_bounce(db, bounce, self._fleet.today)
        if result == "failed":
            metrics.BOUNCES.inc()
        return result != "foreign"
