"""A worker's endpoints: /metrics, /live and /ready."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from grosz.errors import GroszError
from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import metrics

DEFAULT_PORT = 9464


@asynccontextmanager
async def serving(fleet: Fleet, roles: Sequence[str], *, host: str, port: int | None) -> AsyncIterator[str]:
    """Yields the address. With no port given, it takes the usual one, or any if another worker has that."""

    async def scrape(_: web.Request) -> web.Response:
        for role in roles:
            metrics.READY.labels(role).set(fleet.is_ready(role))
        return web.Response(body=generate_latest(), headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})

    async def live(_: web.Request) -> web.Response:
        """An outage is no reason to restart a worker, and a role that ends takes the process with it."""
        return web.json_response({"live": True})

    async def ready(_: web.Request) -> web.Response:
        states = {role: fleet.is_ready(role) for role in roles}
        return web.json_response(states, status=200 if all(states.values()) else 503)

    app = web.Application()
    app.add_routes([web.get("/metrics", scrape), web.get("/live", live), web.get("/ready", ready)])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        yield await listen(runner, host, [DEFAULT_PORT, 0] if port is None else [port])
    finally:
        await runner.cleanup()


async def listen(runner: web.AppRunner, host: str, ports: Sequence[int]) -> str:
    """On the first of the ports that is free. Returns the address."""
    for port in ports:
        try:
            await web.TCPSite(runner, host, port).start()
            break
        except OSError as error:
            if port == ports[-1]:
                raise GroszError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None
    return f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
