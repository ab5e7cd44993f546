"""What a mailer needs: compose, deliver, close."""

import asyncio
from datetime import date, datetime
from email.message import EmailMessage
from email.policy import SMTP, SMTPUTF8

from grosz.dates import WARSAW
from grosz.documents.files import file_stem, write_file
from grosz.documents.mail.compose import compose
from grosz.documents.mail.delivery import Delivery
from grosz.documents.mail.settings import MailSettings
from grosz.documents.mail.smtp import SmtpRelay
from grosz.documents.wording import Templates
from grosz.events.ksef import KsefStamp
from grosz.events.output import Payload, Published


class Postman:
    """A broken template or CA file raises GroszError here. The server is first contacted by `deliver`."""

    def __init__(self, settings: MailSettings) -> None:
        self._settings = settings
        self._templates = Templates(settings.templates)
        self._relay = None if settings.host is None else SmtpRelay(settings)

    def compose(self, event: Published[Payload], *, today: date, ksef: KsefStamp | None = None) -> EmailMessage | None:
        """None where nothing is to be mailed: paper, other events, and a reminder whose date has passed."""
        return compose(event, today=today, templates=self._templates, sender=self._settings.sender, ksef=ksef)

    async def deliver(self, message: EmailMessage, *, kind: str = "", can_wait: bool = False) -> Delivery:
        """Raises MailUnavailable unless the message is shown to be at fault, beside other mail of its `kind`.

        With `can_wait`, the caller sets a MailPutOff aside and goes on, and so more proof is asked for a failure.
        """
        del message["Date"]
        message["Date"] = datetime.now(WARSAW)
        if self._relay is None:
            return await asyncio.to_thread(self._write, message)
        if message["To"] is None:
            return Delivery("failed", "the recipient has no valid e-mail address")
        return await self._relay.send(message, kind=kind, can_wait=can_wait)

    async def close(self) -> None:
        if self._relay is not None:
            await self._relay.close()

    def _write(self, message: EmailMessage) -> Delivery:
        name = str(message["Message-ID"]).strip("<>").rpartition("@")[0]
        path = self._settings.folder / f"{file_stem(name)}.eml"
        write_file(path, message.as_bytes(policy=SMTP if str(message["To"]).isascii() else SMTPUTF8))
        return Delivery("written", path=path)
