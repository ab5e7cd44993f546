"""One SMTP connection, kept open between messages, and the retrying over it."""

import asyncio
import logging
import ssl
from contextlib import suppress
from email.message import EmailMessage
from functools import partial
from pathlib import Path

import aiosmtplib

from grosz.documents.errors import MailUnavailable
from grosz.documents.mail.delivery import Delivery, MailPutOff
from grosz.documents.mail.replies import Reply, Suspect
from grosz.documents.mail.settings import MailSettings
from grosz.documents.mail.witnesses import Parcel, Witnesses
from grosz.errors import GroszError

log = logging.getLogger(__name__)


class _Interrupted(Exception):
    """The conversation broke off. It may go better next time."""


class _NotConnected(_Interrupted):
    """It broke off before any message was named."""


class SmtpRelay:
    def __init__(self, settings: MailSettings) -> None:
        self._settings = settings
        self._context = tls_context(settings.ca_file)
        self._client: aiosmtplib.SMTP | None = None
        self._turn = asyncio.Lock()
        self._witnesses = Witnesses()

    async def send(self, message: EmailMessage, *, kind: str, can_wait: bool) -> Delivery:
        parcel = Parcel(str(message["Message-ID"]), kind, _address(message, "From"), _address(message, "To"), can_wait)
        async with self._turn:
            try:
                return await self._settle(parcel, await self._send_with_retries(message, parcel))
            except MailPutOff:
                raise
            except BaseException:
                # Also when cancelled: the next message must not read this one's replies.
                self._drop()
                raise

    async def close(self) -> None:
        async with self._turn:
            if self._client is not None:
                with suppress(aiosmtplib.SMTPException, OSError):
                    await self._client.quit(timeout=2)
            self._drop()

    async def _send_with_retries(self, message: EmailMessage, parcel: Parcel) -> Delivery | Reply | _Interrupted:
        outcome = await self._attempt(message, parcel)
        for retry in range(self._settings.attempts - 1):
            if not _is_worth_a_pause(outcome, parcel):
                break
            log.warning("mail %s will be tried again: %s", parcel.id, outcome)
            await asyncio.sleep(self._settings.first_pause_seconds * 2**retry)
            outcome = await self._attempt(message, parcel)
        return outcome

    async def _settle(self, parcel: Parcel, outcome: Delivery | Reply | _Interrupted) -> Delivery:
        if isinstance(outcome, Delivery):
            return outcome
        if isinstance(outcome, _Interrupted):
            error = MailUnavailable if isinstance(outcome, _NotConnected) else MailPutOff
            raise self._unavailable(str(outcome), "Check that it is running and can be reached", error)
        if await self._is_its_own(parcel, outcome):
            persisted = "" if outcome.is_permanent else f" on the last of {self._settings.attempts} attempts"
            return Delivery("failed", f"{outcome}{persisted}")
        error = MailUnavailable if outcome.stops_all_mail else MailPutOff
        raise self._unavailable(str(outcome), "Check that the account may send this, from the sender's address", error)

    async def _is_its_own(self, parcel: Parcel, reply: Reply) -> bool:
        try:
            return await self._witnesses.single_out(parcel, reply, partial(self._ask, parcel.sender))
        except (aiosmtplib.SMTPException, OSError, _Interrupted):
            self._drop()
            return False

    async def _attempt(self, message: EmailMessage, parcel: Parcel) -> Delivery | Reply | _Interrupted:
        try:
            reply = await self._offer(message, parcel)
        except aiosmtplib.SMTPNotSupported:
            return Delivery("failed", "the address has letters outside ASCII, which the server does not take")
        except _Interrupted as trouble:
            self._drop()
            return trouble
        if reply is None:
            self._witnesses.saw_accepted(parcel)
            return Delivery("delivered")
        if reply.suspect is not Suspect.MAILBOX:
            self._drop()  # A limit may be the connection's, and mended rights may need a new login.
        return reply

    async def _offer(self, message: EmailMessage, parcel: Parcel) -> Reply | None:
        client = await self._connected()
        try:
            await client.send_message(message, sender=parcel.sender, recipients=[parcel.recipient])
        except aiosmtplib.SMTPRecipientsRefused as error:
            return Reply.of("recipient", error.recipients[0].code, error.recipients[0].message)
        except aiosmtplib.SMTPSenderRefused as error:
            return Reply.of("sender", error.code, error.message)
        except aiosmtplib.SMTPDataError as error:
            return Reply.of("message", error.code, error.message)
        except (aiosmtplib.SMTPResponseException, OSError) as error:
            raise _Interrupted(_cause(error)) from None
        return None

    async def _ask(self, sender: str, recipient: str) -> Reply | None:
        client = await self._connected()
        options, encoding = ([], "ascii") if recipient.isascii() else (["SMTPUTF8"], "utf-8")
        try:
            await client.mail(sender, options=options)
            await client.rcpt(recipient, encoding=encoding)
        except aiosmtplib.SMTPRecipientRefused as error:
            return Reply.of("recipient", error.code, error.message)
        finally:
            self._drop()
        return None

    async def _connected(self) -> aiosmtplib.SMTP:
        if self._client is None or not self._client.is_connected:
            self._drop()
            self._client = _client(self._settings, self._context)
            try:
                await self._client.connect()
                # Here, and not with the first message, so that a refused greeting is not blamed on it.
                if self._client.is_ehlo_or_helo_needed:
                    await self._client.ehlo()
            except (aiosmtplib.SMTPException, OSError, ValueError) as error:
                raise self._connection_trouble(error) from None
        return self._client

    def _connection_trouble(self, error: Exception) -> Exception:
        """A bad password or certificate is not tried again at once: it would only get the account locked."""
        tls = next((each for each in (error, error.__cause__) if isinstance(each, ssl.SSLError)), None)
        if isinstance(tls, ssl.SSLCertVerificationError):
            cause = f"its certificate is not trusted ({tls.verify_message})"
            return self._unavailable(cause, "Check the host's name, or set GROSZ_SMTP_CA_FILE")
        if tls is not None:
            return self._unavailable(f"TLS failed ({tls.reason})", "Check GROSZ_SMTP_TLS and the port")
        if isinstance(error, aiosmtplib.SMTPAuthenticationError) and error.code >= 500:
            return self._unavailable(f"it refused the login ({error.code})", "Check the user and the password")
        if isinstance(error, aiosmtplib.SMTPResponseException | OSError):
            return _NotConnected(_cause(error))
        return self._unavailable("it does not offer the STARTTLS or login asked for", "Check the GROSZ_SMTP settings")

    def _unavailable(self, cause: str, remedy: str, error: type[MailUnavailable] = MailUnavailable) -> MailUnavailable:
        return error(f"cannot send mail through {self._settings.host}:{self._settings.port}: {cause}. {remedy}.")

    def _drop(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = None


def _is_worth_a_pause(outcome: Delivery | Reply | _Interrupted, parcel: Parcel) -> bool:
    """Other mail is held up meanwhile, so a deferred mail that can wait does so elsewhere."""
    if isinstance(outcome, Reply):
        return not outcome.is_permanent and (not parcel.can_wait or outcome.is_of_a_full_mailbox)
    return isinstance(outcome, _Interrupted)


def _client(settings: MailSettings, context: ssl.SSLContext) -> aiosmtplib.SMTP:
    return aiosmtplib.SMTP(
        hostname=settings.host,
        port=settings.port,
        username=settings.user,
        password=settings.password,
        use_tls=settings.tls == "implicit",
        start_tls=settings.tls == "starttls",
        tls_context=context,
        timeout=settings.timeout_seconds,
    )


def tls_context(ca_file: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise GroszError(f"cannot use GROSZ_SMTP_CA_FILE ({ca_file}): {cause}") from None


def _address(message: EmailMessage, header: str) -> str:
    return str(message[header].addresses[0].addr_spec)


def _cause(error: Exception) -> str:
    if isinstance(error, aiosmtplib.SMTPResponseException):
        return f"the server answered {error.code}"
    if isinstance(error, TimeoutError):
        return "the server did not answer in time"
    return "no connection could be made" if isinstance(error, aiosmtplib.SMTPConnectError) else "the connection broke"
