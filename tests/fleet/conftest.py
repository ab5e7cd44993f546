import pytest

from grosz.fleet import provision
from grosz.fleet.kafka import log_check
from tests.support.broker import Broker
from tests.support.runs import shipped


@pytest.fixture
def broker(fleet_env):
    return Broker(fleet_env.services.brokers)


@pytest.fixture
async def undivided(fleet_env, new_fleet, monkeypatch):
    """A fleet whose topics have one partition each, and which looks at them often."""
    monkeypatch.setattr(log_check, "LOOK_SECONDS", 0.1)
    monkeypatch.setattr(log_check, "_UNMOVED_SECONDS", 0)
    monkeypatch.setenv("GROSZ_PATIENCE_SECONDS", "6")
    await provision.set_up(fleet_env.services, shipped(), partitions=1)
    return await new_fleet()
