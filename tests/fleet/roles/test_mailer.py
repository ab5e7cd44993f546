"""The mailer, its queue and `grosz mail`, on a real database and an SMTP server. February's price is being told."""

import asyncio
import json

import pytest

from grosz.billing.messages import Arrival
from grosz.documents import MailSettings, MailUnavailable, Postman
from grosz.documents.mail.inboxes import FileInbox
from grosz.events import topics
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.roles.mailer import BounceReader, Mailer
from grosz.store.bodies import unpack
from tests.support import builders as b
from tests.support.mail import MailServer, bounce_of

SEND_AS_DENIED = "554 5.2.252 SendAsDenied"


def customer(serial):
    person = b.customer(f"K{serial}", email=f"klient{serial}@example.org")
    return b.signed("market-price", contract=f"C{serial}", points=[b.power_point(b.ppe(serial))], customer=person)


class Office:
    def __init__(self, fleet, fleet_env, server, postman):
        self.fleet, self.server, self._env, self._postman = fleet, server, fleet_env, postman
        self.restart()

    def restart(self):
        self.mailer = Mailer(self.fleet.context, self._postman)

    async def on(self, day, *events):
        """Bills the day, and hands the mailer every notice so far."""
        await self.fleet.take(*events)
        await self.fleet.on(day)
        self.fleet.context.as_of = b.day(day)
        bodies = await self.fleet.sql("SELECT body FROM notices ORDER BY day, contract")
        await self.mailer.mail_all(Batch([Arrival(topics.NOTIFICATIONS, 0, 0, body, ()) for (body,) in bodies], []))

    async def try_again(self):
        await self.mailer.hurry()
        while await self.mailer.try_next():
            pass

    async def reports(self):
        return [event for event in map(json.loads, await self.fleet.queued()) if event["source"] == "grosz/mailer"]

    async def fates(self):
        return [(event["subject"], event["type"].partition(".")[2]) for event in await self.reports()]

    async def grosz(self, *arguments, **options):
        done = await asyncio.to_thread(self._env.grosz, *arguments, **options)
        return done.stdout + done.stderr


@pytest.fixture
async def office(fleet, fleet_env):
    server = MailServer()
    async with server.listening() as port:
        settings = MailSettings(host="127.0.0.1", port=port, tls="none", first_pause_seconds=0)
        postman = Postman(settings)
        yield Office(fleet, fleet_env, server, postman)
        await postman.close()


async def test_mail_waits_in_sight_while_the_account_is_refused_and_goes_once_it_is_mended(office):
    office.server.standing = {"DATA": SEND_AS_DENIED}
    await office.on("2025-12-22", [customer(n) for n in range(14)], b.quotes("2026-02", 500))
    assert office.server.refusals == 10
    await office.try_again()
    assert (office.server.refusals, await office.fates()) == (11, [])
    assert json.loads(await office.grosz("status", "--json"))["waiting_mail"]["size"] == 14
    listed = await office.grosz("mail", "--format=csv")
    assert listed.count("refused the message (554 5.2.252)") == 14
    assert "klient" not in listed

    office.server.standing = {}
    office.restart()
    await office.try_again()
    await office.on("2025-12-23")
    assert sorted(await office.fates()) == sorted((f"C{n}", "delivered") for n in range(14))
    assert len(office.server.accepted) == 14
    assert await office.fleet.sql("TABLE waiting_mail") == []


async def test_one_refused_recipient_holds_up_nobody(office):
    office.server.standing = {("RCPT", "klient0@example.org"): "550 5.1.1 <klient0@example.org> Relay access denied"}
    await office.on("2025-12-22", customer(0), customer(1), b.quotes("2026-02", 500))
    await office.try_again()
    assert await office.fates() == [("C1", "delivered"), ("C0", "failed")]


async def test_a_price_that_waited_is_not_sent_after_its_revision(office):
    office.server.standing = {"MAIL": "530 5.7.0 Log in"}
    await office.on("2025-12-22", customer(0), b.quotes("2026-02", 500))
    with pytest.raises(MailUnavailable):
        await office.try_again()
    await office.on("2025-12-23", b.quotes("2026-02", 400, at="2025-12-23"))
    office.server.standing = {}
    await office.try_again()
    assert ["0,4640" in message.get_body("plain").get_content() for _, message in office.server.accepted] == [True]
    assert await office.fleet.sql("SELECT status FROM mailings ORDER BY 1") == [("delivered",), ("dropped",)]


async def test_a_person_can_give_a_mail_up_and_send_it_again(office):
    office.server.standing = {"DATA": SEND_AS_DENIED}
    await office.on("2025-12-22", customer(0), b.quotes("2026-02", 500))
    ((id,),) = await office.fleet.sql("SELECT id FROM waiting_mail")
    assert "is waiting, not failed" in await office.grosz("mail", "--again", id, status=2)
    await office.grosz("mail", "--give-up", id)
    await office.grosz("mail", "--again-for", "given up")
    office.server.standing = {}
    await office.try_again()
    reports = await office.reports()
    assert [(each["id"], each["type"]) for each in reports] == [(id, "notice.failed"), (f"{id}/2", "notice.delivered")]
    assert {each["time"][:10] for each in reports} == {"2025-12-22"}


async def test_a_bounce_of_our_own_mail_takes_its_delivery_back_once_and_lowers_the_price(office, tmp_path):
    quotes = [*b.quotes("2026-01", 400), *b.quotes("2026-02", 500)]
    await office.on("2025-11-25", customer(0), customer(1), quotes)
    await office.on("2025-12-22")
    first, second = (message["Message-ID"] for _, message in office.server.accepted[-2:])
    (folder := tmp_path / "bounces").mkdir()
    (folder / "ours.eml").write_bytes(bounce_of(first, "klient0@example.org"))
    (folder / "forwarded.eml").write_bytes(bounce_of(second, "ksiegowa@example.org"))
    (folder / "unknown.eml").write_bytes(bounce_of("<0123@example.com>", "klient1@example.org"))
    await BounceReader(office.fleet.context, FileInbox(folder)).read()
    assert "0 new, 1 known already, 2 not of mail that Grosz sent" in await office.grosz("mail", "--bounces", folder)
    assert (await office.fates())[4:] == [("C0", "voided"), ("C0", "failed")]

    readings = [b.monthly_readings("2026-01", 100, 100, point=b.ppe(serial)) for serial in range(2)]
    await office.on("2026-03-02", await office.reports(), *readings)
    bodies = await office.fleet.sql("SELECT body FROM documents WHERE first_day = '2026-02-01' ORDER BY contract")
    assert [json.loads(unpack(body))["data"]["lines"][0]["unit_price"] for (body,) in bodies] == ["0.4640", "0.5700"]


async def test_an_offer_change_is_reported_by_its_date_and_so_is_its_bounce(office, tmp_path):
    change = b.offer_changed("market-price", "2025-12-10", "2026-03-01", {"k_with_package": "0.06"})
    await office.on("2025-12-10", customer(0), change)
    ((_, message),) = office.server.accepted
    (tmp_path / "zwrot.eml").write_bytes(bounce_of(message["Message-ID"], "klient0@example.org", status="5.2.2"))
    await BounceReader(office.fleet.context, FileInbox(tmp_path / "zwrot.eml")).read()
    delivered, _, failed = reports = await office.reports()
    assert delivered["data"] == {"effective": "2026-03-01", "notification": delivered["id"]}
    assert failed["data"] == delivered["data"] | {"reason": "the mail came back (5.2.2)"}
    await office.fleet.take(reports)
    assert await office.fleet.sql("SELECT reason FROM rejections") == []
