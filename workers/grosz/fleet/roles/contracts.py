"""The contracts role: a Faust agent that stores contract events."""

from functools import partial

from grosz.events import topics
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.gaps import GapReader
from grosz.fleet.settings import patience_seconds
from grosz.fleet.steps.intake import take_in

ROLE = "contracts"


async def run(fleet: Fleet) -> None:
    store = partial(take_in, fleet)
    await together(
        Agent(fleet, ROLE, [topics.CONTRACTS], store, batch_size=1000).run(),
        GapReader(fleet, ROLE, [topics.CONTRACTS], store, after_seconds=patience_seconds() / 3).run(),
    )
