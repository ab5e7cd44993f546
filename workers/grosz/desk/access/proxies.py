"""A proxy that has logged the visitor in. Its word counts only with its secret or its signature."""

from collections.abc import Mapping

from joserfc.jwt import JWTClaimsRegistry

from grosz.desk.access.digests import is_same
from grosz.desk.access.settings import ProxySecret, ProxySignature, listed
from grosz.desk.access.tokens import BAD_TOKEN, LEEWAY_SECONDS, PublishedKeys
from grosz.desk.access.visitors import RoleGrants, Visitor

SECRET_HEADER, USER_HEADER, GROUPS_HEADER = "X-Grosz-Proxy-Secret", "X-Forwarded-User", "X-Forwarded-Groups"
Headers = Mapping[str, list[str]]
"""By their names in lower case."""


def _only(headers: Headers, name: str) -> str:
    """Of two, one may be the visitor's own, which the proxy failed to remove."""
    values = headers.get(name.lower(), [])
    return values[0].strip() if len(values) == 1 else ""


class SecretSharingProxy:
    def __init__(self, settings: ProxySecret, grants: RoleGrants) -> None:
        self._secret = settings.secret
        self._grants = grants

    async def visitor(self, headers: Headers) -> Visitor | None:
        if not (is_same(_only(headers, SECRET_HEADER), self._secret) and (name := _only(headers, USER_HEADER))):
            return None
        return self._grants.visitor(name, listed(_only(headers, GROUPS_HEADER)))


class SigningProxy:
    def __init__(self, settings: ProxySignature, grants: RoleGrants) -> None:
        self._settings = settings
        self._grants = grants
        self._keys = PublishedKeys(settings.keys_url)

    async def visitor(self, headers: Headers) -> Visitor | None:
        if not (token := _only(headers, self._settings.header).removeprefix("Bearer ")):
            return None
        try:
            claims = (await self._keys.verified(token)).claims
            self._wanted().validate(claims)
        except BAD_TOKEN:
            return None
        return self._grants.visitor_in(claims)

    def _wanted(self) -> JWTClaimsRegistry:
        return JWTClaimsRegistry(
            leeway=LEEWAY_SECONDS,
            iss={"essential": True, "value": self._settings.issuer},
            aud={"essential": True, "value": self._settings.audience},
            exp={"essential": True},
            sub={"essential": True},
        )
