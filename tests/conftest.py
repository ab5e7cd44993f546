"""One Kafka and one PostgreSQL for the whole test run, emptied for each test that asks for them."""

import asyncio
import os
import uuid
from contextlib import AsyncExitStack

import pytest

from grosz.fleet import provision
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.reader import Reader
from grosz.local import local_services
from tests.support.runs import shipped
from tests.support.services import FleetEnvironment, drop_database, empty_kafka, new_database
from tests.support.stepping import Stepping


@pytest.fixture(autouse=True, scope="session")
def _no_settings_from_outside():
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("GROSZ_")]:
            patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def servers():
    with local_services() as services:
        yield services


@pytest.fixture
def fleet_env(servers, tmp_path):
    """An empty database, and a broker with no topics. Nothing is migrated yet."""
    name = f"test_{uuid.uuid4().hex}"
    asyncio.run(empty_kafka(servers.brokers))
    environment = FleetEnvironment(servers.brokers, asyncio.run(new_database(servers.database_url, name)), tmp_path)
    yield environment
    environment.stop_workers()
    asyncio.run(drop_database(servers.database_url, name))


@pytest.fixture
async def new_fleet(fleet_env):
    """Sets the services up with a rulebook, and gives a fleet that moves only when told to."""
    async with AsyncExitStack() as stack:

        async def make(rules=None):
            rules = rules or shipped()
            await provision.set_up(fleet_env.services, rules, partitions=2)
            fleet = await stack.enter_async_context(open_fleet(fleet_env.services, rules, give_up_seconds=0))
            return Stepping(fleet, await stack.enter_async_context(Reader(fleet_env.services.brokers)))

        yield make


@pytest.fixture
async def fleet(new_fleet):
    return await new_fleet()
