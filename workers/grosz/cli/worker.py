"""`grosz worker`: one process of the fleet."""

import asyncio
from datetime import date
from pathlib import Path

import click

from grosz.cli import options
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Services
from grosz.fleet.worker import ROLES, work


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
    asyncio.run(work(services, rules, list(dict.fromkeys(roles or ROLES)), host=host, port=port, as_of=as_of))
