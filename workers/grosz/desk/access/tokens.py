"""Signed tokens, checked against the keys that their issuer publishes."""

import time
from typing import Any

import aiohttp
from joserfc import jwt
from joserfc.errors import InvalidKeyIdError, JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from grosz.desk.access.settings import is_safe_url
from grosz.desk.refusals import OutOfService
from grosz.fleet.monitoring import logs

LEEWAY_SECONDS = 60
BAD_TOKEN = (JoseError, ValueError, TypeError)
# None of these can be signed with a published key, as HS256 could.
_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512")
_KEPT_SECONDS, _ASKED_AGAIN_AFTER_SECONDS, _ANSWER_SECONDS = 600, 10, 10


class ProviderSilent(OutOfService):
    def __init__(self, cause: str) -> None:
        super().__init__(
            "The login provider did not answer as it should. Try again in a moment.",
            "Dostawca logowania nie odpowiedział poprawnie. Spróbuj ponownie za chwilę.",
        )
        logs.warning("login provider failed", cause=cause)


async def ask(url: str, *, form: str | None = None, headers: dict[str, str] | None = None) -> dict[str, Any]:
    """A provider's JSON. No redirect is followed, as it could lead off https."""
    if not is_safe_url(url):
        raise ProviderSilent("it names an address that is not https")
    try:
        async with (
            aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_ANSWER_SECONDS), trust_env=url[4] == "s") as client,
            client.request("POST" if form else "GET", url, data=form, headers=headers, allow_redirects=False) as reply,
        ):
            said = await reply.json(content_type=None)
    except (aiohttp.ClientError, TimeoutError, ValueError) as error:
        raise ProviderSilent(type(error).__name__) from None
    if not isinstance(said, dict) or (reply.status != 200 and not form):
        raise ProviderSilent(f"status {reply.status}")
    return said


class PublishedKeys:
    def __init__(self, url: str) -> None:
        self._url = url
        self._keys, self._fetched_at = KeySet([]), -float("inf")
        self._registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)

    async def verified(self, token: str) -> jwt.Token:
        """Only the signature is checked. An unknown key may be a new one, so the keys are fetched again."""
        await self._refresh(older_than=_KEPT_SECONDS)
        try:
            return jwt.decode(token, self._keys, registry=self._registry)
        except InvalidKeyIdError:
            await self._refresh(older_than=_ASKED_AGAIN_AFTER_SECONDS)
            return jwt.decode(token, self._keys, registry=self._registry)

    async def _refresh(self, *, older_than: float) -> None:
        if time.monotonic() - self._fetched_at < older_than:
            return
        published = await ask(self._url)
        try:
            self._keys, self._fetched_at = KeySet.import_key_set({"keys": published["keys"]}), time.monotonic()
        except (*BAD_TOKEN, KeyError):
            raise ProviderSilent("its keys cannot be read") from None
