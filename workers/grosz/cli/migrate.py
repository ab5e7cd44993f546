"""`grosz migrate`: sets up or upgrades the database and the topics."""

import asyncio
from pathlib import Path

import click

from grosz.cli import options
from grosz.cli.screen import count, show
from grosz.dates import today
from grosz.fleet import provision
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Services


@click.command()
@options.config
@click.option(
    "--partitions",
    envvar="GROSZ_PARTITIONS",
    show_envvar=True,
    type=click.IntRange(1, 10_000),
    default=provision.PARTITIONS,
    show_default=True,
    help="For each large topic that does not exist yet.",
)
def migrate(config: Path | None, partitions: int) -> None:
    """Set up or upgrade the database and topics, and store the rulebook.

    It uses GROSZ_KAFKA_BROKERS and GROSZ_DATABASE_URL, and is safe to repeat.
    """
    services, rules = Services.from_environment(), options.rulebook(config)
    logs.only_own_warnings()
    done = asyncio.run(provision.set_up(services, rules, partitions=partitions))
    show(f"Applied {count(done.migrations, 'migration')} and created {count(len(done.topics), 'topic')}.")
    if done.replaced_rulebook:
        show(f"The rulebook {rules.fingerprint} replaces {done.replaced_rulebook}. Restart the workers with its files.")
    else:
        show(f"The rulebook is {rules.fingerprint}.")
    if advice := rules.seller.advice(today()):
        show(advice)
