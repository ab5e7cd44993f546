"""The mail server's part: one address that it always refuses, and faults of the seller's account that come and go."""

import asyncio
import json

from tests.faults.checker import REFUSED_ADDRESS
from tests.support.mail import ACCOUNT_FAULTS, MailServer

REPORTS_TABLE = "CREATE TABLE mail_reports (body bytea NOT NULL)"
# With a word about relaying, its mail would rightly wait for as long as a new mailer had sent no other.
_ALWAYS = {("RCPT", REFUSED_ADDRESS): f"550 5.1.1 <{REFUSED_ADDRESS}>: No such mailbox"}
# The first mail to be refused for its content, right after a good one, rightly fails. So does one to an "unknown
# user", if the fault ends just before the mailer names another recipient.
_FAULTS = [fault for fault in ACCOUNT_FAULTS if "5.6.0" not in str(fault) and "User unknown" not in str(fault)]


class FaultyMailServer(MailServer):
    def __init__(self):
        super().__init__()
        self._mending = None
        self._loses_acceptance = False
        self.mend()

    def refuse_all(self, dice):
        """From the next mail on, whenever that comes, and for a few seconds."""
        self.mend()
        self.standing |= [dice.choice(_FAULTS)]
        self._mending = asyncio.create_task(self._mend_once_felt(self.refusals, dice.uniform(0.5, 4)))

    async def _mend_once_felt(self, refusals, seconds):
        while self.refusals == refusals:
            await asyncio.sleep(0.1)
        await asyncio.sleep(seconds)
        self.mend()

    def mend(self):
        self.standing = dict(_ALWAYS)
        if self._mending:
            self._mending.cancel()

    def lose_next_acceptance(self):
        self._loses_acceptance = True

    async def handle_DATA(self, smtp, session, envelope):
        reply = await super().handle_DATA(smtp, session, envelope)
        if reply.startswith("250") and self._loses_acceptance:
            self._loses_acceptance = False
            smtp.transport.abort()
        return reply

    @property
    def message_ids(self):
        return [str(message["Message-ID"]) for _, message in self.accepted]


def with_a_refused_customer(messages):
    """Every signing of the first contract that names an address gets the one that is refused."""
    events = [json.loads(message) for message in messages]
    signings = [each for each in events if each["type"] == "contract.signed" and each["data"]["customer"].get("email")]
    chosen = [signing for signing in signings if signing["subject"] == signings[0]["subject"]]
    for signing in chosen:
        signing["data"]["customer"]["email"] = REFUSED_ADDRESS
    return [json.dumps(each).encode() if each in chosen else raw for each, raw in zip(events, messages, strict=True)]


def keep_reports_apart():
    """In a worker. They commit to a table: as input, their timing would move prices off the clean run's."""
    from types import SimpleNamespace

    from grosz.fleet.steps import mail_fates

    async def queue(db, events):
        await db.executemany("INSERT INTO mail_reports VALUES ($1)", [(event.body,) for event in events])

    mail_fates.outbox = SimpleNamespace(queue=queue)
