"""One Kafka and one PostgreSQL for the whole test run, emptied for each test that asks for them."""

import asyncio
import os
import uuid

import pytest

from grosz.local import local_services
from tests.support.services import FleetEnvironment, drop_database, empty_kafka, new_database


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
