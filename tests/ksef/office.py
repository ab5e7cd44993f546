"""The role's steps on real PostgreSQL and the simulator, taken one at a time, with a clock that skips."""

import json
from dataclasses import replace
from datetime import timedelta

from grosz.billing.messages import Arrival
from grosz.events import topics
from grosz.events.catalogue import read_published
from grosz.events.invoices import Invoice
from grosz.fleet.kafka.reader import Batch
from grosz.fleet.steps import intake, reviews
from grosz.fleet.steps.ksef import preparation
from grosz.fleet.steps.ksef.courier import KsefCourier
from grosz.store.issued import ledger
from grosz.store.ksef import queue, registrations, switch
from grosz.store.standing import state
from tests.support import builders as b
from tests.support.runs import given

DAY = b.day("2026-02-02")
BUYER_NIP = "5265877635"
FIRST, SECOND, THIRD = (f"FV/2026/00000{serial}" for serial in (1, 2, 3))
CORRECTION = "FK/2026/000001"
_UNFINISHED = """
    SELECT EXISTS (SELECT FROM ksef_documents WHERE state IN ('waiting', 'sent') AND NOT needs_xml)
        OR EXISTS (SELECT FROM ksef_sessions WHERE look_at IS NOT NULL)
"""


def facts(businesses=1, *, households=0, corrected=False):
    """Contract Cn has invoice n, businesses first. With `corrected`, the first is corrected a day later."""
    events = []
    for n in range(1, businesses + households + 1):
        buyer = b.customer(f"K{n}", **({"nip": BUYER_NIP} if n <= businesses else {}))
        events.append(b.signed(contract=f"C{n}", customer=buyer, points=[b.power_point(b.ppe(n))]))
        events += b.monthly_readings("2026-01", 100 + n, point=b.ppe(n))
    return events + ([b.reading("2026-01-31", 1090, at=DAY)] if corrected else [])


def published(*args, **options):
    run = given(facts(*args, **options)).on("2026-02-01", DAY)
    return [event.body for event in run.output if isinstance(read_published(event.body).data, Invoice)]


def delivery(body, offset=0):
    return Arrival(topics.INVOICES, 0, offset, b.encoded(body), ())


class Office:
    def __init__(self, fleet, settings, simulator, transport):
        self.fleet, self.settings, self.simulator, self.transport = fleet, settings, simulator, transport
        self.restart()

    def restart(self):
        self.courier = KsefCourier(self.fleet, self.settings, self.transport)

    async def switch_on(self, *, takes_consumers=False):
        async with self.fleet.transaction() as db:
            await switch.turn_on(db, qr_url=self.settings.qr_url, takes_consumers=takes_consumers)

    async def store(self, bodies):
        async with self.fleet.transaction() as db:
            for body in bodies:
                await ledger.take_back(db, read_published(body).data, body)

    async def enrol(self, bodies):
        async with self.fleet.transaction() as db:
            await queue.enrol(db, [read_published(body).data for body in bodies], await switch.read(db))

    async def issue(self, bodies):
        await self.switch_on()
        await self.store(bodies)
        await self.enrol(bodies)

    async def step(self):
        has_worked = await preparation.render_due(self.fleet) | await self.courier.step()
        await self.simulator.desk.settled()
        return has_worked

    async def work(self, *, steps=None):
        """Until nothing is left that could move, or for so many steps."""
        for _ in range(steps or 2000):
            if not await self.step():
                if steps is None and not (await self.sql(_UNFINISHED))[0][0]:
                    return
                await self.simulator.clock.sleep(20)
        assert steps, "it never finished"

    async def hand_over_offline(self):
        await preparation.render_due(self.fleet)
        return await preparation.sign_overdue(self.fleet, replace(self.settings, offline_after=timedelta()))

    async def take(self, *events):
        await intake.take_in(self.fleet, Batch([delivery(event) for event in events], []))

    async def ask(self, number, *, serial=1, **data):
        said = {"number": number, "point": b.ppe(serial), "by": "clerk", "reason": "checked", **data}
        await self.take(b.happened("ksef.requested", DAY, contract=f"C{serial}", **said))

    async def review(self, *contracts):
        async with self.fleet.transaction() as db:
            await state.set_day(db, DAY, is_live=False)
            return [owed.event.body for owed in await reviews.review(db, contracts, await self.fleet.billing_day(db))]

    async def sql(self, query, *arguments):
        async with self.fleet.pool.acquire() as db:
            return [tuple(row) for row in await db.fetch(query, *arguments)]

    async def row(self, number):
        async with self.fleet.pool.acquire() as db:
            return (await registrations.of_documents(db, [number])).get(number)

    async def states(self):
        return dict(await self.sql("SELECT number, state FROM ksef_documents"))

    async def reports(self):
        rows = await self.sql("SELECT body FROM outbox WHERE topic = $1 ORDER BY id", topics.CONTRACTS)
        return [json.loads(body) for (body,) in rows]

    async def lose_all_about_ksef(self):
        """As a restore of a backup from just after the switch does."""
        await self.sql("ALTER TABLE ksef_receipts DISABLE TRIGGER never_change")
        await self.sql("TRUNCATE ksef_documents, ksef_sessions, ksef_receipts, outbox")
        self.restart()

    def registered(self):
        return {entry.number: entry for entry in self.simulator.register.registered()}

    async def assert_each_registered_once(self, count):
        rows = await self.sql("SELECT number, ksef_number, encode(sha256(xml), 'base64') FROM ksef_documents")
        theirs = sorted((entry.number, entry.ksef_number, entry.hash) for entry in self.simulator.register.registered())
        assert sorted(rows) == theirs
        assert len(rows) == count
        told = [each["data"] for each in await self.reports() if each["type"] == "ksef.accepted"]
        assert sorted((each["number"], each["ksef_number"], each["hash"]) for each in told) == theirs
        receipts = await self.sql("SELECT ksef_number, body FROM ksef_documents JOIN ksef_receipts USING (session)")
        assert sum(number.encode() in upo for number, upo in receipts) == count
