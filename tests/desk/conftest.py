import asyncio
import uuid

import pytest

from grosz.fleet.settings import Brokers, Services
from tests.desk.staging import Desks, bill_the_portfolio, stepping
from tests.support.services import drop_database, empty_kafka, new_database


@pytest.fixture(scope="module")
def billed(servers):
    """The name of a database in which the portfolio is billed. Tests work on copies of it."""
    name = f"desk_{uuid.uuid4().hex}"
    asyncio.run(empty_kafka(servers.brokers))
    url = asyncio.run(new_database(servers.database_url, name))
    asyncio.run(bill_the_portfolio(Services(Brokers(servers.brokers), url)))
    yield name
    asyncio.run(drop_database(servers.database_url, name))


@pytest.fixture
async def services(servers, billed):
    name = f"desk_{uuid.uuid4().hex}"
    url = await new_database(servers.database_url, f"{name} TEMPLATE {billed}")
    yield Services(Brokers(servers.brokers), url.partition(" ")[0])
    await drop_database(servers.database_url, name)


@pytest.fixture
async def fleet(services):
    async with stepping(services) as fleet:
        yield fleet


@pytest.fixture
async def desks(services):
    async with Desks(services.database_url) as desks:
        yield desks


@pytest.fixture
async def desk(desks):
    return await desks.logged_in()
