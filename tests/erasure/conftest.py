import asyncio

import pytest

from tests.commands.conftest import grosz  # noqa: F401
from tests.support.payers import paying_rules


@pytest.fixture
async def fleet(new_fleet):
    return await new_fleet(paying_rules())


@pytest.fixture
def command(grosz, fleet_env):  # noqa: F811
    """`grosz`, for a test that has an event loop of its own."""
    grosz.variables |= fleet_env.variables

    class Command:
        async def said(self, *arguments, **options):
            return await asyncio.to_thread(grosz.said, *arguments, **options)

        async def json(self, *arguments, **options):
            return await asyncio.to_thread(grosz.json, *arguments, **options)

    return Command()
