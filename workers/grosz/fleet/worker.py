"""One process that works some roles until it is told to stop."""

import asyncio
import gc
import signal
from collections.abc import Callable, Sequence
from datetime import date
from importlib import import_module
from importlib.metadata import version

import asyncpg

from grosz.dates import is_holiday
from grosz.events import topics
from grosz.events.catalogue import OUTPUTS
from grosz.events.parse import MODELS
from grosz.fleet.context import Fleet, Stopping, open_fleet, together
from grosz.fleet.health.probes import serving
from grosz.fleet.kafka.clients import BrokersRefuse
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.settings import Services
from grosz.store.database import DatabaseUnreachable
from grosz.store.schema import SchemaMismatch
from grosz.store.standing import state
from grosz.tariffs.rulebook import Rulebook

# Each is the `run` of the module of its name. A module's `begin`, if any, ends before any role starts.
ROLES = ("quotes", "contracts", "readings", "biller", "clock", "relay", "printer", "mailer", "ksef")
DRAIN_SECONDS = 20
_WRONG_LOGIN = (asyncpg.InvalidAuthorizationSpecificationError, asyncpg.InvalidCatalogNameError, ValueError)


async def work(
    services: Services,
    rules: Rulebook,
    roles: Sequence[str],
    *,
    host: str,
    port: int | None,
    as_of: date | None = None,
    on_ready: Callable[[str], None] = lambda address: None,
) -> None:
    """Returns after SIGTERM or Ctrl-C, once the batches in hand are finished."""
    async with (
        open_fleet(services, rules, as_of=as_of) as fleet,
        serving(fleet, roles, host=host, port=port) as address,
    ):
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, fleet.stopping.set)
        metrics.WORKER.labels(version("grosz"), rules.fingerprint).set(1)
        metrics.expect_offers(rules.offers)
        logs.info("starting", roles=roles, rulebook=rules.fingerprint, endpoints=address)
        working = asyncio.create_task(_work(fleet, roles, lambda: on_ready(address)))
        stopping = asyncio.create_task(fleet.stopping.wait())
        await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
        stopping.cancel()
        try:
            await asyncio.wait_for(working, DRAIN_SECONDS)
        except (TimeoutError, Stopping):
            logs.warning("stopped with a batch unfinished, which another worker will repeat")
    logs.info("stopped")


async def _work(fleet: Fleet, roles: Sequence[str], on_ready: Callable[[], None]) -> None:
    if refusal := await fleet.duty("start").until_done(lambda: _refusal(fleet)):
        raise refusal
    modules = [import_module(f"{__package__}.roles.{role}") for role in roles]
    for module in modules:
        if begin := getattr(module, "begin", None):
            await begin(fleet)
    _warm_up(fleet.today)
    spare_the_collector()
    logs.info("working")
    on_ready()
    await together(*(module.run(fleet) for module in modules))


def _warm_up(today: date) -> None:
    """Commands load these on first use. In a worker, that would hold up the first batch and its locks."""
    is_holiday(today)
    for model in (*MODELS.values(), *OUTPUTS.values()):
        model.model_rebuild()


def spare_the_collector() -> None:
    """Batches make many objects and few cycles. At its defaults, the collector walks them again and again."""
    gc.freeze()
    gc.set_threshold(200_000, 10, 10)


async def _refusal(fleet: Fleet) -> Exception | None:
    """What waiting will not mend. An outage is raised, and so waited out."""
    try:
        async with fleet.pool.acquire() as db:
            await state.agreed(db, fleet.rules)
        async with Reader(fleet.services.brokers) as reader:
            await reader.ends(topics.INPUTS)
    except (SchemaMismatch, state.RulebookDiffers, BrokersRefuse) as error:
        return error
    except _WRONG_LOGIN as error:
        return DatabaseUnreachable(error)
    return None
