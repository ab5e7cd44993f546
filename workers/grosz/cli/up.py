"""`grosz up`: the embedded services and every worker, until Ctrl-C."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterable
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from datetime import date
from functools import partial
from pathlib import Path

import click

from grosz.cli import desk, options, reach, screen
from grosz.fleet import provision
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Services
from grosz.fleet.worker import ROLES, work

_LOGIN_VARIABLES = {
    "PROTOCOL": "security_protocol",
    "MECHANISM": "sasl_mechanism",
    "USERNAME": "sasl_plain_username",
    "PASSWORD": "sasl_plain_password",
}


@click.command()
@options.kept_data
@options.config
@options.host
@options.port
@options.fixed_day
@click.option(
    "--broker-login/--no-broker-login",
    default=None,
    help="Have Kafka ask for a password, to keep this machine's other users out. A data folder remembers it.",
)
@click.option("--ksef-simulator", is_flag=True, help="Register business documents in a simulated KSeF, for a trial.")
@click.option("--desk/--no-desk", "has_desk", default=True, help="Serve the billing desk on loopback, or do not.")
@desk.port_option("--desk-port")
def up(
    data: Path | None,
    config: Path | None,
    host: str,
    port: int | None,
    as_of: date | None,
    broker_login: bool | None,
    ksef_simulator: bool,
    has_desk: bool,
    desk_port: int | None,
) -> None:
    """Keep the embedded services, all the workers and the billing desk running.

    It prints the variables that point other commands at them, and the desk's login link. With --data, PDFs and mail
    are written there.
    """
    rules = options.rulebook(config)
    opened = desk.DeskToOpen(desk.LOOPBACK, desk_port) if has_desk else None
    around: list[AbstractAsyncContextManager[None]] = []
    if ksef_simulator:
        from grosz.cli.ksef.simulated import simulated_ksef  # Slow to import, and seldom wanted.

        around.append(simulated_ksef(rules.seller.nip, data, as_of))
    if data:
        for name, folder in (("GROSZ_PRINT_DIR", "printed"), ("GROSZ_MAIL_DIR", "mail")):
            os.environ.setdefault(name, str(data / folder))
    with reach.embedded(data, screen.tell, login=broker_login) as services:
        logs.to_stderr()
        asyncio.run(provision.set_up(services, rules, partitions=provision.EMBEDDED_PARTITIONS))
        around += [opened.on(services.database_url)] if opened else []
        announce = partial(_announce, services, opened)
        asyncio.run(
            _within(around, partial(work, services, rules, ROLES, host=host, port=port, as_of=as_of, on_ready=announce))
        )


async def _within(contexts: Iterable[AbstractAsyncContextManager[None]], job: Callable[[], Awaitable[None]]) -> None:
    async with AsyncExitStack() as stack:
        for context in contexts:
            await stack.enter_async_context(context)
        await job()


def _announce(services: Services, opened: desk.DeskToOpen | None, address: str) -> None:
    click.echo(f"GROSZ_KAFKA_BROKERS={services.brokers.addresses}\nGROSZ_DATABASE_URL={services.database_url}")
    for variable, option in _LOGIN_VARIABLES.items():
        if value := services.brokers.security.get(option):
            click.echo(f"GROSZ_KAFKA_{variable}={value}")
    if opened:
        opened.announce()
    screen.tell(f"Export those to use `grosz send` and the rest. Metrics: {address}/metrics. Ctrl-C stops all.")
