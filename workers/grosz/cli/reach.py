"""How a command reaches the fleet's database and brokers: by a data folder, or by the environment."""

import asyncio
import signal
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from grosz.billing.day import BillingDay
from grosz.cli.screen import Say, tell
from grosz.dates import WARSAW, today
from grosz.errors import GroszError
from grosz.fleet import settings
from grosz.fleet.kafka.routing import Record
from grosz.fleet.settings import Brokers, Services
from grosz.local import broker_password, local_database, local_services, running
from grosz.local.kafka import USER
from grosz.store.database import Connection, connect, last_replayed
from grosz.store.incoming import facts
from grosz.store.standing import state

T = TypeVar("T")


class Snapshot(NamedTuple):
    """The database at one instant, with the fleet's own rulebook and billing day."""

    db: Connection
    today: BillingDay


@contextmanager
def database_url(data: Path | None) -> Iterator[str]:
    if data is None:
        yield settings.database_url()
    else:
        with local_database(data) as url:
            yield url


def read(data: Path | None, query: Callable[[Snapshot], Awaitable[T]]) -> T:
    """On the primary, as whatever is about to be acted on must be."""
    with database_url(data) as url:
        return asyncio.run(_in_one_snapshot(url, query, is_standby=False))


def report(data: Path | None, query: Callable[[Snapshot], Awaitable[T]]) -> T:
    """On the standby, if one is named."""
    if data is None and (url := settings.standby_url()):
        return asyncio.run(_in_one_snapshot(url, query, is_standby=True))
    return read(data, query)


async def _in_one_snapshot(url: str, query: Callable[[Snapshot], Awaitable[T]], *, is_standby: bool) -> T:
    async with connect(url, is_standby=is_standby) as db, db.transaction(isolation="repeatable_read", readonly=True):
        if is_standby and (replayed := await last_replayed(db)):
            tell(f"Read from a standby. Its last commit is of {replayed.astimezone(WARSAW):%Y-%m-%d %H:%M:%S}.")
        day = (await state.read(db)).day or today()
        return await query(Snapshot(db, BillingDay(await state.stored_rulebook(db), await facts.of_market(db), day)))


def brokers_if_running(data: Path | None) -> Brokers | None:
    if data is None:
        return Brokers.from_environment() if settings.setting("GROSZ_KAFKA_BROKERS") else None
    addresses = running(data)
    return _embedded_brokers(addresses[0], broker_password(data)) if addresses else None


def _embedded_brokers(address: str, password: str | None) -> Brokers:
    login = {"sasl_mechanism": "PLAIN", "sasl_plain_username": USER, "sasl_plain_password": password}
    return Brokers(address, {"security_protocol": "SASL_PLAINTEXT", **login} if password else {})


@contextmanager
def embedded(data: Path | None, say: Say = lambda text: None, *, login: bool | None = None) -> Iterator[Services]:
    """Kafka and PostgreSQL on this machine. SIGTERM then ends the command as Ctrl-C does, stopping them in order."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with local_services(data, login=login, say=say) as servers:
        yield Services(_embedded_brokers(servers.brokers, servers.kafka.password), servers.database_url)


def require_data_in(data: Path) -> None:
    """Or a misspelt folder would be given new, empty services."""
    if not (data / "kafka").is_dir():
        raise GroszError(f"There is no Grosz data in {data}. Name a folder that was given to `run` or `up` before.")


@contextmanager
def brokers(data: Path | None) -> Iterator[Brokers]:
    """A data folder that nobody is running has its services started for the block."""
    if data is None:
        yield Brokers.from_environment()
    elif found := brokers_if_running(data):
        yield found
    else:
        require_data_in(data)
        with embedded(data) as services:
            yield services.brokers
        tell("No workers are running on this folder. The next `grosz run` or `grosz up` takes the events in.")


def send(data: Path | None, records: Iterable[Record]) -> None:
    """Returns once Kafka has them all."""
    from grosz.fleet.kafka import publisher
    from grosz.fleet.monitoring import logs

    logs.only_own_warnings()
    with brokers(data) as found:
        asyncio.run(publisher.send_once(found, records))
