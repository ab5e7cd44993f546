"""Logging in by OpenID Connect: the code flow, with PKCE. Authlib builds the requests and judges the ID token.

The browser keeps one random seed while it is away. The state, the nonce and the verifier all come from that, so a
stranger's visit stores nothing here.
"""

from typing import Any, NamedTuple
from urllib.parse import quote

from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken

from grosz.desk.access.digests import derived, is_same
from grosz.desk.access.settings import OidcClient, is_safe_url
from grosz.desk.access.tokens import BAD_TOKEN, LEEWAY_SECONDS, ProviderSilent, PublishedKeys, ask
from grosz.desk.refusals import NotLoggedIn
from grosz.fleet.monitoring import logs


class LoginFailed(NotLoggedIn):
    def __init__(self, cause: str) -> None:
        super().__init__("The login did not succeed. Start again.", "Logowanie się nie powiodło. Zacznij od nowa.")
        logs.warning("login refused", cause=cause)


class _Endpoints(NamedTuple):
    authorization: str
    token: str
    token_login: str
    keys: PublishedKeys


class OidcProvider:
    def __init__(self, client: OidcClient) -> None:
        self._client = client
        self._endpoints: _Endpoints | None = None

    async def login_page(self, seed: str, back_to: str) -> str:
        url: str = prepare_grant_uri(
            (await self._discovered()).authorization,
            self._client.id,
            "code",
            redirect_uri=back_to,
            scope=self._client.scopes,
            state=derived(seed, "state"),
            nonce=derived(seed, "nonce"),
            code_challenge=create_s256_code_challenge(derived(seed, "verifier")),
            code_challenge_method="S256",
        )
        return url

    async def claims(self, seed: str, back_to: str, *, state: str, code: str) -> dict[str, Any]:
        if not (seed and code and is_same(state, derived(seed, "state"))):
            raise LoginFailed("no code came, or this browser did not begin the login")
        tokens = await self._tokens(code, derived(seed, "verifier"), back_to)
        if not isinstance(tokens.get("id_token"), str):
            raise LoginFailed(f"the provider gave no ID token ({str(tokens.get('error'))[:40]})")
        try:
            return await self._judged(tokens, derived(seed, "nonce"))
        except BAD_TOKEN as error:
            raise LoginFailed(f"the ID token is not valid ({type(error).__name__})") from None

    async def _tokens(self, code: str, verifier: str, back_to: str) -> dict[str, Any]:
        endpoints, client = await self._discovered(), self._client
        form = prepare_token_request("authorization_code", code=code, redirect_uri=back_to, code_verifier=verifier)
        # RFC 6749 has the Basic header's two parts encoded first, which Authlib leaves to its caller.
        is_basic = endpoints.token_login == "client_secret_basic"
        id, secret = (quote(part, safe="") if is_basic else part for part in (client.id, client.secret))
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
        url, headers, form = ClientAuth(id, secret, endpoints.token_login).prepare(
            "POST", endpoints.token, headers, form
        )
        return await ask(url, form=form, headers=headers)

    async def _judged(self, tokens: dict[str, Any], nonce: str) -> dict[str, Any]:
        token, client = await (await self._discovered()).keys.verified(tokens["id_token"]), self._client
        wanted = {"iss": {"essential": True, "value": client.issuer}, "aud": {"essential": True, "value": client.id}}
        ours = {"nonce": nonce, "client_id": client.id, "access_token": tokens.get("access_token")}
        CodeIDToken(token.claims, token.header, wanted, ours).validate(leeway=LEEWAY_SECONDS)
        return token.claims

    async def _discovered(self) -> _Endpoints:
        if self._endpoints is None:
            said = await ask(f"{self._client.issuer.rstrip('/')}/.well-known/openid-configuration")
            if said.get("issuer") != self._client.issuer:
                raise ProviderSilent(f"it calls itself {str(said.get('issuer'))[:200]}, not GROSZ_DESK_OIDC_ISSUER")
            page, token, keys = (str(said.get(n)) for n in ("authorization_endpoint", "token_endpoint", "jwks_uri"))
            if not all(map(is_safe_url, (page, token, keys))):
                raise ProviderSilent("it names an address that is not https")
            logins = said.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
            login = "client_secret_basic" if "client_secret_basic" in logins else "client_secret_post"
            self._endpoints = _Endpoints(page, token, login, PublishedKeys(keys))
        return self._endpoints
