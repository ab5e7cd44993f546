import asyncio
import uuid

import pytest

from grosz.fleet.context import open_fleet
from grosz.fleet.settings import Brokers, Services
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef.simulator.certificates import self_signed
from grosz.ksef.simulator.clock import SkippingClock
from grosz.ksef.simulator.server import QR_URL, KsefSimulator
from grosz.ksef.transport import KsefTransport
from grosz.store import schema
from grosz.store.database import connect
from grosz.store.standing import state
from tests.ksef.ministry import SpecCheck, fa3_fault
from tests.ksef.office import DAY, Office
from tests.support.builders import NIP
from tests.support.runs import shipped
from tests.support.services import drop_database, new_database


@pytest.fixture
async def simulator():
    """Whatever a test does with it must fit the Ministry's files."""
    simulator = KsefSimulator(clock=SkippingClock(), day=DAY, schema_fault=fa3_fault)
    simulator.spec = SpecCheck()
    async with simulator.serving(middlewares=[simulator.spec.middleware]) as simulator.url:
        yield simulator
    assert simulator.spec.faults == []


@pytest.fixture
async def transport(simulator):
    async with KsefTransport(simulator.url, simulator.clock) as transport:
        yield transport


@pytest.fixture(scope="package")
def _shared_database(servers):
    name = f"test_{uuid.uuid4().hex}"
    yield asyncio.run(new_database(servers.database_url, name))
    asyncio.run(drop_database(servers.database_url, name))


@pytest.fixture
async def office(_shared_database, simulator, transport):
    """An empty database, and no Kafka."""
    async with connect(_shared_database) as db, db.transaction():
        await db.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        await schema.upgrade(db)
        await state.install_rulebook(db, shipped())
    settings = KsefSettings(simulator.url, QR_URL, self_signed(NIP), self_signed(NIP, offline=True))
    async with open_fleet(Services(Brokers("unused.invalid"), _shared_database), shipped(), as_of=DAY) as fleet:
        yield Office(fleet, settings, simulator, transport)
    assert simulator.offences == 0
