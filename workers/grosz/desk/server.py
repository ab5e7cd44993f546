"""Puts the desk together, and serves it for as long as a block lasts."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from functools import partial
from typing import NamedTuple

from aiohttp import web

from grosz.desk.access import guards
from grosz.desk.access.door import Door
from grosz.desk.access.settings import DeskSettings
from grosz.desk.access.visitors import Visitor
from grosz.desk.actions.steps import Confirmations
from grosz.desk.context import FleetDatabase
from grosz.desk.pages.gate import guarded
from grosz.desk.pages.routes import ANY_OTHER, ROUTES
from grosz.desk.pages.visits import Site
from grosz.desk.views import search
from grosz.fleet.health.probes import listen
from grosz.fleet.monitoring import logs
from grosz.store.database import STATEMENT_SECONDS, open_pool
from grosz.store.desk import drafts
from grosz.store.standing import state

DESK_PORT = 8464
_FORM_BYTES = 1_000_000
_REST_SECONDS, _TIDY_SECONDS, _PROBE_SECONDS, _DRAIN_SECONDS = 2, 60, 3, 10


class DeskAddress(NamedTuple):
    base: str
    entrance: str
    """What a person opens: the login link, where that is the way in."""


@asynccontextmanager
async def serving_desk(
    database_url: str,
    settings: DeskSettings,
    link_holder: Visitor,
    *,
    host: str,
    port: int | None,
    standby_url: str | None = None,
) -> AsyncIterator[DeskAddress]:
    """With no port given, it takes the usual one, or any if that is taken."""
    settings.require_safe_on(host)
    opened = partial(open_pool, frozen_after_seconds=STATEMENT_SECONDS)
    async with (
        opened(database_url) as pool,
        opened(standby_url, is_standby=True) if standby_url else nullcontext() as standby,
    ):
        database = FleetDatabase(pool, standby)
        site = Site(database, Door(settings, pool, link_holder), Confirmations(database))
        # No access log: addresses hold what people search for, and the login link.
        runner = web.AppRunner(
            _application(site), access_log=None, shutdown_timeout=_DRAIN_SECONDS, auto_decompress=False
        )
        await runner.setup()
        chores = asyncio.create_task(_keep_house(database))
        try:
            own = await listen(runner, host, [DESK_PORT, 0] if port is None else [port])
            base = settings.public_url or own
            yield DeskAddress(own, f"{base}/login/{site.door.link}" if site.door.link else f"{base}/")
        finally:
            chores.cancel()
            await runner.cleanup()


def _application(site: Site) -> web.Application:
    async def protect(_: web.Request, response: web.StreamResponse) -> None:
        guards.protect(response, site.door.settings)

    async def live(_: web.Request) -> web.Response:
        return web.json_response({"live": True})

    async def ready(_: web.Request) -> web.Response:
        is_ready = await _is_ready(site.database)
        return web.json_response({"desk": is_ready}, status=200 if is_ready else 503)

    app = web.Application(client_max_size=site.door.settings.upload_bytes + _FORM_BYTES)
    app.on_response_prepare.append(protect)
    # Probes come by the pod's address, so these two take any Host.
    app.add_routes([web.get("/live", live), web.get("/ready", ready)])
    for route in (*ROUTES, ANY_OTHER):
        app.router.add_route(route.method, route.path, guarded(route, site))
    return app


async def _is_ready(database: FleetDatabase) -> bool:
    try:
        async with asyncio.timeout(_PROBE_SECONDS), database.pool.acquire() as db:
            return bool(await state.read(db))
    except Exception:
        return False


async def _keep_house(database: FleetDatabase) -> None:
    """Keeps the search index up to date, and clears old drafts away. An outage is waited out."""
    tidy_at = 0.0
    while True:
        try:
            while await search.catch_up(database):
                await asyncio.sleep(0)
            if time.monotonic() > tidy_at:
                async with database.writing() as db:
                    await drafts.tidy(db)
                tidy_at = time.monotonic() + _TIDY_SECONDS
        except Exception as error:
            logs.warning("desk chores failed", error)
            await asyncio.sleep(5 * _REST_SECONDS)
        await asyncio.sleep(_REST_SECONDS)
