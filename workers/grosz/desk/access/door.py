"""Tells who a request is from, by whichever way of logging in is in force, and begins and ends sessions."""

from secrets import token_urlsafe

from aiohttp import web

from grosz.desk.access.digests import derived, is_same
from grosz.desk.access.oidc import OidcProvider
from grosz.desk.access.proxies import SecretSharingProxy, SigningProxy
from grosz.desk.access.settings import DeskSettings, OidcClient, ProxySecret, ProxySignature
from grosz.desk.access.visitors import StaffRole, Visitor
from grosz.store.database import Pool
from grosz.store.desk import record, sessions


class Door:
    def __init__(self, settings: DeskSettings, pool: Pool, link_holder: Visitor) -> None:
        login = settings.login
        self.settings = settings
        self.link_holder = link_holder
        self.link = token_urlsafe(32) if login is None else None
        self.provider = OidcProvider(login) if isinstance(login, OidcClient) else None
        self.proxy = _proxy(settings)
        self._pool = pool
        # Desks share the table of sessions. One that a link began is good for that process alone.
        self._realm = f"{login.issuer} {login.id}" if isinstance(login, OidcClient) else self.link or ""

    async def visitor(self, request: web.Request) -> Visitor | None:
        if request.path.startswith("/api/") and (program := self._key_holder(request)):
            return program
        if self.proxy:
            return await self.proxy.visitor({name.lower(): request.headers.getall(name) for name in request.headers})
        if not (secret := self.cookie(request, "session")):
            return None
        async with self._pool.acquire() as db:
            found = await sessions.holder(db, self._digest(secret))
        return Visitor(found[0], StaffRole[found[1]]) if found else None

    def _key_holder(self, request: web.Request) -> Visitor | None:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        holders = [(key, Visitor(f"api:{name}", StaffRole.reader)) for name, key in self.settings.api_keys.items()]
        holders += [(self.link, self.link_holder)] if self.link else []
        return next((who for key, who in holders if scheme.lower() == "bearer" and is_same(given, key)), None)

    async def let_in(self, request: web.Request, response: web.StreamResponse, who: Visitor, *, how: str) -> None:
        secret = token_urlsafe(32)
        async with self._pool.acquire() as db, db.transaction():
            await sessions.end(db, self._digest(self.cookie(request, "session")))
            await sessions.begin(db, self._digest(secret), who.name, who.role.name, self.settings.session_length)
            await record.write(db, who.name, who.role.name, "logged_in", detail=how)
        self.set_cookie(request, response, "session", secret)

    async def let_out(self, request: web.Request, response: web.StreamResponse, who: Visitor) -> None:
        async with self._pool.acquire() as db, db.transaction():
            await sessions.end(db, self._digest(self.cookie(request, "session")))
            await record.write(db, who.name, who.role.name, "logged_out")
        self.set_cookie(request, response, "session", "", seconds=0)

    def browser_secret(self, request: web.Request) -> str:
        """What forms' tokens are made from. Behind a proxy there is no session, and the cookie is for this alone."""
        return self.cookie(request, "session") or token_urlsafe(32)

    def cookie(self, request: web.Request, purpose: str) -> str:
        return request.cookies.get(self._cookie_name(request, purpose), "")

    def set_cookie(
        self,
        request: web.Request,
        response: web.StreamResponse,
        purpose: str,
        value: str,
        *,
        seconds: int | None = None,
    ) -> None:
        name, is_https = self._cookie_name(request, purpose), self.settings.is_https
        response.set_cookie(name, value, max_age=seconds, path="/", httponly=True, samesite="Lax", secure=is_https)

    def _cookie_name(self, request: web.Request, purpose: str) -> str:
        """Cookies know no port, and one machine may run several desks."""
        return f"__Host-grosz-{purpose}" if self.settings.is_https else f"grosz-{purpose}-{request.url.port}"

    def _digest(self, secret: str) -> bytes:
        return bytes.fromhex(derived(secret, self._realm))


def _proxy(settings: DeskSettings) -> SecretSharingProxy | SigningProxy | None:
    if isinstance(settings.login, ProxySecret):
        return SecretSharingProxy(settings.login, settings.grants)
    return SigningProxy(settings.login, settings.grants) if isinstance(settings.login, ProxySignature) else None
