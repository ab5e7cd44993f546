"""What becomes of a mail, and the input events that report it where a price depends on it."""

from datetime import date, datetime
from typing import Literal

from pydantic_core import to_json

from grosz.dates import WARSAW
from grosz.documents.mail.bounces import Bounce
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.events.envelope import VOIDED
from grosz.events.invoices import Invoice
from grosz.events.notices import Notice, OfferChangeNotice, PriceNotice
from grosz.events.output import Outgoing, Payload, Published
from grosz.store.database import Connection
from grosz.store.issued import mailings
from grosz.store.issued.mailings import MailStatus
from grosz.store.queues import outbox, waiting_mail

SOURCE = "grosz/mailer"
_REPORTED = (PriceNotice, OfferChangeNotice)


async def set_aside(db: Connection, event: Published[Payload], body: bytes, reason: str) -> None:
    await mailings.wait(db, event.id, reason)
    await waiting_mail.add(db, event.id, body, news=_news(event.data))


async def conclude(
    db: Connection, event: Published[Payload], status: MailStatus, reason: str | None, today: date
) -> None:
    serial = await mailings.end(db, event.id, status, reason)
    if status == "delivered" and (news := _news(event.data)):
        for id in await waiting_mail.remove_older(db, news, than=event.id):
            await mailings.end(db, id, "dropped", "a revised notice was delivered")
    await waiting_mail.remove(db, event.id)
    if status in ("delivered", "failed") and isinstance(notice := event.data, _REPORTED):
        about = {"month": str(notice.month)} if isinstance(notice, PriceNotice) else {"effective": notice.effective}
        data = {**about, "notification": event.id, **({"reason": reason[:500]} if reason else {})}
        await _report(db, notice, f"notice.{status}", _report_id(event.id, serial), data, today)


async def take_bounce(db: Connection, bounce: Bounce, today: date) -> Literal["failed", "known", "foreign"]:
    """Only a mail that we handed to a server can come back, and only from its recipient."""
    mailing = await mailings.lock(db, bounce.event_id)
    if not (mailing and mailing.body and _answers(bounce, event := read_published(mailing.body))):
        return "foreign"
    if not await mailings.is_new_bounce(db, bounce.digest) or mailing.status != "delivered":
        return "known"
    if isinstance(event.data, _REPORTED):
        # A delivery in time outweighs any failure, so the one that we reported is taken back.
        delivery = _report_id(event.id, mailing.reports)
        void = {"source": SOURCE, "id": delivery, "by": SOURCE, "reason": bounce.reason}
        await _report(db, event.data, VOIDED, f"{delivery}/void", void, today)
    await conclude(db, event, "failed", bounce.reason, today)
    return "failed"


def _answers(bounce: Bounce, event: Published[Payload]) -> bool:
    data = event.data
    if not isinstance(data, Invoice | Notice):
        return False
    recipient = data.customer.email if isinstance(data, Invoice) else data.recipient.email
    return bounce.is_of_mail(seller=data.seller.email, recipient=recipient)


def _news(data: Payload) -> str | None:
    """A month's first price must not reach the customer after its revision."""
    return f"{data.contract} {data.month}" if isinstance(data, PriceNotice) else None


def _report_id(id: str, serial: int) -> str:
    return id if serial == 1 else f"{id}/{serial}"


async def _report(db: Connection, notice: Notice, type: str, id: str, data: object, today: date) -> None:
    time = datetime.combine(today, datetime.now(WARSAW).time(), WARSAW)
    event = {"specversion": "1.0", "source": SOURCE, "id": id, "type": type, "subject": notice.contract, "time": time}
    await outbox.queue(db, [Outgoing(topics.CONTRACTS, notice.contract, id, to_json(event | {"data": data}))])
