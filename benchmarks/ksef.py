"""Documents from `billing.invoices` into the simulated KSeF, at the published limits: `python -m benchmarks.ksef`.

The role's steps run here, on real Kafka and PostgreSQL. The simulator has a process of its own, so the memory and the
CPU time are the role's. Their shared clock skips ahead whenever both have nothing to do.
"""

import asyncio
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path

import click
import psutil

from benchmarks.rig import fresh_rig
from grosz.billing.dry_run import DryRun
from grosz.billing.ledger import numbered
from grosz.events.parse import parse
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.publisher import Publisher
from grosz.fleet.roles import relay
from grosz.fleet.steps.ksef import enrolment, preparation
from grosz.fleet.steps.ksef.courier import KsefCourier
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef.simulator.certificates import self_signed
from grosz.ksef.simulator.clock import SkippingClock
from grosz.ksef.simulator.server import QR_URL, KsefSimulator
from grosz.ksef.transport import KsefTransport
from grosz.store.issued import ledger
from grosz.store.ksef import switch
from grosz.store.queues import outbox
from grosz.tariffs.loader import load_rulebook

DAY = date(2026, 5, 4)
PORTFOLIO = Path(__file__).parents[1] / "examples" / "portfolio"
_UNFINISHED = """
    SELECT EXISTS (SELECT FROM ksef_documents WHERE state <> 'registered')
        OR EXISTS (SELECT FROM ksef_sessions WHERE look_at IS NOT NULL)
"""


class SharedClock(SkippingClock):
    def __init__(self, shared):
        self._shared = shared

    @property
    def skipped_seconds(self):
        return self._shared.value

    @skipped_seconds.setter
    def skipped_seconds(self, seconds):
        self._shared.value = seconds


def _simulate(skipped, is_busy, pipe, per_session):
    async def serve():
        simulator = KsefSimulator(clock=SharedClock(skipped), day=DAY)
        simulator.desk.max_invoices = per_session
        async with simulator.serving() as url:
            pipe.send(url)
            while not pipe.poll():
                is_busy.value = any(session.code == 150 for session in simulator.desk.sessions.values())
                await asyncio.sleep(0.01)
        codes = dict(simulator.register.db.execute("SELECT code, count(*) FROM entries GROUP BY code"))
        pipe.send((codes, simulator.offences, dict(simulator.requests)))

    asyncio.run(serve())


def _publish(services, count):
    """Copies of the example's business invoice, each with its own number and point."""

    async def publish():
        run = DryRun(load_rulebook())
        for line in (line for path in sorted(PORTFOLIO.glob("*.jsonl")) for line in path.read_bytes().splitlines()):
            run.add(parse(line))
        run.bill(DAY)
        model = next(document for document in run.documents if not document.customer.is_household)
        async with open_fleet(services, run.rules) as fleet, Publisher(services.brokers) as publisher:
            for start in range(1, count + 1, 1000):
                serials = range(start, min(start + 1000, count + 1))
                copies = (numbered(model.model_copy(update={"point": f"P{n}"}), "FV/2026", n) for n in serials)
                rows = [ledger.row_of(document, 0, event.body) for document, event in copies]
                async with fleet.transaction() as db:
                    await db.copy_records_to_table("documents", records=rows, columns=ledger.COLUMNS)
                    await outbox.queue_documents(db, [(row[1], row[0]) for row in rows])
                while await relay.Relay(fleet, publisher).carry():
                    pass

    asyncio.run(publish())


def _tell(done):
    print(f"{time.strftime('%X')} {done}, at {time.process_time():.0f} s of CPU", file=sys.stderr)


async def _work(rig, url, clock, is_busy):
    """Returns the most resident memory seen, in MB, while each session was the latest."""
    rules, memory = load_rulebook(), {}
    settings = KsefSettings(url, QR_URL, self_signed(rules.seller.nip))
    async with open_fleet(rig.services, rules, as_of=DAY) as fleet, KsefTransport(url, clock) as transport:
        courier = KsefCourier(fleet, settings, transport)
        while await enrolment.enrol_published(fleet, rig.reader):
            pass
        _tell("read from the topic")
        while await preparation.render_due(fleet):
            pass
        _tell("rendered")
        while await rig.db.fetchval(_UNFINISHED):
            if not await courier.step():
                await asyncio.sleep(0.03)
                await clock.sleep(0 if is_busy.value else 2)
            session = await rig.db.fetchval("SELECT count(*) FROM ksef_sessions")
            memory[session] = max(memory.get(session, 0), round(psutil.Process().memory_info().rss / 2**20))
    return memory


async def measure(count, per_session):
    spawn = get_context("spawn")
    skipped, is_busy, (pipe, theirs) = spawn.Value("d"), spawn.Value("b"), spawn.Pipe()
    spawn.Process(target=_simulate, args=(skipped, is_busy, theirs, per_session), daemon=True).start()
    async with fresh_rig() as rig:
        async with rig.db.transaction():
            await switch.turn_on(rig.db, qr_url=QR_URL, takes_consumers=False)
        with ProcessPoolExecutor(1, spawn) as apart:
            apart.submit(_publish, rig.services, count).result()
        _tell("published")
        began, cpu = time.perf_counter(), time.process_time()
        memory = await _work(rig, pipe.recv(), SharedClock(skipped), is_busy)
        seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
        pipe.send("stop")
        codes, offences, requests = pipe.recv()
        numbers = await rig.db.fetchval("SELECT count(DISTINCT ksef_number) FROM ksef_documents")
        receipts = await rig.db.fetchval("SELECT count(*) FROM ksef_receipts")
    assert (codes, numbers, offences, receipts) == ({200: count}, count, 0, requests["open"]), (
        codes,
        numbers,
        offences,
    )
    print(f"{count:,} documents, each sent and registered once, in {requests['open']} sessions")
    minutes = (seconds + skipped.value) / 60
    print(f"{sum(requests.values())} requests, none over a limit; {minutes:.1f} minutes by KSeF's clock")
    print(f"{seconds:.0f} s in fact, and {cpu:.0f} s of the role's CPU")
    print(f"Resident MB, session by session: {', '.join(map(str, memory.values()))}")


@click.command()
@click.option("--documents", default=100_000, show_default=True, type=click.IntRange(1))
@click.option("--per-session", default=10_000, show_default=True, type=click.IntRange(1, 10_000))
def main(documents, per_session):
    """Register so many documents. One that is sent twice, or a request over a limit, stops it."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    asyncio.run(measure(documents, per_session))


if __name__ == "__main__":
    main()
