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

    It uses GROSZ_KAFKA_BROKERS and GROSZ_DATABASE_URL, and is safe to repeat. It changes no topic that exists, and
    tells what is wrong with its settings. The exit status is 1 if one is compacted and must not be.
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
    _tell_of_kafka(done)


def _tell_of_kafka(done: provision.SetUp) -> None:
    for fault in done.topic_faults:
        show(f"Topic {fault.topic}: {fault.what}")
    if done.losses:
        show(f"Kafka has lost records in {count(len(done.losses), 'place')}. See `grosz losses`.")
    if any(fault.loses_silently for fault in done.topic_faults):
        show("The database is ready. Start no worker until compaction is off, as what it removes leaves no trace.")
        click.get_current_context().exit(1)
