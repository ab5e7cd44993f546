"""A mail server on loopback that refuses when told to, and the bounces that one would send."""

import asyncio
from contextlib import asynccontextmanager
from email import message_from_bytes, policy

from aiosmtpd.smtp import SMTP

from grosz.local.ports import HOST

HANG_UP = object()
ACCOUNT_FAULTS = (
    ("MAIL", "553 Not your address"),
    ("MAIL", "530 5.7.0 Authentication required"),
    ("RCPT", "554 5.7.1 Relay access denied"),
    ("RCPT", "550 5.1.1 Relay access denied"),
    ("RCPT", "550 5.1.1 User unknown"),
    ("RCPT", "550 Denied"),
    ("RCPT", "450 Not now"),
    ("DATA", "554 5.2.252 SendAsDenied"),
    ("DATA", "550 5.7.60 SMTP; Client does not have permissions to send as this sender"),
    ("DATA", "554 Message rejected: Email address is not verified"),
    ("DATA", "554 5.2.2 Mailbox full"),
    ("DATA", "554 5.6.0 Refused"),
    ("DATA", "554 Konto zablokowane"),
    ("DATA", "451 4.7.1 Try again later"),
    ("DATA", "451 4.3.0 Disk full"),
    ("DATA", HANG_UP),
)
"""Each is the seller's own where every mail gets it, whatever it seems to say."""


class MailServer:
    """Gives the replies queued for a command, then those that stand for it, and otherwise accepts."""

    def __init__(self):
        self.replies = {"MAIL": [], "RCPT": [], "DATA": []}
        self.standing = {}
        """By command, or by command and recipient."""
        self.offered, self.accepted, self.sessions, self.refusals = [], [], [], 0

    @asynccontextmanager
    async def listening(self, *, ssl=None, **options):
        serve = lambda: SMTP(self, hostname="test", **options)  # noqa: E731
        listener = await asyncio.get_running_loop().create_server(serve, HOST, 0, ssl=ssl)
        try:
            yield listener.sockets[0].getsockname()[1]
        finally:
            listener.close()

    def _refusal(self, smtp, command, recipient=None):
        queued = self.replies[command]
        reply = queued.pop(0) if queued else self.standing.get(command) or self.standing.get((command, recipient))
        self.refusals += reply is not None
        if reply is HANG_UP:
            smtp.transport.abort()
            return "421 Gone"
        return reply

    async def handle_MAIL(self, smtp, session, envelope, address, options):
        if not (refusal := self._refusal(smtp, "MAIL")):
            envelope.mail_from = address
        return refusal or "250 OK"

    async def handle_RCPT(self, smtp, session, envelope, address, options):
        if not (refusal := self._refusal(smtp, "RCPT", address)):
            envelope.rcpt_tos.append(address)
        return refusal or "250 OK"

    async def handle_DATA(self, smtp, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.offered.append(message["Message-ID"])
        if not (refusal := self._refusal(smtp, "DATA", envelope.rcpt_tos[0])):
            self.accepted.append((envelope.rcpt_tos, message))
            self.sessions.append(session)
        return refusal or "250 OK"


def bounce_of(message_id, recipient, *, action="failed", status="5.1.1", returned="text/rfc822-headers", serial=1):
    original = f"Content-Type: {returned}\n\nSubject: Cena\nMessage-ID:\n {message_id}\n\n--cut" if returned else ""
    return f"""From: MAILER-DAEMON@mx.example.net
Message-ID: <bounce-{serial}@mx.example.net>
{"X-Returned: yes" if returned else f"In-Reply-To: {message_id}"}
Content-Type: multipart/report; report-type=delivery-status; boundary=cut

--cut
Content-Type: text/plain

It could not be delivered.
--cut
Content-Type: message/delivery-status

Reporting-MTA: dns; mx.example.net

Final-Recipient: rfc822; {recipient}
Action: {action}
Status: {status}
Diagnostic-Code: smtp; 550 <{recipient}> is unknown

--cut{f"{chr(10)}{original}" if returned else ""}--
""".encode()
