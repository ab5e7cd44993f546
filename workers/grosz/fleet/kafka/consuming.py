"""How a role consumes an input topic that sees few messages."""

from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.agents import Agent
from grosz.fleet.kafka.gaps import GapReader
from grosz.fleet.kafka.log_check import watch_logs
from grosz.fleet.kafka.reader import Handler
from grosz.fleet.settings import patience_seconds


async def consume_input(fleet: Fleet, role: str, topic: str, handle: Handler) -> None:
    """A Faust agent reads it, and a gap reader makes up for whatever the agent did not bring."""
    await together(
        Agent(fleet, role, [topic], handle, batch_size=1000).run(),
        GapReader(fleet, role, [topic], handle, after_seconds=patience_seconds() / 3).run(),
        watch_logs(fleet, [topic]),
    )
