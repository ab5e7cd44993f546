"""Delivery to a mail server that others wrote."""

import json
import shutil
import subprocess
from contextlib import suppress
from http.client import HTTPConnection

import pytest

from grosz.documents import MailSettings, MailUnavailable, Postman, render_pdf
from grosz.local.ports import HOST, free_port
from tests.documents.portfolio import DAY, document, notice, published
from tests.support.services import eventually

pytestmark = pytest.mark.skipif(not shutil.which("mailpit"), reason="needs mailpit")


class Mailpit:
    def __init__(self):
        self.smtp, self.web = free_port(), free_port()

    def call(self, path, change=None):
        connection = HTTPConnection(HOST, self.web, timeout=10)
        with suppress(ConnectionRefusedError):
            connection.request("PUT" if change else "GET", f"/api/v1/{path}", change and json.dumps(change))
            return connection.getresponse().read()


@pytest.fixture
def mailpit(tmp_path):
    server = Mailpit()
    (tmp_path / "users").write_text("grosz:tajne\n")
    options = [f"--smtp={HOST}:{server.smtp}", f"--listen={HOST}:{server.web}", f"--database={tmp_path}/mail.db"]
    options += [f"--smtp-auth-file={tmp_path}/users", "--smtp-auth-allow-insecure", "--smtp-disable-rdns"]
    options += ["--smtp-allowed-recipients=^(klient|faktury)", "--enable-chaos", "--disable-version-check"]
    with subprocess.Popen(["mailpit", *options]) as process:
        try:
            eventually(lambda: server.call("messages"))
            yield server
        finally:
            process.kill()


@pytest.fixture
async def send(mailpit):
    postman = Postman(MailSettings(host=HOST, port=mailpit.smtp, tls="none", user="grosz", password="tajne"))

    async def deliver(data, id):
        return (await postman.deliver(postman.compose(published(data, id), today=DAY), can_wait=True)).status

    yield deliver
    await postman.close()


async def test_an_invoice_arrives_whole_and_a_refused_recipient_fails_alone(mailpit, send):
    assert await send(document(), "first") == "delivered"
    assert await send(notice("price", recipient={"email": "obcy@example.com"}), "second") == "failed"
    message = json.loads(mailpit.call("message/latest"))
    assert message["Subject"] == "Faktura FV/2026/000001 za energię elektryczną"
    assert mailpit.call(f"message/{message['ID']}/part/{message['Attachments'][0]['PartID']}") == render_pdf(document())


@pytest.mark.parametrize("stage", ["Authentication", "Sender", "Recipient"])
async def test_a_refusal_of_all_mail_fails_none(mailpit, send, stage):
    mailpit.call("chaos", {stage: {"ErrorCode": 550, "Probability": 100}})
    with pytest.raises(MailUnavailable, match="550"):
        await send(document(), "first")
    mailpit.call("chaos", {stage: {"ErrorCode": 550, "Probability": 0}})
    assert await send(document(), "first") == "delivered"
    assert json.loads(mailpit.call("messages"))["total"] == 1
