"""`grosz worker`: one process of the fleet."""

import asyncio
import os
from datetime import date
from pathlib import Path
from threading import Timer

import click

from grosz.cli import options
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Services
from grosz.fleet.worker import ROLES, work

TIDYING_SECONDS = 5


@click.command(epilog=f"Roles: {', '.join(ROLES)}.")
@click.argument("roles", metavar="[ROLE]...", nargs=-1, type=click.Choice(ROLES))
@options.config
@options.host
@options.port
@options.fixed_day
def worker(roles: tuple[str, ...], config: Path | None, host: str, port: int | None, as_of: date | None) -> None:
    """Work these roles, or all of them, until stopped.

    It uses GROSZ_KAFKA_BROKERS and GROSZ_DATABASE_URL. Any role can run in any number of copies.
    """
    services, rules = Services.from_environment(), options.rulebook(config)
    logs.to_stderr()
    # A Kafka client may wait for ever on a silent broker as the loop closes. Nothing is left to save by then.
    deadline = Timer(TIDYING_SECONDS, os._exit, [0])

    async def work_to_the_end() -> None:
        await work(services, rules, list(dict.fromkeys(roles or ROLES)), host=host, port=port, as_of=as_of)
        deadline.start()

    try:
        asyncio.run(work_to_the_end())
    finally:
        deadline.cancel()
