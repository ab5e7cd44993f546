from contextlib import AsyncExitStack

import pytest

from grosz.fleet import provision
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.reader import Reader
from tests.support.runs import shipped
from tests.support.stepping import Stepping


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
