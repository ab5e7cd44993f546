"""The contracts role: a Faust agent that stores contract events."""

from functools import partial

from grosz.events import topics
from grosz.fleet.context import Fleet
from grosz.fleet.kafka.consuming import consume_input
from grosz.fleet.steps.intake import take_in

ROLE = "contracts"


async def run(fleet: Fleet) -> None:
    await consume_input(fleet, ROLE, topics.CONTRACTS, partial(take_in, fleet))
