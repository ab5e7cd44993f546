"""An OpenID Connect provider on loopback. It logs in whoever `claims` describes, and checks what a real one does."""

import time
from base64 import b64encode, urlsafe_b64encode
from contextlib import asynccontextmanager
from hashlib import sha256
from secrets import token_urlsafe
from urllib.parse import quote

from aiohttp import web
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet
from yarl import URL

from grosz.desk.access.settings import OidcClient
from grosz.fleet.health.probes import listen

CLIENT, SECRET = "desk", "a secret: with+signs"


def new_key():
    return ECKey.generate_key("P-256", auto_kid=True)


class Provider:
    def __init__(self):
        self.issuer = None
        self.claims = {"sub": "1", "email": "anna@example.com", "groups": ["grosz-clerk"]}
        self.key = self.published = new_key()
        self.algorithm = "ES256"
        self._asked = {}

    @property
    def client(self):
        return OidcClient(self.issuer, CLIENT, SECRET)

    def token(self, **claims):
        usual = {"iss": self.issuer, "aud": CLIENT, "iat": int(time.time()), "exp": int(time.time()) + 300}
        header = {"alg": self.algorithm, "kid": self.published.kid}
        return jwt.encode(header, usual | claims | self.claims, self.key, algorithms=[self.algorithm])

    async def described(self, _):
        ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        return web.json_response({"issuer": self.issuer} | {k: f"{self.issuer}/{path}" for k, path in ends.items()})

    async def keys(self, _):
        return web.json_response(KeySet([self.published]).as_dict(private=False))

    async def authorize(self, request):
        asked, code = request.query, token_urlsafe()
        assert (asked["client_id"], asked["response_type"], asked["code_challenge_method"]) == (CLIENT, "code", "S256")
        self._asked[code] = asked
        raise web.HTTPFound(URL(asked["redirect_uri"]).with_query(code=code, state=asked["state"]))

    async def exchange(self, request):
        form = await request.post()
        asked = self._asked.pop(form["code"], {})
        challenge = urlsafe_b64encode(sha256(form["code_verifier"].encode()).digest()).decode().rstrip("=")
        login = "Basic " + b64encode(f"{CLIENT}:{quote(SECRET, safe='')}".encode()).decode()
        expected = asked.get("code_challenge"), asked.get("redirect_uri"), login
        if (challenge, form["redirect_uri"], request.headers["Authorization"]) != expected:
            return web.json_response({"error": "invalid_grant"}, status=400)
        return web.json_response({"access_token": "unused", "id_token": self.token(nonce=asked["nonce"])})


@asynccontextmanager
async def running_provider():
    provider, app = Provider(), web.Application()
    app.router.add_get("/.well-known/openid-configuration", provider.described)
    app.add_routes([web.get("/keys", provider.keys), web.get("/authorize", provider.authorize)])
    app.router.add_post("/token", provider.exchange)
    runner = web.AppRunner(app, shutdown_timeout=0.1)
    await runner.setup()
    try:
        provider.issuer = await listen(runner, "127.0.0.1", [0])
        yield provider
    finally:
        await runner.cleanup()
