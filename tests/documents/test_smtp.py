"""Delivery through a real SMTP server on loopback."""

import asyncio
import socket
import ssl
from dataclasses import replace
from email import message_from_bytes, policy

import pytest
import trustme
from aiosmtpd.smtp import SMTP, AuthResult

from grosz.documents import Delivery, MailSettings, MailUnavailable, Postman, render_pdf
from tests.documents.portfolio import AWKWARD_NAME, DAY, document, notice, published

PASSWORD = "tajne-haslo-1"
CUSTOMER = "klient@example.com"
HANG_UP = object()


class Server:
    """Accepts mail, once it has given the replies queued for each command."""

    def __init__(self):
        self.replies = {"MAIL": [], "RCPT": [], "DATA": []}
        self.offered, self.accepted, self.sessions, self.logins = [], [], [], []

    def authenticate(self, smtp, session, envelope, mechanism, login):
        self.logins.append(mechanism)
        return AuthResult(success=(login.login, login.password) == (b"grosz", PASSWORD.encode()), handled=False)

    async def handle_MAIL(self, smtp, session, envelope, address, options):
        if self.replies["MAIL"]:
            return self.replies["MAIL"].pop(0)
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, smtp, session, envelope, address, options):
        if self.replies["RCPT"]:
            return self.replies["RCPT"].pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, smtp, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.offered.append(message["Message-ID"])
        reply = self.replies["DATA"].pop(0) if self.replies["DATA"] else "250 OK"
        if reply is HANG_UP:
            smtp.transport.abort()
            return "421 Gone"
        if reply == "250 OK":
            self.accepted.append((envelope.rcpt_tos, message))
            self.sessions.append(session)
        return reply


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    path = tmp_path_factory.mktemp("tls") / "ca.pem"
    authority.cert_pem.write_to_path(path)
    return context, path


@pytest.fixture
def server():
    return Server()


@pytest.fixture
async def connect(server, certificate):
    """Starts the server with the TLS that it `offers`, and returns a postman with these settings."""
    (context, ca_file), opened = certificate, []

    async def start(offers="starttls", **changes):
        starttls = {"tls_context": context, "require_starttls": True, "auth_required": True}
        options = starttls if offers == "starttls" else {"auth_require_tls": False}
        listener = await asyncio.get_running_loop().create_server(
            lambda: SMTP(server, hostname="test", authenticator=server.authenticate, **options),
            "127.0.0.1",
            0,
            ssl=context if offers == "implicit" else None,
        )
        port = listener.sockets[0].getsockname()[1]
        settings = MailSettings(
            host="127.0.0.1", port=port, user="grosz", password=PASSWORD, ca_file=ca_file, first_pause_seconds=0
        )
        opened.append((Postman(replace(settings, **changes)), listener))
        return opened[-1][0]

    yield start
    for postman, listener in opened:
        await postman.close()
        listener.close()


async def send(postman, data=None):
    return await postman.deliver(postman.compose(published(data or notice("price")), today=DAY))


async def test_an_invoice_arrives_with_its_pdf_over_starttls_and_a_login(server, connect):
    invoice = document(customer={"name": AWKWARD_NAME})
    assert await send(await connect(), invoice) == Delivery("delivered")
    [(recipients, message)], [session] = server.accepted, server.sessions
    assert session.ssl
    assert session.authenticated
    assert recipients == ["klient1@example.com"]
    assert message["Subject"] == "Faktura FV/2026/000001 za energię elektryczną"
    assert message["Date"].datetime.tzinfo
    assert [part.get_content() for part in message.iter_attachments()] == [render_pdf(invoice)]


async def test_implicit_tls_works_too(connect):
    assert await send(await connect("implicit", tls="implicit")) == Delivery("delivered")


async def test_messages_sent_at_once_share_one_connection(server, connect):
    postman = await connect()
    assert await asyncio.gather(*(send(postman) for _ in range(3))) == [Delivery("delivered")] * 3
    assert (len(server.accepted), len(server.logins)) == (3, 1)


async def test_a_wrong_password_stops_mail_at_once_and_is_not_shown(server, connect):
    with pytest.raises(MailUnavailable, match=r"refused the login \(535\)") as raised:
        await send(await connect(password="mylne-haslo"))
    assert "mylne" not in str(raised.value)
    assert len(server.logins) == len(set(server.logins))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ca_file": None}, "certificate is not trusted"),
        ({"offers": "none"}, "does not offer the STARTTLS"),
        ({"tls": "implicit"}, "TLS failed"),
    ],
)
async def test_the_password_is_not_sent_without_trusted_tls(server, connect, settings, cause):
    with pytest.raises(MailUnavailable, match=cause):
        await send(await connect(**settings))
    assert server.logins == []


@pytest.mark.parametrize("trouble", ["451 4.3.0 Try later", "421 Closing", HANG_UP])
async def test_passing_trouble_is_retried_under_the_same_message_id(server, connect, trouble):
    server.replies["DATA"] = [trouble] * 3
    assert await send(await connect()) == Delivery("delivered")
    assert server.offered == ["<event-1@example.com>"] * 4
    assert len(server.accepted) == 1


@pytest.mark.parametrize(
    ("command", "replies", "reason"),
    [
        ("RCPT", [f"550 5.1.1 <{CUSTOMER}> unknown"], "refused the recipient (550 5.1.1)"),
        ("DATA", ["554 No"], "refused the message (554)"),
        ("RCPT", [f"452 4.2.2 {CUSTOMER} is full"] * 4, "deferred the recipient (452 4.2.2) on the last of 4 attempts"),
        ("RCPT", ["450 Not now"] * 4, "deferred the recipient (450) on the last of 4 attempts"),
    ],
)
async def test_a_messages_own_trouble_fails_it_alone(server, connect, caplog, command, replies, reason):
    postman, server.replies[command] = await connect(), list(replies)
    assert await send(postman) == Delivery("failed", f"the server {reason}")
    assert await send(postman) == Delivery("delivered")
    assert CUSTOMER not in caplog.text


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("MAIL", "553 Not your address"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("RCPT", "450 Not now"),
        ("DATA", "451 4.3.0 Disk full"),
    ],
)
async def test_trouble_that_hits_every_message_fails_none_and_can_be_waited_out(server, connect, command, reply):
    postman, server.replies[command] = await connect(), [reply] * 10
    with pytest.raises(MailUnavailable, match=reply[:3]):
        await send(postman)
    server.replies[command] = []
    assert await send(postman) == Delivery("delivered")


@pytest.mark.parametrize(("listens", "cause"), [(False, "no connection could be made"), (True, "did not answer")])
async def test_a_server_that_is_down_or_silent_is_unavailable(listens, cause):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        timeout = 0.05 if listens else 30
        settings = MailSettings(host="127.0.0.1", port=own.getsockname()[1], attempts=1, timeout_seconds=timeout)
        with pytest.raises(MailUnavailable, match=cause):
            await send(Postman(settings))


@pytest.mark.parametrize(
    ("email", "reason"),
    [
        (None, "no valid e-mail address"),
        (f"{CUSTOMER}\r\nBcc: obcy@example.com", "no valid e-mail address"),
        (f"{CUSTOMER}, obcy@example.com", "no valid e-mail address"),
        ("żółć@example.com", "letters outside ASCII"),
    ],
)
async def test_an_unusable_address_fails_and_nothing_is_sent(server, connect, email, reason):
    delivery = await send(await connect(), notice("price", recipient={"email": email}))
    assert delivery.status == "failed"
    assert reason in delivery.reason
    assert server.offered == []
