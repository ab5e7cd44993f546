"""Reading what came back, from files and over IMAP."""

import mailbox
import re
import socketserver
import ssl
import threading
from random import Random

import pytest
import trustme

from grosz.documents import MailSettings
from grosz.documents.mail.bounces import bounces_in
from grosz.documents.mail.inboxes import FileInbox, inbox_from_environment
from grosz.errors import GroszError
from tests.support.mail import bounce_of

ID, CUSTOMER, SELLER = "<abc123@example.com>", "klient@example.org", "faktury@example.com"
BOUNCE = bounce_of(ID, CUSTOMER)


@pytest.mark.parametrize(
    "raw",
    [
        BOUNCE,
        BOUNCE.replace(b"\n", b"\r\n"),
        bounce_of(ID, CUSTOMER, returned="message/rfc822"),
        bounce_of(ID, CUSTOMER, returned="message/global-headers").replace(b"/delivery-", b"/global-delivery-"),
        bounce_of(ID, CUSTOMER, returned=None),
        bounce_of(ID, "<Klient@EXAMPLE.org>", action="Failed", status="5.1.1 (unknown)"),
        bounce_of(ID, "alias@example.net").replace(
            b"Final-", f"Original-Recipient: rfc822;{CUSTOMER}\nFinal-".encode()
        ),
        bounce_of(ID, CUSTOMER, returned="message/rfc822").removesuffix(b"--cut--\n"),
        b"Content-Type: message/rfc822\n\n" + BOUNCE,
    ],
    ids=["headers", "crlf", "whole", "global", "nothing returned", "loose", "alias", "cut short", "forwarded"],
)
def test_a_bounce_names_our_mail_and_its_code_and_no_address(raw):
    (bounce,) = bounces_in(raw)
    assert (bounce.event_id, bounce.reason) == ("abc123", "the mail came back (5.1.1)")
    assert bounce.is_of_mail(seller=SELLER, recipient=CUSTOMER)
    assert not bounce.is_of_mail(seller=SELLER, recipient="inny@example.org")
    assert not bounce.is_of_mail(seller=SELLER, recipient=None)
    assert not bounce.is_of_mail(seller="faktury@example.net", recipient=CUSTOMER)


@pytest.mark.parametrize(
    "raw",
    [
        *(bounce_of(ID, CUSTOMER, action=action) for action in ("delayed", "delivered", "relayed", "expanded")),
        f"In-Reply-To: {ID}\nSubject: Urlop\n\nAction: failed".encode(),
        b"Content-Type: message/rfc822\n\n" * 2000,
        b"",
    ],
    ids=range(7),
)
def test_delays_receipts_replies_and_junk_are_no_bounces(raw):
    assert bounces_in(raw) == []


def test_a_damaged_bounce_never_raises_or_gives_more_than_a_code():
    dice = Random(1)
    for _ in range(500):
        at = dice.randrange(len(BOUNCE))
        found = bounces_in(BOUNCE[:at] + dice.randbytes(dice.randrange(4)) + BOUNCE[at + dice.randrange(9) :])
        assert all(re.fullmatch(r"the mail came back( \([\d.]+\))?", bounce.reason) for bounce in found)


def test_a_folder_may_hold_a_maildir_an_mbox_and_eml_files_and_each_is_read_once(tmp_path):
    mails = [bounce_of(ID, CUSTOMER, serial=serial) for serial in range(5)]
    maildir, mbox, inbox = mailbox.Maildir(tmp_path / "dir"), mailbox.mbox(tmp_path / "box"), FileInbox(tmp_path)
    maildir.add(mails[0])
    for mail in mails[1:3]:
        mbox.add(mail)
    mbox.close()
    (tmp_path / "zwrot.eml").write_bytes(mails[3])
    assert {each for raw in inbox.unread() for each in bounces_in(raw)} == {bounces_in(raw)[0] for raw in mails[:4]}
    maildir.add(mails[4])
    assert list(inbox.unread()) == [mails[4]]
    with pytest.raises(GroszError, match="misspelt: No such file"):
        list(FileInbox(tmp_path / "misspelt").unread())


class ImapSession(socketserver.StreamRequestHandler):
    """Knows only the commands that change nothing."""

    def handle(self):
        self.wfile.write(b"* OK Ready\r\n")
        for line in self.rfile:
            tag, _, command = line.strip().partition(b" ")
            data = self.answer(command)
            self.wfile.write(tag + b" NO tajne\r\n" if data is None else data + tag + b" OK Done\r\n")

    def answer(self, command):
        mails = self.server.mails
        if command.startswith(b"UID SEARCH SINCE"):
            return b"* SEARCH%s\r\n" % b"".join(b" %d" % uid for uid in mails)
        if found := re.match(rb"UID FETCH (\S+) \(BODY.PEEK", command):
            form = b"* 1 FETCH (UID %d BODY[]<0> {%d}\r\n%s)\r\n"
            return b"".join(form % (uid, len(mails[uid]), mails[uid]) for uid in map(int, found[1].split(b",")))
        return {
            b"CAPABILITY": b"* CAPABILITY IMAP4rev1\r\n",
            b'LOGIN grosz "tajne"': b"",
            b'EXAMINE "Zwr&APM-cone"': b"* OK [UIDVALIDITY 7]\r\n",
            b"LOGOUT": b"* BYE\r\n",
        }.get(command)


@pytest.fixture
def imap(tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with socketserver.TCPServer(("127.0.0.1", 0), ImapSession) as server:
        server.socket, server.mails = context.wrap_socket(server.socket, server_side=True), {}

        def inbox(url="imaps://grosz:tajne@{}/Zwrócone", ca_file=tmp_path / "ca.pem"):
            place = {"GROSZ_MAIL_BOUNCES": url.format(f"127.0.0.1:{server.server_address[1]}")}
            return inbox_from_environment(MailSettings(ca_file=ca_file), place)

        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server.mails, inbox
        server.shutdown()


def test_an_imap_mailbox_gives_each_mail_once(imap):
    mails, inbox = imap[0], imap[1]()
    assert list(inbox.unread()) == []
    mails |= {uid: bounce_of(ID, CUSTOMER, serial=uid) for uid in range(1, 61)}
    assert list(inbox.unread()) == list(mails.values())
    mails[70] = BOUNCE
    assert list(inbox.unread()) == [BOUNCE]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ca_file": None}, "no trusted connection"),
        ({"url": "imaps://grosz:nietajne@{}"}, "refused the login"),
        ({"url": "imaps://grosz:tajne@{}/Zwroty"}, "no such folder"),
        ({"url": "pop3://grosz:tajne@{}"}, "must be a folder, a file, or a URL"),
        ({"url": "grosz:tajne@{}"}, "must be a folder, a file, or a URL"),
        ({"url": "imaps:/grosz:tajne@{}"}, "must be a folder, a file, or a URL"),
    ],
)
def test_a_mailbox_that_cannot_be_read_says_why_without_the_password(imap, settings, cause):
    with pytest.raises(GroszError, match=cause) as raised:
        list(imap[1](**settings).unread())
    assert "tajne" not in str(raised.value)
