"""The simulator as a web server: its routes, its rate limits, and the mishaps that can befall any request."""

from collections import Counter
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from datetime import date, datetime, timedelta
from math import ceil
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from grosz.dates import local_day
from grosz.ksef.limits import PUBLISHED_RATES, RateLimit, RequestWindow, WallClock
from grosz.ksef.simulator.gate import Gate
from grosz.ksef.simulator.mishaps import Mishaps
from grosz.ksef.simulator.register import SimulatedRegister
from grosz.ksef.simulator.sessions import SessionDesk
from grosz.ksef.simulator.wire import SimulatedError

QR_URL = "https://qr.ksef.invalid"
_UNUSED_GROUPS = (
    *("onlineSession", "onlineSessionClose", "invoiceSend", "invoiceStatus", "sessionList", "invoiceMetadata"),
    *("invoiceExport", "invoiceExportStatus", "invoiceDownload", "collectiveIdentifier", "global"),
)


class KsefSimulator:
    def __init__(
        self,
        *,
        clock: WallClock | None = None,
        day: date | None = None,
        path: Path | None = None,
        rate_factor: int = 1,
        schema_fault: Callable[[bytes], str | None] | None = None,
    ) -> None:
        """`day` stands in for today. `rate_factor` multiplies the published limits. `path` keeps the register."""
        self.clock, self.day, self.mishaps = clock or WallClock(), day, Mishaps()
        self.gate = Gate(self.clock, self.mishaps)
        self.register = SimulatedRegister(path, self.mishaps, schema_fault)
        self.desk = SessionDesk(self.gate, self.register, self.mishaps, self.clock, self._today)
        self.requests: Counter[str] = Counter()
        self.offences = 0
        """Requests that were over a limit, or came before a `Retry-After` had passed."""
        self._blocked_until: datetime | None = None
        self._windows = {
            group: RequestWindow(RateLimit(*(max(-1, most * rate_factor) for most in limit)))
            for group, limit in PUBLISHED_RATES.items()
        }

    @asynccontextmanager
    async def serving(self, *, port: int = 0, middlewares: Sequence[Middleware] = ()) -> AsyncIterator[str]:
        """Gives the value for GROSZ_KSEF_URL."""
        app = web.Application(middlewares=middlewares)
        for method, path, group, handler in self.routes():
            app.router.add_route(method, path, self._guarded(handler, group))
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        try:
            await web.TCPSite(runner, "127.0.0.1", port).start()
            yield f"http://127.0.0.1:{runner.addresses[0][1]}/v2"
        finally:
            await runner.cleanup()
            await self.desk.settled()

    def _today(self) -> date:
        return self.day or local_day(self.clock.now())

    def routes(self) -> list[tuple[str, str, str | None, Handler]]:
        gate, desk = self.gate, self.desk
        return [
            ("GET", "/v2/security/public-key-certificates", "anonymous", gate.public_keys),
            ("POST", "/v2/auth/challenge", "anonymous", gate.challenge),
            ("POST", "/v2/auth/ksef-token", "anonymous", gate.log_in_by_token),
            ("POST", "/v2/auth/xades-signature", "anonymous", gate.log_in_by_signature),
            ("GET", "/v2/auth/{reference}", "anonymous", gate.login_status),
            ("POST", "/v2/auth/token/redeem", "anonymous", gate.redeem),
            ("POST", "/v2/auth/token/refresh", "anonymous", gate.refresh),
            ("GET", "/v2/rate-limits", "other", self.rate_limits),
            ("GET", "/v2/limits/context", "other", self.context_limits),
            ("POST", "/v2/sessions/batch", "batchSession", desk.open),
            ("PUT", "/parts/{reference}/{ordinal}", None, desk.upload),
            ("POST", "/v2/sessions/batch/{reference}/close", "batchSessionClose", desk.close),
            ("GET", "/v2/sessions/{reference}", "sessionMisc", desk.status),
            ("GET", "/v2/sessions/{reference}/invoices", "sessionInvoiceList", desk.invoices),
            ("GET", "/v2/sessions/{reference}/upo/{page}", "sessionMisc", desk.upo),
        ]

    async def rate_limits(self, request: web.Request) -> web.Response:
        self.gate.caller(request)
        limits = dict.fromkeys(_UNUSED_GROUPS, RateLimit(-1, -1, -1))
        limits |= {group: window.limit for group, window in self._windows.items()}
        names = "perSecond", "perMinute", "perHour"
        return web.json_response({group: dict(zip(names, limit, strict=True)) for group, limit in limits.items()})

    async def context_limits(self, request: web.Request) -> web.Response:
        self.gate.caller(request)
        most = {"maxInvoices": self.desk.max_invoices}
        session = {"maxInvoiceSizeInMB": 1, "maxInvoiceWithAttachmentSizeInMB": 3, **most}
        return web.json_response({"onlineSession": session, "batchSession": session, "collectiveIdentifier": most})

    def _guarded(self, handler: Handler, group: str | None) -> Handler:
        name = handler.__name__

        async def handle(request: web.Request) -> web.StreamResponse:
            self.requests[name] += 1
            if self.mishaps.is_down or self.mishaps.strikes("server_error", name):
                return web.Response(status=503 if self.mishaps.is_down else 500)
            if self.mishaps.strikes("lost_request", name):
                return _dropped(request)
            response = await self._answer(request, handler, group)
            if response.status < 300 and self.mishaps.strikes("lost_answer", name):
                return _dropped(request)
            if response.status < 300 and self.mishaps.strikes("garbled_answer", name):
                return web.Response(status=response.status, text="<html>", headers={"x-ms-meta-hash": "-"})
            return response

        return handle

    async def _answer(self, request: web.Request, handler: Handler, group: str | None) -> web.StreamResponse:
        try:
            if group:
                self._admit(self._windows[group], handler.__name__)
            return await handler(request)
        except SimulatedError as error:
            return error.response(request, self.clock.now())
        except (ValueError, LookupError, TypeError):
            return SimulatedError(21405, "The request is malformed.").response(request, self.clock.now())

    def _admit(self, window: RequestWindow, name: str) -> None:
        """A request made during a block lengthens it."""
        now = self.clock.now()
        blocked = (self._blocked_until - now).total_seconds() if self._blocked_until else 0
        if wait := min(2 * blocked + 1, 3600) if blocked > 0 else window.wait_seconds(now):
            self.offences += 1
        elif self.mishaps.strikes("throttled", name):
            wait = 2
        else:
            window.count(now)
            return
        self._blocked_until = now + timedelta(seconds=ceil(wait))
        raise SimulatedError(429, "Too many requests.", status=429, retry_seconds=ceil(wait))


def _dropped(request: web.Request) -> web.Response:
    if request.transport:
        request.transport.abort()
    return web.Response(status=502)
