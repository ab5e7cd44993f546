"""`grosz desk`: the billing desk in the browser."""

import asyncio
import getpass
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

import click

from grosz.cli import options, reach, screen
from grosz.dates import today
from grosz.fleet import settings
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import Services
from grosz.local import running
from grosz.store.database import connect
from grosz.store.standing import state

LOOPBACK = "127.0.0.1"
# Enough to carry an action out. Nothing is printed, mailed or sent to KSeF.
_OWN_ROLES = ("quotes", "contracts", "readings", "biller", "clock", "relay")


def port_option(flag: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    about = "The desk's port. By default 8464, or a free one if that is taken."
    return click.option(flag, envvar="GROSZ_DESK_PORT", show_envvar=True, type=click.IntRange(0, 65535), help=about)


@click.command()
@options.data
@click.option(
    "--host",
    envvar="GROSZ_DESK_HOST",
    show_envvar=True,
    default=LOOPBACK,
    help="Where it listens. Beyond loopback it needs OpenID Connect or a proxy.",
)
@port_option("--port")
@click.option("--user", metavar="NAME", help="Whom the link logs in as. By default, your name on this machine.")
@click.option(
    "--role",
    type=click.Choice(("reader", "clerk", "approver")),
    default="approver",
    show_default=True,
    help="What the link allows.",
)
def desk(data: Path | None, host: str, port: int | None, user: str | None, role: str) -> None:
    """Serve the billing desk, until stopped.

    It prints GROSZ_DESK_URL, a link that logs you in. On a data folder that nobody is running, it starts the services,
    and workers that stay on the folder's billing day.
    """
    opened = DeskToOpen(host, port, user, role)
    logs.to_stderr()
    if data is None:
        asyncio.run(_beside_the_fleet(settings.database_url(), opened, settings.standby_url()))
    elif addresses := running(data):
        asyncio.run(_beside_the_fleet(addresses[1], opened))
    else:
        reach.require_data_in(data)
        with reach.embedded(data, screen.tell) as services:
            asyncio.run(_with_workers(services, opened))


class DeskToOpen:
    """Its settings are checked at once, before any server is started for it."""

    def __init__(self, host: str, port: int | None, user: str | None = None, role: str = "approver") -> None:
        # These are slow to import, and `grosz --help` imports every command.
        from grosz.desk.access.settings import DeskSettings
        from grosz.desk.access.visitors import StaffRole, Visitor, tidy_name

        self._host, self._port, self._settings = host, port, DeskSettings.from_environment()
        self._settings.require_safe_on(host)
        self._holder = Visitor(tidy_name(user or "") or _own_name(), StaffRole[role])
        self._entrance = ""

    @asynccontextmanager
    async def on(self, database_url: str, standby_url: str | None = None) -> AsyncIterator[None]:
        from grosz.desk.server import serving_desk

        async with serving_desk(
            database_url, self._settings, self._holder, host=self._host, port=self._port, standby_url=standby_url
        ) as address:
            self._entrance = address.entrance
            yield

    def announce(self) -> None:
        click.echo(f"GROSZ_DESK_URL={self._entrance}")


def _own_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "operator"


async def _beside_the_fleet(database_url: str, opened: DeskToOpen, standby_url: str | None = None) -> None:
    async with connect(database_url) as db:
        await state.read(db)
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    async with opened.on(database_url, standby_url):
        opened.announce()
        await stopping.wait()


async def _with_workers(services: Services, opened: DeskToOpen) -> None:
    from grosz.fleet.worker import work

    async with connect(services.database_url) as db:
        now, rules = await state.read(db), await state.stored_rulebook(db)
    day = now.day or today()
    if now.is_live and day < today():
        screen.tell(f"The billing day stays {day}. What you do at the desk counts once `grosz up` has moved it on.")
    async with opened.on(services.database_url):
        await work(services, rules, _OWN_ROLES, host=LOOPBACK, port=0, as_of=day, on_ready=lambda _: opened.announce())
