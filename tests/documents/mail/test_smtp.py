"""Delivery through a real SMTP server on loopback."""

import asyncio
import socket
import ssl
from contextlib import AsyncExitStack
from dataclasses import replace

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from grosz.documents import Delivery, MailSettings, MailUnavailable, Postman, render_pdf
from grosz.documents.mail.delivery import MailPutOff
from tests.documents.portfolio import AWKWARD_NAME, DAY, document, notice, published
from tests.support.mail import ACCOUNT_FAULTS, HANG_UP, MailServer

PASSWORD = "tajne-haslo-1"
CUSTOMER = "klient@example.com"


class Server(MailServer):
    def __init__(self):
        super().__init__()
        self.logins = []

    def authenticate(self, smtp, session, envelope, mechanism, login):
        self.logins.append(mechanism)
        return AuthResult(success=(login.login, login.password) == (b"grosz", PASSWORD.encode()), handled=False)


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
    (context, ca_file), stack = certificate, AsyncExitStack()

    async def start(offers="starttls", **changes):
        starttls = {"tls_context": context, "require_starttls": True, "auth_required": True}
        options = starttls if offers == "starttls" else {"auth_require_tls": False}
        ssl = context if offers == "implicit" else None
        port = await stack.enter_async_context(server.listening(ssl=ssl, authenticator=server.authenticate, **options))
        settings = MailSettings(
            host="127.0.0.1", port=port, user="grosz", password=PASSWORD, ca_file=ca_file, first_pause_seconds=0
        )
        postman = Postman(replace(settings, **changes))
        stack.push_async_callback(postman.close)
        return postman

    async with stack:
        yield start


async def offer(postman, recipient, *, kind="price"):
    """As the mailer does, which can set a mail aside."""
    event = published(notice("price", recipient={"email": recipient}), id=recipient.partition("@")[0])
    try:
        return (await postman.deliver(postman.compose(event, today=DAY), kind=kind, can_wait=True)).status
    except MailPutOff:
        return "waits"
    except MailUnavailable:
        return "all wait"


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
        ("RCPT", ["550 5.1.1 Relay access denied"], "refused the recipient (550 5.1.1)"),
        ("DATA", ["552 5.3.4 Too large"], "refused the message (552 5.3.4)"),
        ("RCPT", [f"452 4.2.2 {CUSTOMER} is full"] * 4, "deferred the recipient (452 4.2.2) on the last of 4 attempts"),
        ("RCPT", ["450 Not now"] * 4, "deferred the recipient (450) on the last of 4 attempts"),
    ],
)
async def test_a_messages_own_trouble_fails_it_alone(server, connect, caplog, command, replies, reason):
    postman, server.replies[command] = await connect(), list(replies)
    assert await send(postman) == Delivery("failed", f"the server {reason}")
    assert await send(postman) == Delivery("delivered")
    assert CUSTOMER not in caplog.text


@pytest.mark.parametrize(("command", "reply"), ACCOUNT_FAULTS)
async def test_trouble_that_hits_every_message_fails_none_and_can_be_waited_out(server, connect, command, reply):
    postman = await connect("none", tls="none")
    for recipient in ("a@example.org", "b@example.net"):  # With no mail accepted yet, and after one.
        server.standing = {command: reply}
        outcomes = {await offer(postman, each) for each in (recipient, CUSTOMER, recipient)}
        assert outcomes == {"all wait" if command == "MAIL" else "waits"}
        server.standing = {}
        assert await offer(postman, recipient) == "delivered"


@pytest.mark.parametrize(("command", "reply"), [fault for fault in ACCOUNT_FAULTS if "5.6.0" not in str(fault)])
async def test_a_caller_that_cannot_set_mail_aside_is_told_to_wait_too(server, connect, command, reply):
    server.standing = {command: reply}
    with pytest.raises(MailUnavailable):
        await send(await connect("none", tls="none"))


@pytest.mark.parametrize(
    ("command", "reply", "at_first", "beside_others"),
    [
        ("RCPT", "550 5.1.1 <sender@example.org> unknown", "failed", "failed"),
        ("RCPT", "552 5.2.2 Over quota", "failed", "failed"),
        ("RCPT", "452 4.2.2 Over quota", "failed", "failed"),
        ("RCPT", "550 5.1.1 Relay access denied", "waits", "failed"),
        ("RCPT", "554 5.7.1 Relay access denied", "waits", "failed"),
        ("RCPT", "550 Nie ma takiej skrzynki", "waits", "failed"),
        ("DATA", "550 5.1.1 Unknown", "waits", "failed"),
        ("DATA", "554 5.6.0 Bad content", "waits", "failed"),
        ("DATA", "554 No", "waits", "failed"),
        ("RCPT", "450 4.2.0 Greylisted", "waits", "waits"),
        ("RCPT", "450 4.1.2 Domain not found", "waits", "waits"),
        ("RCPT", "553 5.7.1 Sender address rejected", "waits", "waits"),
        ("DATA", "554 Email address is not verified", "waits", "waits"),
        ("DATA", "550 5.7.26 DMARC", "waits", "waits"),
        ("DATA", HANG_UP, "waits", "waits"),
    ],
)
async def test_one_recipients_refusal_blocks_nobody_and_fails_only_on_proof(
    server, connect, command, reply, at_first, beside_others
):
    postman, server.standing = await connect("none", tls="none"), {(command, "bad@example.org"): reply}
    outcomes = [await offer(postman, each) for each in ("bad@example.org", "good@example.net", "bad@example.org")]
    assert outcomes == [at_first, "delivered", beside_others]


async def test_a_server_that_takes_only_the_sellers_own_domain_fails_no_customer(server, connect):
    postman = await connect()
    server.standing = {("RCPT", "a@example.org"): "550 5.1.1 Relay access denied"}
    assert [await offer(postman, each) for each in ("staff@example.com", "a@example.org")] == ["delivered", "waits"]


async def test_a_filter_that_stops_every_notice_fails_none_though_invoices_pass(server, connect):
    postman, server.standing = await connect(), {("DATA", "a@example.org"): "554 5.7.1 Spam"}
    for _ in range(2):
        assert await offer(postman, "a@example.org") == "waits"
        assert await offer(postman, "b@example.org", kind="invoice") == "delivered"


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
