"""One SMTP connection, kept open between messages, and the retrying over it."""

import asyncio
import logging
import ssl
from contextlib import suppress
from email.message import EmailMessage

import aiosmtplib

from grosz.documents.errors import MailUnavailable
from grosz.documents.mail.delivery import Delivery
from grosz.documents.mail.replies import Reply, Verdict
from grosz.documents.mail.settings import MailSettings
from grosz.errors import GroszError

log = logging.getLogger(__name__)


class _Interrupted(Exception):
    """The conversation broke off. It may go better next time."""


class Relay:
    def __init__(self, settings: MailSettings) -> None:
        self._settings = settings
        self._context = _tls_context(settings)
        self._client: aiosmtplib.SMTP | None = None
        self._turn = asyncio.Lock()

    async def send(self, message: EmailMessage) -> Delivery:
        async with self._turn:
            try:
                return await self._send_with_retries(message)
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

    async def _send_with_retries(self, message: EmailMessage) -> Delivery:
        outcome = await self._attempt(message)
        for retry in range(self._settings.attempts - 1):
            if isinstance(outcome, Delivery):
                break
            log.warning("mail %s will be tried again: %s", message["Message-ID"], outcome)
            await asyncio.sleep(self._settings.first_pause_seconds * 2**retry)
            outcome = await self._attempt(message)
        if isinstance(outcome, Delivery):
            return outcome
        if isinstance(outcome, Reply) and outcome.verdict is Verdict.DEFERRED and await self._alone(outcome, message):
            return Delivery("failed", f"{outcome} on the last of {self._settings.attempts} attempts")
        raise self._unavailable(str(outcome), "Check that it is running and can be reached")

    async def _attempt(self, message: EmailMessage) -> Delivery | Reply | _Interrupted:
        """The end of the matter, or the trouble that another attempt may get past."""
        try:
            reply = await self._offer(message)
        except aiosmtplib.SMTPNotSupported:
            return Delivery("failed", "the address has letters outside ASCII, which the server does not take")
        except _Interrupted as trouble:
            self._drop()
            return trouble
        if reply is None:
            return Delivery("delivered")
        if reply.verdict is Verdict.NOT_ALLOWED:
            raise self._unavailable(str(reply), "Check the login, and that it may send from the sender's address")
        if reply.verdict is Verdict.SERVER_BUSY:
            self._drop()
        return Delivery("failed", str(reply)) if reply.verdict is Verdict.REFUSED else reply

    async def _offer(self, message: EmailMessage) -> Reply | None:
        client = await self._connected()
        try:
            await client.send_message(message, sender=_address(message, "From"), recipients=[_address(message, "To")])
        except aiosmtplib.SMTPRecipientsRefused as error:
            return Reply.of("recipient", error.recipients[0].code, error.recipients[0].message)
        except aiosmtplib.SMTPSenderRefused as error:
            return Reply.of("sender", error.code, error.message)
        except aiosmtplib.SMTPDataError as error:
            return Reply.of("message", error.code, error.message)
        except (aiosmtplib.SMTPResponseException, OSError) as error:
            raise _Interrupted(_cause(error)) from None
        return None

    async def _alone(self, deferral: Reply, message: EmailMessage) -> bool:
        """Whether only this message is put off. If in doubt, names the sender as a recipient, and sends nothing."""
        sender = _address(message, "From")
        if deferral.is_about_the_mailbox or sender == _address(message, "To"):
            return True
        try:
            client = await self._connected()
            await client.mail(sender)
            await client.rcpt(sender)
        except aiosmtplib.SMTPRecipientRefused as error:
            return error.code >= 500
        except (aiosmtplib.SMTPException, OSError, _Interrupted):
            return False
        finally:
            self._drop()
        return True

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
            return _Interrupted(_cause(error))
        return self._unavailable("it does not offer the STARTTLS or login asked for", "Check the GROSZ_SMTP settings")

    def _unavailable(self, cause: str, remedy: str) -> MailUnavailable:
        return MailUnavailable(
            f"cannot send mail through {self._settings.host}:{self._settings.port}: {cause}. {remedy}."
        )

    def _drop(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = None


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


def _tls_context(settings: MailSettings) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise GroszError(f"cannot use GROSZ_SMTP_CA_FILE ({settings.ca_file}): {cause}") from None


def _address(message: EmailMessage, header: str) -> str:
    return str(message[header].addresses[0].addr_spec)


def _cause(error: Exception) -> str:
    if isinstance(error, aiosmtplib.SMTPResponseException):
        return f"the server answered {error.code}"
    if isinstance(error, TimeoutError):
        return "the server did not answer in time"
    return "no connection could be made" if isinstance(error, aiosmtplib.SMTPConnectError) else "the connection broke"
